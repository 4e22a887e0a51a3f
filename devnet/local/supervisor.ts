import type { Context } from "../context.ts";
import { pollUntil } from "../poll.ts";
import { isOrphan, readRecord, type ServiceRecord } from "../record.ts";
import { isBinary } from "../service.ts";
import { stopServices } from "../stop.ts";
import { superviseBinary } from "./supervise-binary.ts";
import { superviseContainers } from "./supervise-containers.ts";

const ROUND_MS = 250;

/**
 * The background process behind one start. It runs the binaries, copies every service's output to its log files, and
 * stops the services whose owner has died. It ends when the record no longer lists any of them, or on the signal.
 */
export async function supervise(context: Context, launchId: string): Promise<void> {
  const { layout } = context;
  const ownServices = (): ServiceRecord[] =>
    readRecord(layout)?.services.filter((service) => service.launchId === launchId) ?? [];
  const isOwnOrphan = (service: ServiceRecord): boolean => service.launchId === launchId && isOrphan(service);

  const services = ownServices().filter((service) => !isOrphan(service));
  const binaries = services.flatMap((service) =>
    isBinary(service.spec) ? [superviseBinary(context, service, service.spec)] : [],
  );
  const containers = superviseContainers(
    context,
    ownServices().filter(({ spec }) => !isBinary(spec)),
  );

  const round = async (): Promise<boolean> => {
    try {
      const current = ownServices();
      if (current.some(isOrphan)) await stopServices(context, isOwnOrphan);
      return current.length === 0;
    } catch (error) {
      // The engine may be restarting or the disk full: the nodes run on, and the next round tries again.
      context.reporter.warn(String(error));
      return false;
    }
  };
  await pollUntil(round, { everyMs: ROUND_MS, signal: context.signal }).catch(() => {});
  containers.end();
  await Promise.all(binaries.map((binary) => binary.end()));
}
