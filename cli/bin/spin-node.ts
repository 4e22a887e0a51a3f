#!/usr/bin/env node
import { spinNodeProgram } from "../program.ts";
import { runProgram } from "../run-program.ts";

await runProgram(await spinNodeProgram((subcommand) => process.argv.includes(subcommand, 2)));
