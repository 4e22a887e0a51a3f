// Calls one method of a network's runner, and prints the result as JSON. It is a program, so that a test can run it
// in the namespaces from which the hosts are reached.
import { silentReporter } from "../../dist/base/reporter.js";
import { planStart, prepareStart, startNodes } from "../../dist/devnet/lifecycle/start.js";
import { layoutOf } from "../../dist/devnet/state/layout.js";
import { readRecord, servicesNamed } from "../../dist/devnet/state/record.js";

const [method, names, settings] = JSON.parse(process.argv[2]);
const layout = layoutOf(process.env.NETWORK_DIR);
const context = { layout, cwd: process.cwd(), variables: process.env, reporter: silentReporter };
const options = { nodes: names, settings, choices: {}, strict: true, owner: "none" };
const { runner, resolved, plan } = await planStart(context, options);
const services = servicesNamed(readRecord(layout), names);
const signal = (name) => () => runner.signal(services, name);

const calls = {
  place: () => ({ ...runner.place(settings), dataDirs: plan.map(({ spec }) => spec.dataDir) }),
  dryRun: () => runner.dryRun(options, resolved),
  examine: async () => Promise.all(Object.values((await runner.examine(resolved, undefined, false)).checks)),
  start: async () => (await startNodes(context, await prepareStart(context, options))).plan.map(({ name }) => name),
  states: async () => [...(await runner.states(services, { insist: true }))].sort().map(([, state]) => state.lifecycle),
  inspect: async () => Object.fromEntries(await runner.inspect(services)),
  pause: signal("pause"),
  resume: signal("resume"),
  kill: signal("kill"),
  describeExit: () => runner.describeExit(services[0], "a test"),
  stop: () => runner.stop(names, { settings }),
  wipe: () => runner.wipe(names),
  async logs() {
    const lines = [];
    await runner.logs(names, {}, (line) => lines.push(line));
    return lines;
  },
};
console.log(JSON.stringify((await calls[method]()) ?? null));
