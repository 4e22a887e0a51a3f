/** A reason not to run, shown without a stack. Exit code 2 is wrong usage, 1 anything else. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2 = 1,
  ) {
    super(message);
  }
}

export const reasonOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export function cannotListen(what: string, flag: string, error: NodeJS.ErrnoException): Failure {
  if (error.code !== "EADDRINUSE") return new Failure(`cannot listen on ${what} (${flag}): ${error.message}`);
  return new Failure(`${what} (${flag}) is already in use. Stop what holds it, or choose another port.`);
}
