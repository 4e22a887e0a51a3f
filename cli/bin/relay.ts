// Runs inside the helper containers of devnet/docker/bridge.ts, which pass this file's text to `node --eval`.
// So it can import only Node's own modules.
import { rmSync } from "node:fs";
import { connect, createServer, type Server, type Socket } from "node:net";

const [role, target = "", ...ports] = process.argv.slice(1);
const CHECK_LIFETIME_MS = 30_000;
const halfOpen = { allowHalfOpen: true };

function serve(onConnection: (client: Socket) => void): Server {
  return createServer(halfOpen, (client) => onConnection(client.on("error", () => {})));
}

function join(client: Socket, server: Socket): void {
  client.on("close", () => server.destroy()).pipe(server);
  server.on("error", () => client.destroy()).pipe(client);
}

/** Each connection to the Unix socket begins with two bytes: the port on this container's loopback to connect to. */
function serveLoopback(): void {
  const readPort = (client: Socket): void => {
    const header: Buffer | null = client.read(2);
    if (!header && !client.readableEnded) client.once("readable", () => readPort(client));
    else if (header?.length === 2)
      join(client, connect({ host: "127.0.0.1", port: header.readUInt16BE(), ...halfOpen }));
    else client.destroy();
  };
  rmSync(target, { force: true });
  serve(readPort).listen(target);
}

/** Passes a published port on to the Unix socket of `serveLoopback`. */
function publish(port: number): void {
  serve((client) => {
    const server = connect({ path: target, ...halfOpen });
    server.write(Uint8Array.of(port >> 8, port & 0xff));
    join(client, server);
  }).listen(port);
}

/** Makes a port of the host `target` appear on this container's loopback. */
function forward(port: number): void {
  serve((client) => join(client, connect({ host: target, port, ...halfOpen }))).listen(port, "127.0.0.1");
}

/** Answers with the text `target`. It ends by itself, in case spin-node is killed. */
function answerCheck(port: number): void {
  serve((client) => client.end(target)).listen(port);
  setTimeout(() => process.exit(), CHECK_LIFETIME_MS);
}

// A container's first process has no default signal handlers.
process.on("SIGTERM", () => process.exit());
if (role === "loopback") serveLoopback();
for (const port of ports.map(Number)) {
  if (role === "publish") publish(port);
  if (role === "forward") forward(port);
  if (role === "check") answerCheck(port);
}
