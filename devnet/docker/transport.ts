import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { Agent } from "node:http";
import { connect, type Socket } from "node:net";
import { join } from "node:path";
import { Duplex } from "node:stream";
import { connect as connectTls } from "node:tls";
import { readLimited } from "../../base/files/read-limited.ts";
import { isHangupIgnored } from "../../base/processes/hangup.ts";
import type { EngineAddress } from "../context.ts";
import { socketPathOf } from "./address.ts";

/** Carries HTTP to the engine, however it is reached. `mayPrompt` lets sudo ask for a password. */
export function engineAgent(address: EngineAddress, mayPrompt: boolean): Agent {
  const relay = relayCommand(address, mayPrompt);
  // An idle relay would keep this process alive, so each relay ends with its request.
  const agent = new Agent({ keepAlive: !relay });
  return Object.assign(agent, { createConnection: () => (relay ? connectThrough(relay) : connectDirectly(address)) });
}

function connectDirectly(address: EngineAddress): Socket {
  const path = socketPathOf(address);
  if (path) return connect(path);
  const { tlsDir, skipTlsVerify } = address;
  const url = new URL(address.host);
  const endpoint = { host: url.hostname.replaceAll(/[[\]]/g, ""), port: Number(url.port || (tlsDir ? 2376 : 2375)) };
  if (!tlsDir) return connect(endpoint);
  const [ca, cert, key] = ["ca.pem", "cert.pem", "key.pem"]
    .map((name) => join(tlsDir, name))
    .map((file) => (existsSync(file) ? readLimited(file) : undefined));
  return connectTls({ ...endpoint, ca, cert, key, rejectUnauthorized: !skipTlsVerify });
}

/** `docker system dial-stdio` joins its standard streams to the engine's socket, as the docker CLI does over SSH. */
function relayCommand({ host, sudo }: EngineAddress, mayPrompt: boolean): string[] | undefined {
  const dial = ["system", "dial-stdio"];
  if (sudo) return ["sudo", ...(mayPrompt ? [] : ["--non-interactive"]), "docker", "--host", host, ...dial];
  if (!host.startsWith("ssh://")) return undefined;
  const { username, hostname, port } = new URL(host);
  return [
    "ssh",
    ...(username ? ["-l", username] : []),
    ...(port ? ["-p", port] : []),
    "--",
    hostname,
    "docker",
    ...dial,
  ];
}

function connectThrough([command = "", ...args]: string[]): Duplex {
  const child = spawn(command, args, { detached: isHangupIgnored() && command !== "sudo" });
  let errorOutput = "";
  const stream = new Duplex({
    read: () => child.stdout.resume(),
    write: (chunk, _encoding, done) => child.stdin.write(chunk, () => done()),
    final: (done) => child.stdin.end(done),
    destroy: (error, done) => {
      for (const pipe of child.stdio) pipe?.destroy();
      child.unref();
      done(error);
    },
  });
  child.stdin.on("error", () => {});
  child.stdout.on("data", (chunk) => stream.push(chunk) || child.stdout.pause());
  child.stderr.on("data", (chunk) => {
    errorOutput += chunk;
  });
  child.on("error", (error) => stream.destroy(new Error(`${command} could not be started (${error.message})`)));
  child.on("close", (code) => (code ? stream.destroy(new Error(errorOutput.trim())) : stream.push(null)));
  return stream;
}
