import type { Context } from "../../../context.ts";
import { withLock } from "../../../state/lock.ts";
import { readRecord } from "../../../state/record.ts";
import type { ControlFactory } from "../../runner.ts";

/** Makes the rules of the current partition anew, for nodes whose processes have changed. Without one it does nothing. */
export async function applyPartitionAgain(
  context: Context,
  controlFor: ControlFactory,
  starting?: readonly string[],
): Promise<void> {
  if (!readRecord(context.layout)?.partition) return;
  await withLock(context, async () => {
    const record = readRecord(context.layout);
    if (record?.partition) await controlFor(context).partition({ record, groups: record.partition, starting });
  });
}
