import { expect, test } from "vitest";
import { explainExit } from "../../monitor/exit-cause.ts";

test.each([
  ["exit code 137, out of memory", "", "The kernel killed it"],
  ["signal SIGKILL, out of memory", "", "The kernel killed it"],
  ["exit code 137", "", "(SIGKILL)"],
  ["signal SIGILL", "", "instruction that this CPU lacks"],
  ["signal 4", "", "instruction that this CPU lacks"],
  ["exit code 132", "", "instruction that this CPU lacks"],
  ["exit code 139", "", "(SIGSEGV)"],
  ["exit code 134", "", "(SIGABRT)"],
  ["signal SIGABRT", "memory allocation of 4096 bytes failed", "could not get more memory"],
  ["exit code 255", "exec /app/zeam: exec format error", "another kind of CPU"],
  ["exit code 2, built for another CPU", "x: 1: Syntax error", "another kind of CPU"],
  ["exit code 127", "x: error while loading shared libraries: librocksdb.so.10: cannot open", "librocksdb.so.10,"],
  ["signal SIGABRT", "dyld[7]: Library not loaded: @rpath/libz.dylib", "@rpath/libz.dylib"],
  ["exit code 1", "x: /lib/libc.so.6: version `GLIBC_2.38' not found (required by x)", "GLIBC_2.38"],
  ["it could not be run: spawn /x ENOENT", "", "loader or interpreter"],
  ["exit code 1", 'Error: Os { code: 28, message: "No space left on device" }', "disk is full"],
  ["exit code 1", "bind: address already in use", "port that is in use"],
  ["exit code 2", "error: unexpected argument '--api-port' found", "one of its flags"],
  ["exit code 2", "panic: runtime error: index out of range", "panicked"],
  ["exit code 101", "", "panicked"],
  ["exit code 0", "", "without an error"],
])("%s, after %j", (reason, line, words) => {
  expect(explainExit({ reason, lines: [line] }).cause).toContain(words);
});

test.each(["exit code 1", "exit code 4", "its container was removed"])("%s alone tells no more", (reason) => {
  expect(explainExit({ reason, lines: ["bye"] })).toBeUndefined();
});
