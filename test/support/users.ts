import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";

export const NOBODY = 65534;

/**
 * Gives a test network to the user `nobody`, and returns its `spin` as that user. The commands get a mount namespace of
 * their own, in which the package can be read wherever it is, and /etc/sudoers is `sudoers`.
 */
export function asNobody(net, { sudoers = "", groups = [], via = [] } = {}) {
  const home = join(net.root, "home");
  const mounted = join(net.root, "package");
  const node = join(net.root, "node");
  for (const dir of [home, mounted]) mkdirSync(dir);
  cpSync(process.execPath, node);
  execFileSync("chown", ["-R", `${NOBODY}:${NOBODY}`, net.dir, home]);
  chmodSync(net.root, 0o755);
  writeFileSync(join(net.root, "sudoers"), sudoers, { mode: 0o440 });
  const enter = 'mount --bind "$1" "$2" && mount --bind "$3" /etc/sudoers && shift 3 && exec "$@"';
  const become = ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, `--groups=${[NOBODY, ...groups].join(",")}`];
  const wrapper = ["--mount", "sh", "-c", enter, "sh", PACKAGE_ROOT, mounted, join(net.root, "sudoers"), ...become];
  const env = { PATH: "/usr/local/bin:/usr/bin:/bin:/usr/sbin", HOME: home, ...net.env };
  const [program, ...words] = [...via, "unshare", ...wrapper];
  return (args) =>
    execa(program, [...words, node, join(mounted, "dist/cli/bin/spin-node.js"), ...args], {
      cwd: home,
      env,
      extendEnv: false,
      reject: false,
      all: true,
      stdin: "ignore",
    });
}
