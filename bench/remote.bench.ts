import { HOST_PROGRAMS, startHosts } from "../test/support/hosts.ts";
import { ECHO_PLUGIN, importEchoImage, remoteConfig, remoteNetwork } from "../test/support/hosts-network.ts";
import { lacks } from "../test/support/programs.ts";
import { duration, median, timed } from "./measure.ts";

const ROUNDS = 3;
const COUNTS = [3, 12];

// The nodes are busybox servers: all the hosts share this machine, and a client's own start-up is not the deploy's time.
export default async function* () {
  if (lacks(...HOST_PROGRAMS))
    return yield { work: "Deploy to three hosts", skipped: `root and ${HOST_PROGRAMS.join(", ")}` };
  const lab = await startHosts(3);
  try {
    await Promise.all(lab.hosts.map((host) => importEchoImage(host)));
    const addresses = lab.hosts.map((host) => host.address);
    const [few, many] = COUNTS.map((count) => ({
      net: remoteNetwork(lab, remoteConfig(addresses, { client: "echo", count }), {
        files: ECHO_PLUGIN,
        env: { XDG_CACHE_HOME: lab.dir },
      }),
      tasks: 0,
      deploys: [],
    }));
    // Only the first round makes keys, and the median leaves it out.
    for (let round = 0; round < ROUNDS; round++) {
      for (const run of [few, many]) {
        let output = "";
        const deploy = await timed(async () => {
          output = (await run.net.deploy("--generateGenesis", "--verbose")).stdout;
        });
        run.tasks = output.match(/^(ok|changed|skipping): /gm).length / addresses.length;
        run.deploys.push(deploy);
        await Promise.all(
          lab.hosts.map((host) => host.sh("docker ps -aq | xargs docker rm -f; rm -r /opt/lean-quickstart")),
        );
      }
    }
    yield {
      work: "Ansible tasks per host, 12 nodes against 3",
      measured: `${many.tasks} against ${few.tasks}`,
      target: "no more",
      met: many.tasks <= few.tasks,
    };
    const [slow, quick] = [median(many.deploys), median(few.deploys)];
    const measured = `${duration(slow)} against ${duration(quick)}: ${(slow / quick).toFixed(2)} times`;
    yield {
      work: "Deploy to three hosts, 12 nodes against 3",
      measured,
      target: "at most 1.5 times",
      met: slow <= 1.5 * quick,
    };
  } finally {
    await lab.remove();
  }
}
