import { programs } from "../precompiled.ts";

await programs.simulationMonitor();
