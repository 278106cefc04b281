// The recipes in docs/serial.md and examples/modem.ts, with a pty as the device.

import { assert, assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { text, utf8 } from "../support/bytes.ts";
import {
  portExample,
  recipe,
  recipeArguments,
  startRecipe,
} from "../support/manual.ts";
import { DENO, tempPath } from "../support/programs.ts";
import { eventually, start } from "../support/session.ts";
import { test } from "../support/test.ts";

const PAGE = "docs/serial.md";

async function assertInterruptible(session) {
  await session.send("\x03");
  assertEquals((await session.terminal.status).signal, "SIGINT");
}

const untilOpened = (pty) =>
  eventually(() => !tcgetattr(pty.slave).get("ECHO"));

test("the first example prints the answer, and can be interrupted", async () => {
  for (const isAnswered of [true, false]) {
    using pty = openPty();
    await using session = startRecipe(recipe(PAGE, "ATI"), pty.name);
    assertEquals(await pty.master.readUntil("\r"), "ATI\r");
    if (!isAnswered) return await assertInterruptible(session);
    await pty.master.write("Modem\r\nOK\r\n");
    await session.expect(/Modem\s+OK/);
    assertEquals((await session.terminal.status).code, 0);
  }
});

test("lines in another encoding come whole, though a character is split", async () => {
  using pty = openPty();
  await using session = startRecipe(recipe(PAGE, "shift_jis"), pty.name);
  await untilOpened(pty);
  await pty.master.write(Uint8Array.fromHex("93fa0d0a96"));
  await session.expect("日\r\n");
  await pty.master.write(Uint8Array.fromHex("7b0d0a"));
  assertEquals((await session.expect("\r\n")).before, "本");
  await assertInterruptible(session);
});

for (const ending of ["an unplug", "an unplug under a client", "Ctrl-C"]) {
  test(`the bridge serves one client after another, until ${ending}`, async () => {
    using pty = openPty();
    const code = recipe(PAGE, "Deno.listen").replace(
      "7000 });",
      '0 }); console.log("at", String(listener.addr.port));',
    );
    const args = recipeArguments(code, pty.name).toSpliced(
      1,
      0,
      "--allow-net=127.0.0.1",
    );
    await using session = start(DENO, args);
    const [, port] = await session.expect(/at (\d+)\r/);
    for (const letter of "abc") {
      using client = await Deno.connect({
        hostname: "127.0.0.1",
        port: Number(port),
      });
      await client.write(utf8(letter));
      assertEquals(text(await pty.master.readExactly(1)), letter);
      await pty.master.write(letter.toUpperCase());
      const answer = new Uint8Array(1);
      await client.read(answer);
      assertEquals(text(answer), letter.toUpperCase());
      if (letter !== "c" || ending !== "an unplug under a client") continue;
      pty.master.close();
      assertEquals(await client.read(answer), null);
    }
    if (ending === "Ctrl-C") return await assertInterruptible(session);
    pty.master.close();
    assertEquals([await session.rest(), (await session.terminal.status).code], [
      "\n",
      0,
    ]);
  });
}

test("the modem's loop hears a call before, inside and after an answer", async () => {
  using pty = openPty();
  await using session = startRecipe(portExample("modem"), pty.name);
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
  const code = portExample("modem").replace("5000", "1000");
  await using session = startRecipe(code, pty.name);
  await pty.master.readUntil("\r");
  let heard;
  do {
    await pty.master.write("\r\nRING\r\n");
    heard = await session.terminal.expect(["A call", "TimeoutError"]);
  } while (heard.index === 0);
  assertEquals((await session.terminal.status).code, 1);
});

test("the reconnecting loop outlives a missing port, megabytes of noise, and an unplug in the middle of a line", async () => {
  const link = tempPath("port");
  await using session = startRecipe(
    recipe(PAGE, "setTimeout(resolve, 1000)"),
    link,
  );
  await session.expect(/does not exist.*\r\n/);
  for (const line of ["first", "second"]) {
    using pty = openPty();
    Deno.symlinkSync(pty.name, link);
    await untilOpened(pty);
    await pty.master.write(new Uint8Array(3 << 20).fill(0xf8));
    await pty.master.write(`\n${line}\r\nhalf a li`);
    await session.expect(`\n${line}\r\n`);
    Deno.removeSync(link);
    pty.master.close();
    await session.expect(/has gone.*\r\n/);
  }
  await assertInterruptible(session);
});
