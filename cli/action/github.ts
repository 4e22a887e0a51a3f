// How a step talks to GitHub's runner: through files that variables name, and through lines on stdout.
import { randomUUID } from "node:crypto";
import { appendFileSync } from "node:fs";
import { print } from "../output.ts";

export function setOutputs(outputs: Readonly<Record<string, string | number | undefined>>): void {
  // The delimiter is random, so a value cannot contain it and add an output of its own.
  const end = randomUUID();
  const entries = Object.entries(outputs).map(([name, value = ""]) => `${name}<<${end}\n${value}\n${end}\n`);
  append(process.env.GITHUB_OUTPUT, entries.join(""));
}

export function addSummary(markdown: string): void {
  append(process.env.GITHUB_STEP_SUMMARY, `${markdown}\n`);
}

/** Shows the message on the run's page and on its pull request. */
export function annotateError(message: string): void {
  print(`::error title=spin-node::${message.replaceAll(/[%\r\n]/g, encodeURIComponent)}`);
}

/** While `work` runs, the runner does not treat printed lines as commands. Some lines quote a node's output. */
export async function withoutCommands<T>(work: () => Promise<T>): Promise<T> {
  const token = randomUUID();
  print(`::stop-commands::${token}`);
  try {
    return await work();
  } finally {
    print(`::${token}::`);
  }
}

function append(file: string | undefined, text: string): void {
  if (file) appendFileSync(file, text);
}
