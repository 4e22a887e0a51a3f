// Writes the manual's example workflows into a folder, for actionlint.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const blocks = [...readFileSync("docs/ci.md", "utf8").matchAll(/^```yaml\n(.*?)^```$/gms)].map(([, code]) => code);
const workflows = blocks.filter((code) => /^jobs:/m.test(code));
if (workflows.length === 0) throw new Error("docs/ci.md has no example workflow.");
for (const [place, code] of workflows.entries()) writeFileSync(join(process.argv[2], `example-${place + 1}.yml`), code);
