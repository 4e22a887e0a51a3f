// Runs bench/*.bench.ts, or those named as arguments. Each exports an async generator of rows:
// { work, measured, target?, met? }, or { work, skipped: "what it needs" }.
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";

const wanted = process.argv.slice(2);
const names = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(".bench.ts"))
  .map((file) => file.replace(".bench.ts", ""));
const unknown = wanted.filter((name) => !names.includes(name));
if (unknown.length > 0) {
  console.error(`No benchmark ${unknown.join(", ")}. There are: ${names.join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node.js ${process.version}\n`);
console.log("| Work | Measured | Target | Met |\n|---|---|---|---|");
for (const name of wanted.length > 0 ? wanted : names) {
  const { default: rows } = await import(`./${name}.bench.ts`);
  for await (const { work, measured, target = "", met, skipped } of rows()) {
    const verdict = { true: "yes", false: "NO" }[met] ?? "";
    console.log(`| ${work} | ${skipped ? `skipped: needs ${skipped}` : measured} | ${target} | ${verdict} |`);
  }
}
