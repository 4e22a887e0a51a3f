// A binary's exit status, with what only this machine can add: a kill for lack of memory, or a build for another CPU.
import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { OTHER_CPU, OUT_OF_MEMORY } from "../../../../monitor/exit-cause.ts";

const OOM_CHECK_MS = 2000;
/** The `e_machine` of an ELF header, by Node's name for the architecture. */
const ELF_MACHINES: Readonly<Record<string, number>> = { x64: 62, arm64: 183, riscv64: 243 };

/** How many processes the kernel has killed for lack of memory. 0 where it does not say. */
function oomKills(): number {
  try {
    return Number(/^oom_kill (\d+)/m.exec(readFileSync("/proc/vmstat", "utf8"))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

function isForOtherCpu(file: string): boolean {
  const header = Buffer.alloc(20);
  try {
    const descriptor = openSync(file, "r");
    readSync(descriptor, header);
    closeSync(descriptor);
  } catch {
    return false;
  }
  const own = ELF_MACHINES[process.arch];
  return header.toString("latin1", 0, 4) === "\x7fELF" && own !== undefined && header.readUInt16LE(18) !== own;
}

/** Call it when the binary starts. It returns the function that words the binary's end. */
export function watchForExit(command: string): (code: number | null, signal: string | null) => string {
  // The kernel names its victim only to root. A SIGKILL in the seconds in which its count rose is taken for one.
  let counts = [oomKills()];
  const timer = setInterval(() => {
    counts = [...counts.slice(-1), oomKills()];
  }, OOM_CHECK_MS).unref();
  return (code, signal) => {
    clearInterval(timer);
    const status = signal ? `signal ${signal}` : `exit code ${code}`;
    // A wrapper script passes its child's SIGKILL on as 137.
    if ((signal === "SIGKILL" || code === 137) && oomKills() > (counts[0] ?? 0)) return status + OUT_OF_MEMORY;
    // Such a file is handed to the shell, which fails with one of these codes. An emulator may run it, though.
    return code !== null && [1, 2, 126, 127].includes(code) && isForOtherCpu(command) ? status + OTHER_CPU : status;
  };
}
