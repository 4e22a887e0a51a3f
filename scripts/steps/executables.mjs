import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";

export default function markExecutables(root) {
  const { bin } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  for (const file of Object.values(bin)) chmodSync(join(root, file), 0o755);
}
