import { HttpClient } from "./poll/http.ts";
import { HEALTH, METRICS } from "./poll/routes.ts";

/** Whether any route answers that shows a node to be up. Some clients have no API, and one has an older path. */
export async function isAnswering(
  node: { readonly apiUrl: string; readonly metricsUrl: string },
  signal?: AbortSignal,
): Promise<boolean> {
  const http = new HttpClient();
  const urls = [node.apiUrl + HEALTH, `${node.apiUrl}/v0/health`, node.metricsUrl + METRICS];
  // Many nodes are asked at once: listeners on the caller's own signal would pass Node's limit.
  const options = { maxBytes: 1024, truncate: true, timeoutMs: 1000, signal: signal && AbortSignal.any([signal]) };
  try {
    return await new Promise((resolve, reject) => {
      const asked = urls.map(async (url) => (await http.get(url, options)).status === 200 && resolve(true));
      Promise.all(asked).then(() => resolve(false), reject);
    });
  } finally {
    http.close();
  }
}
