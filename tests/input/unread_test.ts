// A terminal has one store of unread input, whichever descriptor or reader comes to it.
import { assert, assertEquals } from "@std/assert";
import {
  cursorPosition,
  openTerminal,
  readKey,
  readKeys,
  tcflush,
  tcgetattr,
  TCIFLUSH,
  TCSAFLUSH,
  tcsetattr,
} from "../../mod.ts";
import { duplicate } from "../../src/calls/fd.ts";
import { closeAll } from "../../src/io/syscalls.ts";
import { openPty } from "../../src/pty/mod.ts";
import { failure, isPending } from "../support/errors.ts";
import {
  eventually,
  readText,
  startScript,
  timedPty,
} from "../support/session.ts";
import { test } from "../support/test.ts";

async function queryPast(pty, typed) {
  const position = cursorPosition({ fd: pty.slave, timeout: 20_000 });
  await pty.master.readUntil("\x1b[6n");
  await pty.master.write(`${typed}\x1b[1;1R\x1b[?6c`);
  await position;
}

const FLUSHES = {
  tcflush: (fd) => tcflush(fd, TCIFLUSH),
  TCSAFLUSH: (fd) => tcsetattr(fd, TCSAFLUSH, tcgetattr(fd)),
};

for (const [name, flush] of Object.entries(FLUSHES)) {
  test(`${name} through any descriptor drops a key that a query read past in a loop`, async () => {
    using pty = openPty();
    using other = openTerminal(pty.name);
    const keys = readKeys({ fd: pty.slave });
    const first = keys.next();
    await pty.master.write("a");
    await first;
    await queryPast(pty, "old");
    flush(other);
    await pty.master.write("n");
    assertEquals((await keys.next()).value.key, "n");
    await keys.return();
  });
}

test("what one reader has left goes to any other, through any descriptor", async () => {
  using pty = timedPty(1, 0);
  using other = openTerminal(pty.name);
  await queryPast(pty, "ab\x1b[Acd");
  assertEquals(await other.readUntil("a"), "a");
  assertEquals((await readKey({ fd: other })).key, "b");
  assertEquals((await readKey({ fd: pty.slave.fd })).key, "ArrowUp");
  assertEquals(await readText(pty.slave), "cd");
});

test("Escape stays a key by itself when an answer is taken from behind it", async () => {
  using pty = timedPty(1, 0);
  await queryPast(pty, "\x1b");
  await pty.master.write("b");
  for (const key of ["Escape", "b"]) {
    assertEquals((await readKey({ fd: pty.slave })).key, key);
  }
});

test("a flush reaches what a pending readUntil has seen", async () => {
  using pty = timedPty(1, 0);
  await pty.master.write("stale");
  const line = pty.slave.readUntil("\n");
  assert(await isPending(line));
  tcflush(pty.slave, TCIFLUSH);
  await pty.master.write("fresh\n");
  assertEquals(await line, "fresh\n");
});

test("polling with readUntil gets a line that came in halves", async () => {
  using pty = timedPty(1, 0);
  const poll = () => pty.slave.readUntil("\n", { timeout: 0 }).catch(String);
  await pty.master.write("half");
  await eventually(async () => (await poll()).includes('"half"'));
  await pty.master.write(" and half\n");
  await eventually(async () => await poll() === "half and half\n");
});

test("under MIN 5, readUntil finds a short line, kept or new", async () => {
  using pty = timedPty(5, 0);
  await pty.master.write("first\nb\n");
  assertEquals(await pty.slave.readUntil("\n"), "first\n");
  assertEquals(await pty.slave.readUntil("\n"), "b\n");
  const next = pty.slave.readUntil("\n");
  assert(await isPending(next, 10));
  await pty.master.write("c\n");
  assertEquals(await next, "c\n");
});

const PIPES = {
  pipeTo: (stream, options) =>
    failure(stream.pipeTo(new WritableStream(), options)),
  pipeThrough: (stream, options) =>
    failure(
      stream.pipeThrough(new TransformStream(), options).getReader().read(),
    ),
};

for (const [name, pipe] of Object.entries(PIPES)) {
  test(`a ${name} that is aborted in the tick that started it loses nothing`, async () => {
    using pty = timedPty(1, 0);
    await pty.master.write("ab");
    await pty.slave.readUntil("a");
    const abort = new AbortController();
    const piped = pipe(pty.slave.readable, {
      signal: abort.signal,
      preventCancel: true,
    });
    abort.abort();
    await piped;
    await pty.master.write("c");
    assertEquals(await pty.slave.readUntil("c"), "bc");
  });
}

test("on the program's own terminal, unread input outlasts every descriptor", async () => {
  await using session = startScript(`
    tty.rawMode().restore();
    const terminal = tty.openTerminal();
    console.log("ready");
    await terminal.readUntil("a");
    terminal.close();
    console.log("key", (await tty.readKey()).key);`);
  await session.expect("ready");
  await session.send("ab\r");
  await session.expect("key b");
});

/** A pty whose slave the program has open as a bare descriptor only. */
function barePty() {
  const pty = timedPty(1, 0);
  const slave = duplicate("test", pty.slave.fd);
  pty.slave.close();
  return {
    master: pty.master,
    slave,
    [Symbol.dispose]() {
      pty.master.close();
      closeAll(slave);
    },
  };
}

test("keys that a query read past wait on a bare descriptor, and reach no later pty", async () => {
  {
    using old = barePty();
    await queryPast(old, "ab");
    await old.master.write("c");
    assertEquals((await readKey({ fd: old.slave })).key, "a");
  }
  // One of these gets the old one's number.
  using first = timedPty(1, 0);
  using second = timedPty(1, 0);
  for (const pty of [first, second]) {
    await pty.master.write("new");
    assertEquals(await pty.slave.readUntil("new"), "new");
  }
});

test("a late answer is no key, although nothing of ours was open meanwhile", async () => {
  using pty = barePty();
  assertEquals(await cursorPosition({ fd: pty.slave, timeout: 0 }), null);
  await pty.master.write("\x1b[1;2R\x1b[?6ck");
  assertEquals((await readKey({ fd: pty.slave })).key, "k");
});
