import { type NodeAction, nodeAction } from "./fault.ts";

const restart: NodeAction<"restart"> = {
  name: "restart",
  summary: "restart nodes with their data, or upgrade them",
  actsOn: ["running", "paused", "killed", "exited", "not-started"],
  leadsTo: "running",
  async run(context, names, options) {
    const { restartNodes } = await import("../lifecycle/restart.ts");
    return (await restartNodes(context, names, options)).plan.map(({ name }) => name);
  },
};

export const kill = {
  apply: nodeAction({
    name: "kill",
    summary: "end nodes with SIGKILL, as a crash would",
    verb: "Killing",
    actsOn: ["running", "paused"],
    leadsTo: "killed",
    async change({ runner, services, updateRecord }) {
      // Recorded first, so that nobody reports the exit as a crash.
      updateRecord({ intent: "killed" });
      await runner.signal(services, "kill");
    },
  }),
  undo: restart,
};
