/** A flag that a suggested start needs, or it would run another build than the user chose. */
export type StartFlag = readonly [flag: string, value: string];

/** As words of a command, with each flag once. */
export function startFlagWords(flags: readonly StartFlag[]): string[] {
  return [...new Map(flags.map((flag) => [flag.join(" "), flag])).values()].flat();
}
