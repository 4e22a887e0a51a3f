// A page of another site can point its own name at 127.0.0.1, and then read a server that only this machine should reach.
import type { IncomingMessage, Server } from "node:http";
import { type AddressInfo, isIP } from "node:net";

export const ALLOWED_HOSTS_VARIABLE = "SPIN_NODE_ALLOWED_HOSTS";

/** No site can own these. Containers of Docker Desktop and Podman reach loopback under the last two. */
const OWN_NAME = /^(.+\.)?localhost$|^host\.(docker|containers)\.internal$/;
const LOOPBACK = /^(::ffff:)?127\.|^::1$/;

/** Without the port, the brackets of an IPv6 address and a final dot. */
function nameOf(host: string): string {
  const [, address, name = ""] = /^(?:\[(.*)\]|(.*?)\.?)(?::\d*)?$/s.exec(host.trim().toLowerCase()) ?? [];
  return address ?? name;
}

/**
 * The text to refuse a request with, if `server` listens on loopback and the request names another site.
 * `allowed` holds more names, separated by commas; `*` allows any.
 */
export function hostRefusal(server: Server, { headers }: IncomingMessage, allowed = ""): string | undefined {
  if (!headers.host || !LOOPBACK.test((server.address() as AddressInfo | null)?.address ?? "")) return undefined;
  const name = nameOf(headers.host);
  if (isIP(name) || OWN_NAME.test(name)) return undefined;
  if (allowed.split(",").some((each) => each !== "" && ["*", name].includes(nameOf(each)))) return undefined;
  return `This server listens on loopback, and does not answer under the name "${name}". If that is your proxy, start the server with the name in ${ALLOWED_HOSTS_VARIABLE}.`;
}

/** Whether the request was made on this machine, for this machine: not through a proxy, and not by another site's page. */
export function isFromLoopback({ socket, headers }: IncomingMessage): boolean {
  const name = nameOf(headers.host ?? "");
  const isLoopbackName = isIP(name) ? LOOPBACK.test(name) : /^(.+\.)?localhost$/.test(name);
  const isForwarded = Object.keys(headers).some((header) => /^(forwarded|via|x-real-ip|x-forwarded-.*)$/.test(header));
  return LOOPBACK.test(socket.remoteAddress ?? "") && isLoopbackName && !isForwarded;
}
