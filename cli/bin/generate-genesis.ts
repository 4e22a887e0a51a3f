#!/usr/bin/env node
import { generateGenesisCommand } from "../generate-genesis.ts";
import { newProgram } from "../program.ts";
import { runProgram } from "../run-program.ts";

await runProgram(generateGenesisCommand(newProgram("generate-genesis")));
