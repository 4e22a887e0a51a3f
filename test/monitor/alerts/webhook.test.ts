import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { Webhook } from "../../../monitor/alerts/webhook.ts";
import { unpackBundle } from "../../support/archive.ts";
import { spinNode } from "../../support/cli.ts";
import { testNetwork } from "../../support/devnet.ts";
import { testPorts } from "../../support/ports.ts";
import { until } from "../../support/until.ts";

const SECRET = "T0SECRET/B0SECRET";

/** `statusOf` gives the answer to each request, by its number. Without one, the request hangs. */
async function receiver(statusOf = () => 200) {
  const posts = [];
  const server = createServer(async (request, response) => {
    const status = statusOf(posts.push({ path: request.url, headers: request.headers, body: await json(request) }));
    if (status) response.writeHead(status, { location: "/elsewhere" }).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return {
    posts,
    texts: () => posts.map(({ body }) => body.text),
    url: `http://127.0.0.1:${server.address().port}/${SECRET}`,
  };
}

test("messages arrive in order: again after a passing failure, and not after a refusal or a redirect", async () => {
  const { posts, texts, url } = await receiver((count) => [503, 200, 404, 307][count - 1] ?? 200);
  const warnings = [];
  const webhook = new Webhook(new URL(url.replace("//", "//me:p%40ss@")), (text) => warnings.push(text));
  for (const text of ["a", "b", "c", "d"]) webhook.send(text);
  await until("all are tried", () => texts().includes("d"));
  webhook.close();
  expect(texts()).toEqual(["a", "a", "b", "c", "d"]);
  expect(posts[4]).toMatchObject({
    path: `/${SECRET}`,
    headers: { "content-type": "application/json", authorization: `Basic ${btoa("me:p@ss")}` },
  });
  expect(warnings.map((text) => /answered (\d+)/.exec(text)[1])).toEqual(["503", "404", "307"]);
});

test("--test-webhook says whether it works, and no error quotes the URL", async () => {
  const { posts, url } = await receiver((count) => (count === 1 ? 200 : 403));
  const tryWith = (webhook) => spinNode(["serve", "--test-webhook"], { env: { SPIN_NODE_WEBHOOK_URL: webhook } });
  const results = [await tryWith(url), await tryWith(url), await tryWith(`hooks/${SECRET}`), await tryWith("")];
  expect(results.map(({ exitCode }) => exitCode)).toEqual([0, 1, 2, 2]);
  expect(results.map(({ all }) => all).join()).toMatch(/took a test.*answered 403.*not an http.*needs a webhook/s);
  expect(results.map(({ all }) => all).join()).not.toContain("SECRET");
  expect(Object.keys(posts[0].body)).toEqual(["text"]);
});

test("a start's own server alerts and clears; a webhook that hangs delays nothing; the URL stays out of a bundle", async () => {
  const [working, hanging, [port]] = [await receiver(), await receiver(() => undefined), await testPorts(1)];
  const net = await testNetwork({ env: { LEANPOINT_SYNC_DISABLED: "0", LEANPOINT_HOST_PORT: String(port) } });
  const env = { SPIN_NODE_WEBHOOK_URL: working.url, SPIN_NODE_ALERT_AFTER: "1s" };
  await net.ok(["--node", "all", "--generateGenesis", "--detach"], { env });
  const second = net.foreground(["serve", "--port", "0", "--webhook", hanging.url, "--alert-after", "0"]);
  await second.shows(/Page: /);
  await net.ok(["kill", "--node", "sim_3"]);
  await until("the alert is there", () => working.texts().some((text) => /: node-down, for .*\n.*sim_3/.test(text)));
  await until("the other is under way", () => hanging.posts.length > 0);

  await net.ok(["restart", "--node", "sim_3"]);
  await until("it has cleared", () => working.texts().some((text) => text.includes("Cleared: node-down")));
  const statusUrl = `${/Page: (\S+)/.exec(second.output())[1]}api/status`;
  await until(
    "the second server sees it too",
    async () => (await (await fetch(statusUrl)).json()).nodes[3].state !== "down",
  );
  second.child.kill();
  expect((await second.child).all).not.toContain("SECRET");

  await net.ok(["bundle", "--out", "b.tgz"]);
  const files = unpackBundle(join(net.root, "b.tgz"));
  expect(String(files["logs/leanpoint/stdout.log"])).toContain("go to the webhook");
  expect(Object.values(files).join() + net.read("data/.spin-node/run.json")).not.toContain("SECRET");
});
