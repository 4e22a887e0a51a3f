import { Agent, type ClientRequest, get as httpGet, type IncomingMessage } from "node:http";
import { systemCodeOf } from "../../base/errors.ts";
import { REASON_HEADER } from "./routes.ts";

export type FailureKind = "refused" | "timeout" | "unreachable" | "oversized";

export type Answer =
  | { readonly status: number; readonly body: Buffer; readonly reason?: string; readonly failure?: undefined }
  | { readonly failure: FailureKind; readonly status?: undefined };

export interface RequestOptions {
  readonly accept?: string;
  readonly maxBytes: number;
  /** Gives the first `maxBytes` of a longer body instead of failing. */
  readonly truncate?: boolean;
  /** For the whole exchange, so that a very slow body times out too. */
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
}

/** GET with keep-alive. It uses no proxy, follows no redirect, and gives failures as values. */
export class HttpClient {
  readonly #agent = new Agent({ keepAlive: true });
  readonly #open = new Set<() => void>();
  #isClosed = false;

  async get(url: string, options: RequestOptions): Promise<Answer> {
    const get = url.startsWith("https:") ? (await import("node:https")).get : httpGet;
    if (this.#isClosed || options.signal?.aborted) return { failure: "timeout" };
    return new Promise((resolve) => {
      let request: ClientRequest;
      let isDone = false;
      const finish = (answer: Answer, isComplete = false): void => {
        isDone = true;
        clearTimeout(timer);
        this.#open.delete(giveUp);
        options.signal?.removeEventListener("abort", giveUp);
        if (!isComplete) request.destroy();
        resolve(answer);
      };
      const giveUp = (): void => finish({ failure: "timeout" });
      const send = (): void => {
        const agent = get === httpGet ? this.#agent : undefined;
        request = get(url, { agent, headers: { accept: options.accept ?? "*/*" } }, (response) =>
          readBody(response, options, finish),
        );
        request.on("error", (error) => {
          if (isDone) return;
          const code = systemCodeOf(error);
          // The node closed an idle connection just as it was reused.
          if (request.reusedSocket && code === "ECONNRESET") send();
          else finish({ failure: code === "ECONNREFUSED" ? "refused" : "unreachable" });
        });
      };
      send();
      const timer = setTimeout(giveUp, options.timeoutMs);
      this.#open.add(giveUp);
      options.signal?.addEventListener("abort", giveUp);
    });
  }

  close(): void {
    this.#isClosed = true;
    for (const giveUp of this.#open) giveUp();
    this.#agent.destroy();
  }
}

function readBody(
  response: IncomingMessage,
  { maxBytes, truncate }: RequestOptions,
  finish: (answer: Answer, isComplete?: boolean) => void,
): void {
  const status = response.statusCode ?? 0;
  const reason = response.headers[REASON_HEADER]?.toString();
  const chunks: Buffer[] = [];
  let size = 0;
  response.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    if (size <= maxBytes) return;
    finish(truncate ? { status, body: Buffer.concat(chunks, maxBytes) } : { failure: "oversized" });
  });
  response.on("end", () => finish({ status, body: Buffer.concat(chunks), ...(reason && { reason }) }, true));
  response.on("error", () => finish({ failure: "unreachable" }));
}

export function isLoopback(url: string): boolean {
  return /^(127\.\d+\.\d+\.\d+|localhost|\[::1\])$/.test(new URL(url).hostname);
}
