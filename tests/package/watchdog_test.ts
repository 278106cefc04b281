import { assertMatch } from "@std/assert";
import { DENO, repoPath, run, script, specifier } from "../support/programs.ts";
import { test } from "../support/test.ts";

test("a stuck test ends its children, and fails no later test", async () => {
  const map = Deno.env.get("TERMIOS_TEST_IMPORT_MAP");
  const path = script(`
    import { test } from ${specifier("tests/support/test.ts")};
    let pids;
    test("stuck", { seconds: 0.5 }, async () => {
      await using child = pty.spawnPty("sh", { args: ["-c", "trap '' HUP; sleep 600"] });
      using pair = pty.openPty();
      const other = new Deno.Command("sleep", { args: ["600"] }).spawn();
      pids = [child.pid, other.pid];
      await Promise.all([child.status, other.status, pair.master.read(new Uint8Array(1))]);
    });
    test("frozen", { seconds: 0.1 }, () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200 * (Deno.env.get("TERMIOS_TEST_SLOWNESS") ?? 1));
    });
    test("later", async () => {
      const { success } = await new Deno.Command("ps", { args: ["-p", pids.join()] }).output();
      if (success) throw new Error("They still run");
    });`);
  const imports = map === undefined
    ? [`--config=${repoPath("deno.json")}`]
    : [`--import-map=${map}`];
  const { stdout } = await run(DENO, [
    "test",
    "-A",
    "--no-check",
    ...imports,
    path,
  ]);
  assertMatch(
    stdout,
    /Stuck for 0.5 s[^]*Stuck for 0.1 s[^]*1 passed \| 2 failed/,
  );
});
