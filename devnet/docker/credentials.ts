import { runProgram } from "../../base/run-program.ts";
import type { Variables } from "../context.ts";
import { readDockerConfig } from "./address.ts";
import { DOCKER_HUB } from "./reference.ts";

const DOCKER_HUB_SERVER = "https://index.docker.io/v1/";
const HELPER_TIMEOUT_MS = 30_000;

export interface Credentials {
  readonly serveraddress: string;
  readonly username?: string;
  readonly password?: string;
  readonly identitytoken?: string;
}

const hostOf = (server: string): string => server.replace(/^https?:\/\//, "").split("/")[0] ?? "";

/** What `docker login` stored for a registry. The engine does not store logins, so each pull must send one. */
export async function credentialsFor(registry: string, variables: Variables): Promise<Credentials | undefined> {
  const { credHelpers, credsStore, auths = {} } = readDockerConfig(variables);
  const serveraddress = registry === DOCKER_HUB ? DOCKER_HUB_SERVER : registry;
  const helper = credHelpers?.[serveraddress] ?? credHelpers?.[hostOf(serveraddress)] ?? credsStore;
  if (helper) return askHelper(helper, serveraddress, variables);
  const [, entry] = Object.entries(auths).find(([server]) => hostOf(server) === hostOf(serveraddress)) ?? [];
  if (!entry) return undefined;
  const [username, ...password] = Buffer.from(entry.auth ?? "", "base64")
    .toString()
    .split(":");
  return { serveraddress, username, password: password.join(":"), identitytoken: entry.identitytoken };
}

/** If the helper fails or has no login, the pull is anonymous. That is enough for public images. */
async function askHelper(helper: string, serveraddress: string, env: Variables): Promise<Credentials | undefined> {
  const options = { input: serveraddress, env, timeoutMs: HELPER_TIMEOUT_MS };
  const { stdout } = await runProgram(`docker-credential-${helper}`, ["get"], options);
  try {
    const { Username: username, Secret: secret } = JSON.parse(stdout) as { Username: string; Secret: string };
    if (!secret) return undefined;
    return username === "<token>"
      ? { serveraddress, identitytoken: secret }
      : { serveraddress, username, password: secret };
  } catch {
    return undefined;
  }
}
