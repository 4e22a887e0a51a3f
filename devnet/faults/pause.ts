import { nodeAction } from "./fault.ts";

export const pause = {
  apply: nodeAction({
    name: "pause",
    summary: "freeze nodes",
    verb: "Pausing",
    actsOn: ["running"],
    leadsTo: "paused",
    change: ({ runner, services }) => runner.signal(services, "pause"),
  }),
  undo: nodeAction({
    name: "resume",
    summary: "let paused nodes go on",
    verb: "Resuming",
    actsOn: ["paused"],
    leadsTo: "running",
    async change({ runner, services, updateRecord }) {
      await runner.signal(services, "resume");
      updateRecord({ resumedAt: Date.now() });
    },
  }),
};
