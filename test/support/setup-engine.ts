import { startEngine } from "./engine.ts";
import { lacks } from "./programs.ts";

// One private engine for all test files, so they must give their containers names of their own.
export default async function setup(project) {
  if (lacks("dockerd")) return;
  const engine = await startEngine();
  project.provide("dockerHost", engine.host);
  return engine.remove;
}
