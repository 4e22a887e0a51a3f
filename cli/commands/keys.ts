import type { Command } from "commander";
import { keysCacheCommand } from "./keys-cache.ts";
import { keysGenerateCommand } from "./keys-generate.ts";
import { keysListCommand } from "./keys-list.ts";
import { keysVerifyCommand } from "./keys-verify.ts";

export default function keysCommand(command: Command): void {
  keysGenerateCommand(command.command("generate").description("make the keys that a network lacks"));
  keysVerifyCommand(command.command("verify").description("check every key against all the files that name it"));
  keysListCommand(command.command("list").description("show the keys, and when they run out"));
  keysCacheCommand(command.command("cache").description("show or clear the key cache"));
}
