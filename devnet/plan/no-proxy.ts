import type { Variables } from "../context.ts";

const PROXY_VARIABLE = /^(https?|all)_proxy$/i;
const LOOPBACK = ["localhost", "127.0.0.1", "127.0.0.0/8", "::1"];

/**
 * The variables that keep a node's requests to loopback and to `hosts` away from a proxy. None if `variables`, which
 * are those that the node will see, name no proxy. Programs differ in which spelling they read, so both are set.
 */
export function noProxyFor(variables: Variables, hosts: () => readonly string[]): Record<string, string> {
  if (!Object.entries(variables).some(([name, value]) => value && PROXY_VARIABLE.test(name))) return {};
  const own = [variables.no_proxy, variables.NO_PROXY].flatMap((list) => list?.match(/[^\s,]+/g) ?? []);
  // curl takes a star only when it stands alone.
  const list = own.includes("*") ? "*" : [...new Set([...own, ...LOOPBACK, ...hosts()])].join(",");
  return { no_proxy: list, NO_PROXY: list };
}
