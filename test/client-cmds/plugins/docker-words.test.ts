import { expect, test } from "vitest";
import { parseDockerWords } from "../../../client-cmds/plugins/docker-words.ts";

const parse = (line) => parseDockerWords(line.split(" "), { cwd: "/work dir", exported: { SET: "1" } });

test.each([
  ["--security-opt a=b --security-opt=c", { securityOpt: ["a=b", "c"] }],
  [
    "--platform linux/amd64 -u 1:2 -w /data --entrypoint=",
    { platform: "linux/amd64", user: "1:2", workdir: "/data", entrypoint: "" },
  ],
  [
    "--init --privileged=false --pid host --cap-add SYS_PTRACE",
    { init: true, privileged: false, pid: "host", capAdd: ["SYS_PTRACE"] },
  ],
  ["-v /a:/b:ro --volume ./c:/d -v named:/e", { volumes: ["/a:/b:ro", "/work dir/c:/d", "named:/e"] }],
  ["--add-host a:127.0.0.1 --add-host b=::1", { addHosts: ["a:127.0.0.1", "b:::1"] }],
  [
    "--ulimit core=-1 --ulimit nofile=1:2",
    {
      ulimits: [
        { name: "core", soft: -1, hard: -1 },
        { name: "nofile", soft: 1, hard: 2 },
      ],
    },
  ],
  ["-m4g --memory-swap -1 --shm-size=1m", { memoryBytes: 2 ** 32, memorySwapBytes: -1, shmBytes: 2 ** 20 }],
  ["--cpus 0.5 --cpuset-cpus 0-1 --network host --net=host --", { cpus: 0.5, cpusetCpus: "0-1" }],
])("%s", (options, expected) => {
  expect(parse(`${options} image -v --init`)).toEqual({
    image: "image",
    args: ["-v", "--init"],
    options: expected,
    env: {},
    ignored: [],
  });
});

test("variables: the last wins, and a bare name comes from the shell", () => {
  expect(parse("-e A=1 -eB=x=y --env=A=2 -e=C= -e SET -e UNSET -e toString x:1").env).toEqual({
    A: "2",
    B: "x=y",
    C: "",
    SET: "1",
  });
});

test("an option with a colon is not taken for the image", () => {
  expect(parse("-p 1:2 --restart on-failure:3 --rm x")).toMatchObject({
    image: "x",
    ignored: ["-p", "--restart", "--rm"],
  });
});

test.each([
  ["--securty-opt a x:1", 'Did you mean "--security-opt"?'],
  ["--name n x:1", "The supported ones are --add-host"],
  ["--gpus all x:1", "does not support. Remove it"],
  ["docker run --rm x:1", 'must not hold "docker run"'],
  ["sudo docker run x:1", 'must not hold "docker run"'],
  ["--constructor x:1", "does not support"],
  ["--network bridge x:1", "Nodes run on the host's network"],
  ["-m lots x:1", '"-m lots", which cannot be used'],
  ["--ulimit core x:1", "cannot be used"],
  ["--env-file missing x:1", "cannot be read"],
  ["--user", "with no value and no image"],
  ["/bin/client --flag", '"/bin/client" where the image belongs'],
])("%s is refused", (line, message) => expect(() => parse(line)).toThrow(message));
