import { messageOf } from "../../../../base/errors.ts";
import { pollUntil } from "../../../../base/poll.ts";
import type { Context } from "../../../context.ts";
import { isBinary, isContainer } from "../../../plan/service.ts";
import { isOrphan, readRecord } from "../../../state/record.ts";
import type { ServiceRecord } from "../../../state/record-types.ts";
import { stopRecorded } from "../../shared/end-services.ts";
import { localControl } from "../control.ts";
import { startStandby } from "../logs/standby.ts";
import { superviseBinary } from "./supervise-binary.ts";
import { superviseContainers } from "./supervise-containers.ts";

const ROUND_MS = 250;
const STOP_RETRY_MS = 5000;
const ENGINE_TIMEOUT_MS = 10 * 60_000;

/**
 * The background process behind one start. It runs the binaries, copies every service's output to its log files, and
 * stops the services whose owner has died. It ends on the signal, or when the record lists none of its services, or
 * when none of them runs any more and none has a living owner.
 */
export async function supervise(
  context: Context,
  launchId: string,
  engineTimeoutMs = ENGINE_TIMEOUT_MS,
): Promise<void> {
  const { reporter, signal } = context;
  const isOwn = (service: ServiceRecord): boolean => service.launchId === launchId;
  const ownServices = (): ServiceRecord[] => readRecord(context.layout)?.services.filter(isOwn) ?? [];

  const services = ownServices();
  const binaries = services.flatMap((service) =>
    isBinary(service.spec) && !isOrphan(service) ? [superviseBinary(context, service, service.spec)] : [],
  );
  const endStandby = startStandby(context, binaries);
  const supervisions = [
    ...binaries,
    superviseContainers(
      context,
      services.filter(({ spec }) => isContainer(spec)),
      engineTimeoutMs,
    ),
  ];

  // The engine may be restarting or the disk full: the nodes run on, and a later round tries again.
  const warn = (error: unknown): void => reporter.warn(messageOf(error));
  let stopAfter = 0;
  const stopOrphans = async (): Promise<void> => {
    if (Date.now() < stopAfter) return;
    await stopRecorded(context, localControl, (service) => isOwn(service) && isOrphan(service)).catch((error) => {
      warn(error);
      stopAfter = Date.now() + STOP_RETRY_MS;
    });
  };
  const isDone = async (): Promise<boolean> => {
    const current = ownServices();
    const orphans = current.filter(isOrphan);
    if (orphans.length > 0) await stopOrphans();
    const isOwned = current.some((service) => service.owner && !orphans.includes(service));
    return current.length === 0 || (!isOwned && supervisions.every(({ isOver }) => isOver()));
  };
  const round = (): Promise<boolean> =>
    isDone().catch((error) => {
      warn(error);
      return false;
    });
  await pollUntil(round, { everyMs: ROUND_MS, signal }).catch(() => {});
  await Promise.all(supervisions.map(({ end }) => end()));
  endStandby();
}
