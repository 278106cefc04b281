// Random keys, prompts, queries and loans on one terminal, against the text that was typed.
import { assertEquals } from "@std/assert";
import {
  cursorPosition,
  lendTerminal,
  readKey,
  readKeys,
  readPassword,
  tcflush,
  tcgetattr,
  TCIFLUSH,
} from "../../mod.ts";
import { seededRandom } from "../support/bytes.ts";
import { answering } from "../support/answering.ts";
import { denoLine } from "../support/tasks.ts";
import { startBash, startScript } from "../support/session.ts";
import { test } from "../support/test.ts";
import { userPty } from "../support/user_pty.ts";

async function playRound(seed) {
  const { below, chance, pick } = seededRandom(seed);
  using pty = userPty();
  const fd = pty.slave;
  const before = tcgetattr(fd);
  await using _terminal = answering(pty.master);
  let [typed, seen, count] = ["", "", 0];
  const type = async (least) => {
    while (typed.length - seen.length < least) {
      const text = `${pick(["a", "ж", "?"])}${count++}`;
      typed += text;
      await pty.master.write(text);
    }
  };
  const steps = [
    () => type(below(12)),
    async () => {
      await type(1);
      const { key } = await readKey({ fd });
      seen += key;
    },
    async () =>
      assertEquals(await cursorPosition({ fd, timeout: 20_000 }), {
        row: 3,
        column: 4,
      }),
    async () => {
      const secret = readPassword({
        fd,
        mask: pick(["", "*"]),
        discardTypeahead: false,
      });
      await type(below(4));
      await pty.master.write("\r");
      seen += await secret;
    },
    async () => {
      // After a query, all that was typed has arrived.
      await cursorPosition({ fd, timeout: 20_000 });
      tcflush(fd, TCIFLUSH);
      typed = seen;
    },
    (depth) => lendTerminal(() => chance(50) && play(depth + 1)),
    async (depth) => {
      await type(1);
      const options = {
        fd,
        mouse: chance(50),
        paste: chance(50),
        hideCursor: chance(50),
      };
      for await (const { key } of readKeys(options)) {
        seen += key;
        await play(depth + 1);
        if (chance(60)) break;
        await type(1);
      }
    },
  ];
  async function play(depth) {
    for (let left = below(8 >> depth); left > 0; left--) {
      await pick(steps)(depth);
    }
  }
  await play(0);
  while (seen.length < typed.length) await steps[1]();
  assertEquals([seen, tcgetattr(fd).diff(before)], [typed, []], `seed ${seed}`);
}

test("every key comes once and in order, and the settings end as they began", {
  seconds: 120,
}, async () => {
  for (let seed = 0; seed < 60; seed++) await playRound(seed);
});

test("text that is typed during queries comes in order, on the program's own terminal", async () => {
  await using session = startScript(`
    tty.rawMode();
    console.log("ready");
    let seen = "";
    while (!seen.endsWith(".")) {
      await tty.cursorPosition({ timeout: 20_000 });
      seen += (await tty.readKey()).key;
    }
    console.log("seen", seen);`);
  await session.expect("ready");
  await using terminal = answering(session.terminal);
  const text = `${Array.from({ length: 300 }, (_, index) => index).join("")}.`;
  for (const key of text) {
    await session.send(key);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  assertEquals((await terminal.shows(/seen (\d+\.)/))[1], text);
});

test("a paste that follows the quit key is not run by the shell", {
  needs: ["bash"],
}, async () => {
  await using shell = await startBash();
  await shell.send(
    `${
      denoLine(
        `for await (const _ of tty.readKeys({ paste: true, focus: true })) break`,
      )
    }\r`,
  );
  await shell.expect("\x1b[?1004h");
  await shell.send("q\x1b[200~echo ran $((6 * 7))\r\x1b[201~");
  await shell.expect("\x1b[c");
  await shell.send("\x1b[?6c");
  await shell.expect("ready> ");
  await shell.send("echo end $((1 + 1))\r");
  assertEquals((await shell.expect("end 2")).before.includes("ran 42"), false);
});
