// A restart resets a container's exit code and its out-of-memory flag. Only the engine's events still have them.
import { text } from "node:stream/consumers";
import { OUT_OF_MEMORY } from "../../monitor/exit-cause.ts";
import type { Engine } from "./engine.ts";

/** The kill and the end of the container are two events, in either order. */
const OOM_WINDOW_SECONDS = 5;

/** `at` is in Unix seconds. `undefined` once the event is forgotten: the engine keeps only its last 256. */
export async function lastExitInEvents(
  engine: Engine,
  id: string,
): Promise<{ reason: string; at: number } | undefined> {
  const filters = JSON.stringify({ container: [id], event: ["die", "oom"] });
  const stream = await engine.docker.getEvents({ since: 1, until: Date.now() / 1000, filters });
  const events = (await text(stream))
    .split("\n")
    .filter(Boolean)
    .map((line): { Action: string; timeNano: number; Actor: { Attributes: { exitCode?: string } } } =>
      JSON.parse(line),
    );
  const death = events.findLast(({ Action }) => Action === "die");
  if (!death) return undefined;
  const at = death.timeNano / 1e9;
  const code = death.Actor.Attributes.exitCode;
  const isOom = events.some(
    ({ Action, timeNano }) => Action === "oom" && Math.abs(timeNano / 1e9 - at) < OOM_WINDOW_SECONDS,
  );
  return { reason: `exit code ${code}${isOom ? OUT_OF_MEMORY : ""}`, at };
}
