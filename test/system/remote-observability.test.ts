import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { writeFiles } from "../support/folders.ts";
import { CONTROLLER_ADDRESS, HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import { containersOn, ECHO_PLUGIN, importEchoImage, remoteConfig, remoteNetwork } from "../support/hosts-network.ts";
import { importImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const PASSWORD = "s3cret/{{x}}";

/** Notes each request, and hands remote writes on to Prometheus. */
const GATEWAY = `
  const { createServer, request } = require("node:http");
  createServer((incoming, answer) => {
    const { url: path, method, headers } = incoming;
    const note = (body) => require("node:fs").appendFileSync(process.argv[1], JSON.stringify([path, headers.authorization, body]) + "\\n");
    if (path !== "/api/v1/write") return incoming.on("data", (body) => note(String(body))).on("end", () => answer.end());
    note();
    incoming.pipe(request({ host: "127.0.0.1", port: 9090, path, method, headers }, (reply) => answer.writeHead(reply.resume().statusCode).end()).on("error", () => answer.writeHead(503).end()));
  }).listen(8000);`;

describe.skipIf(lacks(...HOST_PROGRAMS, "prometheus"))("observability", () => {
  test("a host's Prometheus sends labelled series with the config's login, which nothing shows", async () => {
    const lab = await startHosts(1);
    onTestFinished(lab.remove);
    const [host] = lab.hosts;
    const program = execaSync("sh", ["-c", "command -v prometheus"]).stdout;
    const idle = { changes: ['ENTRYPOINT ["sh", "-c", "sleep 1000"]'] };
    await Promise.all([
      importEchoImage(host),
      importImage(host.dockerHost, "prom:test", {
        programs: { "/bin/prometheus": program },
        changes: ["USER 65534", 'ENTRYPOINT ["/bin/prometheus"]'],
      }),
      importImage(host.dockerHost, "idle:test", idle),
    ]);
    const requests = join(lab.dir, "requests");
    writeFiles(lab.dir, { "central.yml": "{}" });
    lab.controller.serve([process.execPath, "-e", GATEWAY, requests]);
    lab.controller.serve([
      program,
      `--config.file=${lab.dir}/central.yml`,
      `--storage.tsdb.path=${lab.dir}/tsdb`,
      "--web.enable-remote-write-receiver",
    ]);

    const origin = `http://team:${encodeURIComponent(PASSWORD)}@${CONTROLLER_ADDRESS}:8000`;
    const observability = {
      remoteWrite: `${origin}/api/v1/write`,
      loki: `${origin}/loki/api/v1/push`,
      pushgateway: origin,
    };
    const env = {
      PROMETHEUS_IMAGE: "prom:test",
      ALLOY_IMAGE: "idle:test",
      PROMTAIL_HOST_PORT: "9081",
      NODE_EXPORTER_IMAGE: "idle:test",
      NEMO_IMAGE: "idle:test",
      LEANPOINT_IMAGE: "idle:test",
    };
    const config = remoteConfig([host.address], { client: "echo", observability, tooling: { host: host.address } });
    const net = remoteNetwork(lab, config, { files: ECHO_PLUGIN, env });
    const { all } = await net.deploy("--network", "devnet-x", "--verbose", "--json");
    expect(all).toContain("warning: The container exporter is left out on 10.77.0.11: the image");

    const containers = await containersOn(lab.hosts);
    expect(Object.keys(containers).sort()).toEqual([
      "echo_0",
      "lean-alloy",
      "lean-node_exporter",
      "lean-prometheus",
      "leanpoint",
      "nemo",
    ]);
    expect(containers.nemo.Config.Env).toContain("LEAN_API_URL=http://10.77.0.11:5051");
    const upstreams = JSON.parse(await host.docker("exec", "leanpoint", "cat", "/etc/leanpoint/upstreams.json"));
    expect(upstreams.network.genesis_time).toBe(net.record().chain.genesisTime);
    expect(containers["lean-alloy"].Args).toContain("--server.http.listen-addr=127.0.0.1:9081");
    expect(await host.docker("exec", "lean-alloy", "cat", "/data/config.alloy")).toMatch(
      /url = "http:\/\/10.77.0.1:8000\/loki\/api\/v1\/push"\s+basic_auth \{\s+username = "team"\s+password = "s3cret\/\{\{x\}\}"/,
    );

    const query = ["busybox", "wget", "-qO-", "http://127.0.0.1:9090/api/v1/query?query=lean_head_slot"];
    const series = await until(
      "the series arrives",
      async () => JSON.parse((await net.run(query)).stdout || "{}").data?.result[0],
    );
    expect(series.metric).toMatchObject({
      job: "echo_0",
      node: "echo_0",
      client: "echo",
      client_type: "echo",
      network: "devnet-x",
      instance: host.address,
      type: "app",
    });
    expect(await host.sh("ss -Hltn sport = :9090")).toContain("127.0.0.1:9090");
    const login = `Basic ${Buffer.from(`team:${PASSWORD}`).toString("base64")}`;
    const seen = readFileSync(requests, "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(seen).toContainEqual(["/api/v1/write", login, null]);
    const genesisTime = expect.stringContaining(`genesis_time ${net.record().chain.genesisTime}\n`);
    expect(seen).toContainEqual(["/metrics/job/lean-quickstart/network/devnet-x", login, genesisTime]);

    const shown = [
      all,
      (await net.deploy("--dry-run", "--json")).all,
      (await net.ok(["logs", "--node", "prometheus-10.77.0.11"])).all,
      net.read("data/.spin-node/run.json"),
      JSON.stringify(containers),
      await host.sh("cat /opt/lean-quickstart/genesis/*.yaml"),
    ];
    for (const text of shown) expect(text).not.toContain("s3cret");

    await net.ok(["--node", "all", ...net.login], { env: { ALLOY_IMAGE: "", PROMTAIL_IMAGE: "idle:test" } });
    expect(Object.keys(await containersOn(lab.hosts))).not.toContain("lean-alloy");
    const { clients } = parse(await host.docker("exec", "lean-promtail", "cat", "/data/config.yml"));
    expect(clients).toMatchObject([
      { url: "http://10.77.0.1:8000/loki/api/v1/push", basic_auth: { password: PASSWORD } },
    ]);

    delete net.config.observability;
    net.save();
    await net.deploy();
    expect(Object.keys(await containersOn(lab.hosts)).sort()).toEqual(["echo_0", "leanpoint", "nemo"]);
  });
});
