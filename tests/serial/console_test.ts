import { assertEquals, assertMatch } from "@std/assert";
import { applySettings, tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { DENO, denoRun, output, repoPath, run } from "../support/programs.ts";
import { newPtySettings, Session, start } from "../support/session.ts";
import { test } from "../support/test.ts";

const CONSOLE = denoRun(repoPath("examples/serial_console.ts"));

for (const [ending, code] of [["the quit key", 0], ["an unplug", 1]]) {
  test(`the console passes bytes both ways, and ends on ${ending}`, {
    needs: ["Linux"],
  }, async () => {
    using pty = openPty();
    const board = new Session(pty.master);
    await using user = start(DENO, [...CONSOLE, "-b", "74880", pty.name]);
    await user.expect("74880 8N1");
    await user.send("AT\x03\x01\x02\x01\x01\r");
    await board.expect("AT\x03\x01\r");
    await board.send("OK\r\n");
    await user.expect("OK\r\n");
    if (code === 0) await user.send("\x01\x18");
    else pty.master.close();
    assertMatch(
      await user.rest(),
      code === 0 ? /^\s*Bye.\s*$/ : /was disconnected.\s*$/,
    );
    assertEquals([
      (await user.terminal.status).code,
      tcgetattr(user.terminal).diff(newPtySettings()),
    ], [code, []]);
  });
}

test(
  "the console shows a damaged byte, goes on, and quits while XOFF holds a key",
  { needs: ["Linux"] },
  async () => {
    using pty = openPty();
    await using user = start(DENO, [
      ...CONSOLE,
      "-p",
      "even",
      "-f",
      "software",
      pty.name,
    ]);
    await user.expect("8E1");
    applySettings(pty.slave, tcgetattr(pty.slave).set({ PARMRK: false }));
    await pty.master.write(Uint8Array.fromHex("1361ff004162"));
    await user.expect("a\ufffdb");
    await user.send("x\x01\x18");
    await user.expect("Bye.");
    assertEquals((await user.terminal.status).code, 0);
  },
);

test("the console has --help and --list", async () => {
  assertMatch(await output(DENO, [...CONSOLE, "--help"]), /^Usage:[^]*--list/);
  assertMatch(await output(DENO, [...CONSOLE, "--list"]), /^(\/dev\/.*\n)*$/);
  assertEquals((await run(DENO, [...CONSOLE, "--nonsense"])).code, 1);
});
