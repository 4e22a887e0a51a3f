#!/usr/bin/env node
import { newProgram } from "../program.ts";
import { runProgram } from "../run-program.ts";

await runProgram(newProgram("generate-genesis"));
