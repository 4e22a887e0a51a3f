import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { silentReporter } from "../../../base/reporter.ts";
import { findEngine } from "../../../devnet/docker/address.ts";
import { credentialsFor } from "../../../devnet/docker/credentials.ts";
import { connectEngine } from "../../../devnet/docker/engine.ts";
import { ensureImages } from "../../../devnet/docker/images.ts";
import { choosePull } from "../../../devnet/docker/pull-policy.ts";
import { parseReference } from "../../../devnet/docker/reference.ts";
import { tempDir } from "../../support/folders.ts";

test.each([
  ["busybox", "docker.io/library/busybox", "latest"],
  ["team/node:devnet4", "docker.io/team/node", "devnet4"],
  ["index.docker.io/busybox:1", "docker.io/library/busybox", "1"],
  ["localhost/node", "localhost/node", "latest"],
  ["example.org:5000/a/b", "example.org:5000/a/b", "latest"],
  ["example.org:5000/a/b:old@sha256:ab", "example.org:5000/a/b", "sha256:ab"],
])("the reference %s", (image, repository, version) => {
  expect(parseReference(image)).toEqual({ registry: repository.split("/")[0], repository, version });
});

test("DOCKER_HOST beats a context, and a context that does not exist is named", () => {
  const DOCKER_CONFIG = tempDir({ "config.json": '{"currentContext": "gone"}' });
  expect(findEngine({ DOCKER_CONFIG, DOCKER_HOST: "127.0.0.1:2376", DOCKER_TLS_VERIFY: "1" })).toEqual({
    host: "tcp://127.0.0.1:2376",
    tlsDir: DOCKER_CONFIG,
    skipTlsVerify: false,
  });
  expect(() => findEngine({ DOCKER_CONFIG })).toThrow('The Docker context "gone" does not exist');
});

test.each(["run/docker.sock", "run/podman/podman.sock", "home/.docker/run/docker.sock"])(
  "finds the socket %s",
  (path) => {
    const dir = tempDir({ [path]: "" });
    const variables = { HOME: join(dir, "home"), XDG_RUNTIME_DIR: join(dir, "run") };
    expect(findEngine(variables, join(dir, "no-system.sock")).host).toBe(`unix://${join(dir, path)}`);
  },
);

test("Docker Hub's login is stored under its old address, and a helper without one leaves the pull anonymous", async () => {
  const auths = { "https://index.docker.io/v1/": { auth: btoa("me:a:b") } };
  const DOCKER_CONFIG = tempDir({
    "config.json": JSON.stringify({ auths, credHelpers: { "example.org": "not-installed" } }),
  });
  expect(await credentialsFor("docker.io", { DOCKER_CONFIG })).toMatchObject({ username: "me", password: "a:b" });
  expect(await credentialsFor("example.org", { DOCKER_CONFIG })).toBeUndefined();
});

// A real engine is in test/system/. These are the answers that one cannot be made to give here.
async function pullFrom({
  local = undefined,
  events = [],
  isPublished = false,
  platform = undefined,
  policy = undefined,
  product = "Engine",
}) {
  let pulls = 0;
  let image = local;
  const server = createServer((request, response) => {
    if (request.url.startsWith("/version"))
      return response.end(JSON.stringify({ Arch: "arm64", Components: [{ Name: product }] }));
    if (request.url.startsWith("/distribution")) return response.writeHead(isPublished ? 200 : 404).end("{}");
    if (request.method === "GET")
      return response.writeHead(image ? 200 : 404).end(JSON.stringify(image ?? { message: "none" }));
    const event = events[pulls++];
    if (event.status) image = { Id: "sha256:1", RepoDigests: ["team/node@sha256:pulled"] };
    response.end(`{"status":"Pulling from team/node"}\r\n${JSON.stringify(event)}\r\n`);
  }).listen(join(tempDir(), "sock"));
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, "listening");
  const engine = await connectEngine({ host: `unix://${server.address()}` });
  const context = { variables: { DOCKER_CONFIG: tempDir() }, reporter: silentReporter };
  const { ready, missing } = await ensureImages(engine, [{ image: "team/node", platform }], policy, context);
  return { pulls, digest: ready.get("team/node")?.digest, cause: missing.get("team/node") };
}

test("a rate limit inside a pull's stream is a failure with its fix, and is not tried again", async () => {
  const events = [{ errorDetail: { message: "toomanyrequests: You have reached your pull rate limit." } }];
  expect(await pullFrom({ events })).toEqual({
    pulls: 1,
    cause: expect.stringMatching(/rate limit\. Wait.*docker login/),
  });
});

test("a broken download is tried once more", async () => {
  expect(await pullFrom({ events: [{ error: "unexpected EOF" }, { status: "Done" }] })).toEqual({
    pulls: 2,
    digest: "sha256:pulled",
  });
});

test("the containerd image store gives local builds a digest too, and they are still kept", async () => {
  const RepoDigests = ["team/node@sha256:own"];
  const built = { Id: "sha256:own", RepoDigests, Identity: { Build: [{ Ref: "x" }] } };
  const pulled = { Id: "sha256:own", RepoDigests, Identity: { Pull: [{ Repository: "docker.io/team/node" }] } };
  expect(await pullFrom({ local: built })).toEqual({ pulls: 0, digest: "sha256:own" });
  expect(await pullFrom({ local: pulled, events: [{ status: "Done" }] })).toEqual({
    pulls: 1,
    digest: "sha256:pulled",
  });
});

test("an image from a registry with a port is refreshed, though the containerd store records no port", () => {
  const local = {
    Id: "sha256:own",
    RepoDigests: ["registry.example:5000/team/node@sha256:own"],
    Identity: { Pull: [{ Repository: "registry.example/team/node" }] },
  };
  expect(choosePull({ image: "registry.example:5000/team/node:v1" }, local).action).toBe("fetch");
});

test("an image whose origin the containerd store does not know is replaced only if the registry has it", async () => {
  const local = { Id: "sha256:own", RepoDigests: ["team/node@sha256:own"] };
  const events = [{ status: "Done" }];
  const retagged = { ...local, Identity: { Pull: [{ Repository: "docker.io/fork/node" }] } };
  expect(await pullFrom({ local, events })).toEqual({ pulls: 0, digest: "sha256:own" });
  expect(await pullFrom({ local: retagged, events })).toEqual({ pulls: 0, digest: "sha256:own" });
  expect(await pullFrom({ local, events, isPublished: true })).toEqual({ pulls: 1, digest: "sha256:pulled" });
});

test("--pull missing pulls an image that is there only for another platform, unless it is a local build", async () => {
  const built = { Id: "sha256:1", Architecture: "arm64" };
  const pulled = { ...built, RepoDigests: ["team/node@sha256:old"] };
  const pulls = async (local, platform) =>
    (await pullFrom({ local, platform, policy: "missing", events: [{ status: "Done" }] })).pulls;
  expect([
    await pulls(pulled, "linux/arm64"),
    await pulls(pulled, "linux/amd64"),
    await pulls(built, "linux/amd64"),
  ]).toEqual([0, 1, 0]);
});

test("Podman lists a digest for every image, so none is replaced without --pull always", async () => {
  const options = {
    local: { Id: "sha256:1", RepoDigests: ["team/node@sha256:own"] },
    product: "Podman Engine",
    events: [{ status: "Done" }],
  };
  expect([(await pullFrom(options)).pulls, (await pullFrom({ ...options, policy: "always" })).pulls]).toEqual([0, 1]);
});
