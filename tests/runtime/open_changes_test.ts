// Two things that we rely on, and that pull requests to Deno would change.

import { assertEquals, assertStringIncludes } from "@std/assert";
import { DENO, denoRun, run, script, specifier } from "../support/programs.ts";
import { startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

// denoland/deno#36350 polls stdin first. A reader of ours could then no longer refuse to start beside such a read.
test(
  "a waiting Deno.stdin.read is in the kernel's read, where an empty read shows it",
  {
    needs: ["Linux"],
  },
  async () => {
    await using session = startScript(`
    import { system } from ${specifier("ffi/libc.ts")};
    import { toCString } from ${specifier("ffi/memory.ts")};
    import { SYS } from ${specifier("ffi/system.ts")};
    const fd = system().open(toCString(tty.ttyname(0)), SYS.O_NONBLOCK);
    const isShown = () => system().read(fd, new Uint8Array(1), 0n) === -1n;
    console.log("before", isShown());
    Deno.stdin.read(new Uint8Array(1));
    while (!isShown()) await new Promise((resolve) => setTimeout(resolve, 5));
    console.log("shown");`);
    await session.expect(/before false\s+shown/);
  },
);

// denoland/deno#34790 lets the program go on. An error in a callback such as `onResume` would then not end it.
test("reportError ends the program as an uncaught error does", async () => {
  const path = script(`
    setTimeout(() => console.log("went on"), 100);
    reportError(new Error("oops"));`);
  const { code, stdout, stderr } = await run(DENO, denoRun(path));
  assertEquals([code, stdout], [1, ""]);
  assertStringIncludes(stderr, "oops");
});
