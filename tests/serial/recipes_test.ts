// The recipes in docs/serial.md, with a pty as the device.

import { assert, assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { recipe, startRecipe } from "../support/manual.ts";
import { tempPath } from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";

const PAGE = "docs/serial.md";

async function assertInterruptible(session) {
  await session.send("\x03");
  assertEquals((await session.terminal.status).signal, "SIGINT");
}

test("the modem's loop hears a call before, inside and after an answer", async () => {
  using pty = openPty();
  await using session = startRecipe(recipe(PAGE, "RING"), pty.name);
  assertEquals(await pty.master.readUntil("\r"), "ATE0\r");
  await pty.master.write("\r\nRING\r\n\r\nOK\r\n");
  assertEquals(await pty.master.readUntil("\r"), "AT+CSQ\r");
  await pty.master.write("\r\n+CSQ: 9,0\r\n\r\nRING\r\n\r\nERROR\r\n");
  await session.expect(
    "A call\r\nATE0: OK\r\n+CSQ: 9,0\r\nA call\r\nAT+CSQ: ERROR\r\n",
  );
  await pty.master.write("\r\nOK\r\n\r\nRING\r\n");
  await session.expect("A call");
  assert(session.seen.includes("ERROR\r\nOK\r\nA call"));
  await assertInterruptible(session);
});

test("the modem's loop gives up on a command while the calls go on", async () => {
  using pty = openPty();
  const code = recipe(PAGE, "RING").replace("5000", "1000");
  await using session = startRecipe(code, pty.name);
  await pty.master.readUntil("\r");
  let heard;
  do {
    await pty.master.write("\r\nRING\r\n");
    heard = await session.terminal.expect(["A call", "TimeoutError"]);
  } while (heard.index === 0);
  assertEquals((await session.terminal.status).code, 1);
});

test("the reconnecting loop outlives a missing port, and an unplug in the middle of a line", async () => {
  const link = tempPath("port");
  await using session = startRecipe(
    recipe(PAGE, "setTimeout(resolve, 1000)"),
    link,
  );
  await session.expect("does not exist");
  for (const line of ["first", "second"]) {
    using pty = openPty();
    Deno.symlinkSync(pty.name, link);
    await eventually(() => !tcgetattr(pty.slave).get("ECHO"));
    await pty.master.write(`${line}\r\nhalf a li`);
    await session.expect(`${line}\r\n`);
    Deno.removeSync(link);
    pty.master.close();
    await session.expect("has gone");
  }
  await assertInterruptible(session);
});
