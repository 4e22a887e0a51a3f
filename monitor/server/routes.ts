import type { IncomingMessage } from "node:http";
import { printable } from "../poll/parse-json.ts";
import { FINALIZED_BLOCK, FINALIZED_STATE, REASON_HEADER, SSZ } from "../poll/routes.ts";
import type { Checkpoints } from "./checkpoints.ts";
import { renderMetrics } from "./metrics.ts";
import type { PageRoutes } from "./page/routes.ts";
import { readStatic } from "./static-files.ts";
import { type Refusal, whyUnavailable } from "./unavailable.ts";
import type { Watcher } from "./watcher.ts";

export interface Reply {
  readonly status: number;
  readonly type: string;
  readonly body: string | Buffer;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface Site {
  readonly watcher: Watcher;
  readonly checkpoints: Checkpoints;
  readonly page: PageRoutes;
  readonly replacesLeanpoint: boolean;
  readonly pageDir: string;
  readonly staticDir?: string;
}

const PAGE_POLICY = { "content-security-policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'" };

export const text = (status: number, line: string): Reply => ({ status, type: "text/plain", body: `${line}\n` });
const json = (value: unknown): Reply => ({ status: 200, type: "application/json", body: JSON.stringify(value) });

export async function reply(site: Site, request: IncomingMessage): Promise<Reply> {
  if (request.method !== "GET" && request.method !== "HEAD") {
    return { ...text(405, "Method not allowed"), headers: { allow: "GET, HEAD" } };
  }
  const { leanpoint, latest } = site.watcher;
  // The body is leanpoint's, which programs compare.
  const refuse = (refusal: Refusal): Reply => ({
    ...text(503, refusal),
    headers: { [REASON_HEADER]: printable(whyUnavailable(site.watcher, refusal)) },
  });
  const path = decodedPath(request.url ?? "/");
  switch (path) {
    case undefined:
      return text(400, "invalid path");
    case "/status":
      return json(leanpoint.status());
    case "/healthz": {
      const health = leanpoint.health();
      return health === "ok" ? text(200, health) : refuse(health);
    }
    case "/metrics":
      return {
        status: 200,
        type: "text/plain; version=0.0.4",
        body: await renderMetrics(site.watcher, site.replacesLeanpoint),
      };
    case "/api/upstreams":
      return json(leanpoint.upstreams());
    case "/api/status":
      return latest ? json(site.page.statusFor(request, latest.status)) : refuse("no_upstreams");
    case "/page-data":
      return json(await site.page.data(request));
    case "/page-data/log":
      return json(await site.page.log(request));
    case "/page-data/rejections":
      return json(await site.page.rejections(request));
    case FINALIZED_STATE:
    case FINALIZED_BLOCK: {
      if (leanpoint.isStale()) return refuse("stale");
      const part = path === FINALIZED_STATE ? "state" : "block";
      const body = await site.checkpoints.get(part, request.socket.remoteAddress ?? "");
      return body ? { status: 200, type: SSZ, body } : refuse(`no_finalized_${part}`);
    }
    default: {
      const file = await readStatic(site.staticDir ?? site.pageDir, path);
      return file ? { status: 200, ...file, headers: site.staticDir ? {} : PAGE_POLICY } : text(404, "Not found");
    }
  }
}

function decodedPath(target: string): string | undefined {
  try {
    const path = decodeURIComponent(target.replace(/\?.*/s, ""));
    return path.includes("..") || path.includes("\0") ? undefined : path;
  } catch {
    return undefined;
  }
}
