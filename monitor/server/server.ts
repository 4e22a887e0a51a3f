import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { hostRefusal } from "../../base/host-guard.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { Checkpoints } from "./checkpoints.ts";
import { type PageOptions, PageRoutes } from "./page/routes.ts";
import { reply, type Site, text } from "./routes.ts";
import { Watcher, type WatchOptions } from "./watcher.ts";

export interface ServerOptions extends WatchOptions, PageOptions {
  readonly bind: string;
  readonly port: number;
  /** More names to answer under while on loopback, separated by commas. */
  readonly allowHost?: string;
  /** With a busy port, warn and go on recording the timeline. */
  readonly portOptional?: boolean;
  /** The upstreams were given as leanpoint takes them, so dashboards may use its metric names. */
  readonly replacesLeanpoint?: boolean;
  readonly pageDir: string;
  readonly staticDir?: string;
}

export interface CheckpointServer {
  /** `undefined` when the port was busy and optional. */
  readonly url: string | undefined;
  /** Polls now rather than at the next turn. */
  refresh(): Promise<void>;
  close(): Promise<void>;
}

/** Resolves once the first round is done. */
export async function startServer(options: ServerOptions): Promise<CheckpointServer> {
  const { pageDir, staticDir, replacesLeanpoint = false } = options;
  const watcher = new Watcher(options);
  const checkpoints = new Checkpoints(watcher, options);
  const site: Site = {
    watcher,
    checkpoints,
    page: new PageRoutes(watcher, options),
    pageDir,
    staticDir,
    replacesLeanpoint,
  };
  const server: Server = createServer(async (request, response) => {
    const refusal = hostRefusal(server, request, `${options.bind},${options.allowHost ?? ""}`);
    const answer = refusal ? Promise.resolve(text(403, refusal)) : reply(site, request);
    const { status, type, body, headers } = await answer.catch((error) => {
      options.warn(`A request failed: ${messageOf(error)}`);
      return text(500, "Internal error");
    });
    response.writeHead(status, {
      "content-type": type,
      "content-length": Buffer.byteLength(body),
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
      ...headers,
    });
    response.end(body);
  });
  const url = await listen(server, options);
  await watcher.refresh();
  const running = watcher.run();
  return {
    url,
    refresh: () => watcher.refresh(),
    async close() {
      server.close();
      server.closeAllConnections();
      checkpoints.close();
      await watcher.close();
      await running;
    },
  };
}

async function listen(server: Server, { bind, port, portOptional, warn }: ServerOptions): Promise<string | undefined> {
  try {
    await once(server.listen(port, bind), "listening");
  } catch (error) {
    if (systemCodeOf(error) !== "EADDRINUSE") {
      const fix = "Give --bind an address of this machine, and --port one that your user may open.";
      throw new SpinNodeError("invalid-usage", {
        reason: `Cannot listen on ${bind}:${port} (${systemCodeOf(error)}).`,
        fix,
      });
    }
    const busy = `Port ${port} on ${bind} is in use`;
    if (!portOptional)
      throw new SpinNodeError("port-busy", {
        reason: `${busy}.`,
        fix: "Stop what holds it, or choose another with --port.",
      });
    warn(
      `${busy}, so there is no page or checkpoint server. ${suggestCommand("serve", "--port", "0")} starts one on a free port.`,
    );
    return undefined;
  }
  const host = ["0.0.0.0", "::"].includes(bind) ? "127.0.0.1" : bind.includes(":") ? `[${bind}]` : bind;
  return `http://${host}:${(server.address() as AddressInfo).port}`;
}
