/**
 * Shell plugins, older modules and a row's own `args` do not declare `joinsAllSubnets`. For them, it is true when
 * they pass the flag that most clients use for it.
 */
export function passesSubnetIds(args: readonly string[] = []): boolean {
  return args.some((word) => word.startsWith("--aggregate-subnet-ids"));
}
