// A program may give up the FFI permission once libc is open.
import { assertEquals } from "@std/assert";
import { DENO, denoRun, output, script } from "../support/programs.ts";
import { eventually, isStopped, startBash } from "../support/session.ts";
import { denoLine, taskLine } from "../support/tasks.ts";
import { test } from "../support/test.ts";
import { supervise } from "./supervised.ts";

const REVOKE = `Deno.permissions.revokeSync({ name: "ffi" });`;
const SHOW = `console.log("lines", tty.tcgetattr(0).get("ICANON"), ".");`;

const WAYS = {
  "restore()": [`mode.restore(); ${SHOW}`, "0"],
  "dispose": [`mode[Symbol.dispose](); ${SHOW}`, "0"],
  "the end of the program": ["", "0"],
  "Deno.exit": ["Deno.exit(3)", "3"],
  "an uncaught error": ["throw new Error('meant')", "1"],
  "a signal": [`Deno.kill(Deno.pid, "SIGTERM"); forever()`, "SIGTERM"],
  "a loan": [`await tty.lendTerminal(() => { ${SHOW} })`, "0"],
  "the end of a key loop": [
    `mode.restore();
    for await (const _key of tty.readKeys()) break;
    ${SHOW}`,
    "0",
  ],
};

for (const [name, [code, ending]] of Object.entries(WAYS)) {
  test(`after a revoke, ${name} restores the terminal`, async () => {
    await using program = await supervise(
      `const mode = tty.rawMode(); ${REVOKE} ready(); ${code}`,
      ["--allow-ffi", "--allow-run"],
    );
    if (code.includes("readKeys")) await program.send("k\r");
    if (code.includes(SHOW)) await program.expect("lines true .");
    assertEquals([await program.ending(), program.changes()], [ending, []]);
  });
}

test("after a revoke, a task is still suspended", {
  needs: ["bash", "a native Deno"],
}, async () => {
  await using shell = await startBash("--noediting");
  const program = denoLine(`
    const mode = tty.rawMode();
    ${REVOKE}
    console.log("pid", Deno.pid, ".");
    tty.suspend();
    ${SHOW}`);
  await shell.send(`${taskLine(program)}\r`);
  const [, pid] = await shell.expect(/pid (\d+) \./);
  await shell.expect("Stopped");
  await eventually(() => isStopped(pid));
  await shell.send("fg\r");
  await shell.expect(/lines false \.[^]*ready> /);
});

const USE_A_PTY = `
  tty.isatty(0);
  ${REVOKE}
  async function use() {
    const pair = pty.openPty();
    const terminal = tty.openTerminal(pair.name);
    tty.rawMode(terminal);
    await pair.master.write("a.");
    const text = await terminal.readUntil(".");
    await tty.tcdrainAsync(terminal);
    return [text, tty.ttyname(terminal) === pair.name, ffi.libc().isatty(terminal.fd)];
  }
  console.log(JSON.stringify(await use()));`;

test("after a revoke, ptys, reads and calls work, in a Worker too", {
  needs: ["a real libc"],
}, async () => {
  const worker = `file://${script(`${USE_A_PTY} close();`)}`;
  const inWorker = `new Worker(${JSON.stringify(worker)}, { type: "module" })`;
  for (const code of [USE_A_PTY, inWorker]) {
    const args = denoRun(script(code), ["--allow-ffi", "--allow-read"]);
    assertEquals(await output(DENO, args), `["a.",true,1]\n`);
  }
});
