import { messageOf } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import { type Context, uninterruptible } from "../context.ts";
import { applyPartitionAgain } from "../runners/shared/partition/apply-again.ts";
import { runnerFor } from "../runners/table.ts";
import { readRecord } from "../state/record.ts";

/**
 * Starts nodes without opening a hole in a partition. A new process has new sockets, which the rules do not know. So
 * while it starts they block every unknown sender, and afterwards they are made again.
 */
export async function keepingPartition<T>(
  context: Context,
  starting: readonly string[],
  start: () => Promise<T>,
): Promise<T> {
  if (!readRecord(context.layout)?.partition) return start();
  const applyAgain = async (current: Context, unknown?: readonly string[]): Promise<void> => {
    await applyPartitionAgain(current, runnerFor, unknown).catch((error) => {
      current.signal?.throwIfAborted();
      context.reporter.warn(`The partition may be incomplete for ${listed(starting)}. ${messageOf(error)}`);
    });
  };
  try {
    await applyAgain(context, starting);
    return await start();
  } finally {
    await applyAgain(uninterruptible(context));
  }
}
