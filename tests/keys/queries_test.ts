import { assert, assertEquals, assertRejects } from "@std/assert";
import { SYS } from "../../ffi/system.ts";
import {
  cursorPosition,
  queryTerminal,
  rawMode,
  readKey,
  readKeys,
  tcflush,
  tcgetattr,
  TCIFLUSH,
} from "../../mod.ts";
import { queryInt } from "../../src/calls/fd.ts";
import { closeAll, openPipe } from "../../src/io/syscalls.ts";
import { openPty } from "../../src/pty/mod.ts";
import { failure } from "../support/errors.ts";
import { DENO, denoRun, script } from "../support/programs.ts";
import {
  eventually,
  Session,
  startBash,
  timedPty,
} from "../support/session.ts";
import { denoLine } from "../support/tasks.ts";
import { test } from "../support/test.ts";
import { startTmux } from "../support/tmux.ts";
import { brief } from "../decode/cases.ts";

function terminal() {
  const pty = openPty();
  const screen = new Session(pty.master);
  return {
    ...pty,
    screen,
    fd: pty.slave,
    async answer(input, request = "\x1b[6n") {
      await screen.expect(request);
      await screen.send(input);
    },
  };
}

async function nextKeys(fd, count) {
  const keys = [];
  while (keys.length < count) keys.push(brief(await readKey({ fd })));
  return keys;
}

const timeout = 20_000;

test("alone, a query gets its answer, and the keys around it go to the next reader", async () => {
  using tty = terminal();
  const position = cursorPosition({ fd: tty.fd, timeout });
  await tty.answer("a\x1b\x1b[1;2Rb");
  assertEquals([await position, tcgetattr(tty.fd).get("ICANON")], [{
    row: 1,
    column: 2,
  }, true]);
  assertEquals(await nextKeys(tty.fd, 1), ["a"]);
});

for (const inBody of [true, false]) {
  test(`a query works ${inBody ? "in the body of a loop" : "while a reader waits"}`, async () => {
    using tty = terminal();
    const keys = readKeys({ fd: tty.fd });
    await using _end = { [Symbol.asyncDispose]: () => keys.return() };
    const seen = [keys.next()];
    await tty.screen.send("x");
    await seen[0];
    if (!inBody) seen.push(keys.next());
    const position = cursorPosition({ fd: tty.fd, timeout });
    await tty.answer("a\x1b[1;2Rb\x1b[1;2R");
    assertEquals(await position, { row: 1, column: 2 });
    while (seen.length < 4) seen.push(keys.next());
    assertEquals((await Promise.all(seen)).map(({ value }) => brief(value)), [
      "x",
      "a",
      "b",
      "shift+F3",
    ]);
  });
}

test("queries at once get their own answers, of any kind of sequence", async () => {
  using tty = terminal();
  const options = { fd: tty.fd, timeout };
  const all = Promise.all([
    cursorPosition(options),
    queryTerminal("\x1b]11;?\x07", /rgb:(.*?)\W$/g, options),
    cursorPosition(options),
    queryTerminal("\x1b[>q", /\|(\p{L}+)/u, options),
  ]);
  await tty.answer(
    "\x1b[3;4R\x1b]11;rgb:0/0/0\x07\x1b[5;6R\x1bP>|тест\x1b\\",
    "\x1b[>q",
  );
  const [first, colour, second, name] = await all;
  assertEquals([first.row, colour[1], second.row, name[1]], [
    3,
    "0/0/0",
    5,
    "тест",
  ]);
});

test("no answer gives null, and a late one is no key and answers no other query", async () => {
  using tty = terminal();
  assertEquals(await cursorPosition({ fd: tty.fd }), null);
  const key = readKey({ fd: tty.fd });
  await tty.answer("\x1b[1;2Rk");
  assertEquals(brief(await key), "k");
  assertEquals(await cursorPosition({ fd: tty.fd, timeout: 1 }), null);
  await tty.screen.expect("\x1b[6n");
  const position = cursorPosition({ fd: tty.fd, timeout });
  await tty.answer("\x1b[1;1R\x1b[7;8R");
  assertEquals(await position, { row: 7, column: 8 });
});

test("input that never pauses does not hold off the timeout, and none of it is lost", async () => {
  using tty = terminal();
  using _mode = rawMode(tty.fd);
  const sent = "0123456789".repeat(2000);
  const written = tty.screen.send(sent);
  assertEquals(await cursorPosition({ fd: tty.fd, timeout: 50 }), null);
  let seen = "";
  for await (const { key } of readKeys({ fd: tty.fd })) {
    seen += key;
    if (seen.length === sent.length) break;
  }
  await written;
  assert(seen === sent);
});

test("a query rejects on an abort and on bad arguments, and gives null on a hang-up", async () => {
  using tty = terminal();
  const { fd } = tty;
  const signal = AbortSignal.timeout(5);
  assertEquals(
    await failure(cursorPosition({ fd, signal, timeout })),
    signal.reason,
  );
  await assertRejects(
    () => queryTerminal("?", "text", { fd }),
    TypeError,
    "RegExp",
  );
  await assertRejects(() => cursorPosition({ fd, timeout: -1 }), RangeError);
  const pipe = openPipe();
  assertEquals((await failure(cursorPosition({ fd: pipe[0] }))).code, "ENOTTY");
  closeAll(...pipe);
  const position = cursorPosition({ fd, timeout });
  tty.master.close();
  assertEquals(await position, null);
});

test("tmux answers a query", { needs: ["tmux"] }, async () => {
  const path = script(
    `await Deno.stdout.write(new TextEncoder().encode("\\n\\nabc"));
    console.log(JSON.stringify(await tty.cursorPosition({ timeout: ${timeout} })))`,
  );
  await using pane = await startTmux([DENO, ...denoRun(path)]);
  assertEquals((await pane.shows(/abc(.+)/))[1], '{"row":3,"column":4}');
});

test("a request that the terminal ignores gives null as soon as the attributes come", async () => {
  using tty = terminal();
  // A pattern that would fit the attributes too.
  const flags = queryTerminal("\x1b[?u", /\?(\d+)/, {
    fd: tty.fd,
    timeout: 1e9,
  });
  await tty.answer("\x1b[?62;4ck", "\x1b[?u\x1b[c");
  assertEquals([await flags, await nextKeys(tty.fd, 1)], [null, ["k"]]);
});

test("the attributes themselves can be asked for, and none are left for the shell", async () => {
  using tty = terminal();
  using _mode = rawMode(tty.fd);
  const attributes = queryTerminal("\x1b[c", /\?(\d+)/, {
    fd: tty.fd,
    timeout,
  });
  await tty.answer("\x1b[?62;4c", "\x1b[c");
  assertEquals((await attributes)[1], "62");
  const position = cursorPosition({ fd: tty.fd, timeout });
  await tty.answer("\x1b[1;2R\x1b[?62;4c!");
  await position;
  assertEquals(await tty.fd.readUntil("!"), "!");
});

test("in a background job a query gives null, and does not stop it", {
  needs: ["bash"],
}, async () => {
  await using shell = await startBash("--noediting");
  const line = denoLine(
    `console.log("position", await tty.cursorPosition({ timeout: 1e9 }))`,
  );
  await shell.send(`${line} & wait\r`);
  await shell.expect("position null");
});

test("timers run while a query reads past keys that never pause", {
  needs: ["Linux"],
}, async () => {
  using pty = timedPty(1, 0);
  const typed = `${"x".repeat(4000)}\x1b[1;1R\x1b[?6c`;
  const inKernel = () => queryInt(pty.slave.fd, SYS.FIONREAD);
  // A quick machine may read them all within one slice, so this takes rounds.
  await eventually(async () => {
    tcflush(pty.slave, TCIFLUSH);
    await pty.master.write(typed);
    await eventually(() => inKernel() === typed.length);
    const counts = [];
    const timer = setInterval(() => counts.push(inKernel()));
    await cursorPosition({ fd: pty.slave, timeout: 20_000 });
    clearInterval(timer);
    return counts.some((count) => count > 100 && count < 4000);
  });
});
