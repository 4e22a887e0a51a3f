// Exports the nodes' processor time and memory for `--metrics`. Its arguments are the network folder, address and port.

import { createServer } from "node:http";
import { Registry } from "prom-client";
import { messageOf } from "../../base/errors.ts";
import { ALLOWED_HOSTS_VARIABLE, hostRefusal } from "../../base/host-guard.ts";
import { usageMeter } from "../../devnet/runners/local/inspect/usage.ts";
import { backgroundContext } from "../background.ts";

const [networkDir = "", address, port] = process.argv.slice(2);
const context = backgroundContext(networkDir);
const measure = usageMeter(context);
context.signal?.addEventListener("abort", () => process.exit());

const server = createServer((request, response) => {
  const refusal = hostRefusal(server, request, `${address},${process.env[ALLOWED_HOSTS_VARIABLE] ?? ""}`);
  if (refusal) return void response.writeHead(403, { "content-type": "text/plain" }).end(refusal);
  if (request.url !== "/metrics") return void response.writeHead(404).end();
  measure().then(
    (text) => response.writeHead(200, { "content-type": Registry.PROMETHEUS_CONTENT_TYPE }).end(text),
    (error) => response.writeHead(500).end(messageOf(error)),
  );
}).listen(Number(port), address);
