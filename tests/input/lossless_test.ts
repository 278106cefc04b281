// However a read or a write is given up, no byte is lost or counted wrongly.
import { assert, assertEquals } from "@std/assert";
import { isReady, READ, sleepSync } from "../../ffi/readiness.ts";
import { SYS } from "../../ffi/system.ts";
import { openTerminal, tcflush, TCOFLUSH } from "../../mod.ts";
import { queryInt } from "../../src/calls/fd.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { quickTurn } from "../../src/runtime/event_loop.ts";
import { LINE_END, seededRandom, text, utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { eventually, readText, timedPty } from "../support/session.ts";
import { test } from "../support/test.ts";

async function abortPipe(terminal) {
  const abort = new AbortController();
  const options = { signal: abort.signal, preventCancel: true };
  const piped = failure(
    terminal.readable.pipeTo(new WritableStream(), options),
  );
  assert(await isPending(piped, 10));
  abort.abort();
  await piped;
}

const READS = {
  read: readText,
  readUntil: (terminal) => terminal.readUntil("ab"),
  stream: async (terminal) =>
    text((await terminal.readable.getReader().read()).value),
};

for (const [name, read] of Object.entries(READS)) {
  test(`after an aborted pipe, the next input goes to ${name}`, async () => {
    for (const inputFirst of [true, false]) {
      using pty = timedPty(1, 0);
      await abortPipe(pty.master);
      const early = inputFirst ? undefined : read(pty.master);
      await pty.slave.write("ab");
      if (inputFirst) await eventually(() => isReady(pty.master.fd, READ));
      assertEquals(await (early ?? read(pty.master)), "ab");
    }
  });
}

test("input that comes while an aborted pipe's sink is still ending is not lost", async () => {
  using pty = timedPty(1, 0);
  const abort = new AbortController();
  const ending = Promise.withResolvers();
  const sink = new WritableStream({ abort: () => ending.promise });
  const piped = failure(
    pty.master.readable.pipeTo(sink, {
      signal: abort.signal,
      preventCancel: true,
    }),
  );
  assert(await isPending(piped, 10));
  abort.abort();
  await pty.slave.write("ab");
  assert(await isPending(piped, 10));
  ending.resolve();
  await piped;
  assertEquals(await readText(pty.master), "ab");
});

test("a reader that holds the stream and never reads takes nothing", async () => {
  using pty = timedPty(0, 0);
  await abortPipe(pty.slave);
  pty.slave.readable.getReader();
  assertEquals(await readText(pty.slave), "");
  await pty.master.write("ab");
  assertEquals(await pty.slave.readUntil("b"), "ab");
});

test("bytes that a cancelled stream had gathered under MIN and TIME go to the next read", async () => {
  using pty = timedPty(10, 255);
  await pty.master.write("abc");
  await eventually(() => queryInt(pty.slave.fd, SYS.FIONREAD) === 3);
  const reader = pty.slave.readable.getReader();
  reader.read();
  await eventually(() => queryInt(pty.slave.fd, SYS.FIONREAD) === 0);
  await reader.cancel();
  assertEquals(await readText(pty.slave), "abc");
});

test("under MIN 10, a pending read into 4 bytes returns when 4 have come", async () => {
  using pty = timedPty(10, 0);
  const buffer = new Uint8Array(4);
  const read = pty.slave.read(buffer);
  for (const part of ["a", "bcdef"]) {
    assert(await isPending(read, 20));
    await pty.master.write(part);
  }
  assertEquals([await read, text(buffer)], [4, "abcd"]);
  await failure(pty.slave.read(buffer, { timeout: 20 }));
  await pty.master.write("ghijklmn");
  assertEquals(await readText(pty.slave), "efghijklmn");
});

test("what fits goes out before write returns, however long the event loop was held", async () => {
  using pty = timedPty(1, 0);
  sleepSync(10);
  const writes = [pty.slave.write("ж"), pty.slave.write(utf8("b"))];
  pty.slave.close();
  await Promise.all(writes);
  assertEquals(await new Response(pty.master.readable).text(), "жb");
  assertEquals(pty.slave.bytesWritten, 3);
});

test("a buffer that is transferred during a write still goes out whole", async () => {
  using pty = timedPty(1, 0);
  const bytes = seededRandom(1).bytes(1 << 18).map((byte) => byte | 0x40);
  const written = pty.slave.write(bytes);
  const moved = new Uint8Array(bytes.buffer.transfer());
  assert((await pty.master.readExactly(moved.length)).join() === moved.join());
  await written;
});

test("bytesWritten tells how much of a write that timed out went", async () => {
  using pty = timedPty(1, 0);
  await failure(pty.slave.write("x".repeat(1 << 20), { timeout: 20 }));
  pty.slave.close();
  const { length } = await new Response(pty.master.readable).bytes();
  assert(length > 0);
  assertEquals(pty.slave.bytesWritten, length);
});

test("a write that is given up while it waits its turn sends nothing, and holds up no other", async () => {
  using pty = timedPty(1, 0);
  const first = pty.slave.write("x".repeat(1 << 18));
  const second = failure(pty.slave.write("lost", { timeout: 1 }));
  const third = pty.slave.write("!");
  await second;
  assertEquals((await pty.master.readUntil("!")).slice(1 << 18), "!");
  await Promise.all([first, third]);
});

test("a writable that has failed is replaced, and chunks stay as they were read", async () => {
  using pty = timedPty(1, 0);
  await failure(pty.slave.writable.getWriter().write(7));
  const writer = pty.slave.writable.getWriter();
  const reader = pty.master.readable.getReader();
  const chunks = [];
  for (const letter of "ab") {
    await writer.write(utf8(letter));
    chunks.push((await reader.read()).value);
  }
  assertEquals(chunks.map(text), ["a", "b"]);
});

test("a stream from a child stays whole through reads of every kind that are given up", async () => {
  await using child = spawnPty("seq", { args: ["60000"] });
  const { below, pick } = seededRandom(2);
  let seen = "";
  const sink = () =>
    new WritableStream({ write: (chunk) => void (seen += text(chunk)) });
  const ways = [
    async (signal) =>
      void (await readText(child, { signal }).then((part) =>
        seen += part ?? ""
      )),
    async (signal) =>
      void (await child.readUntil(/77\r/, { signal }).then((part) =>
        seen += part
      )),
    (signal) =>
      child.readable.pipeTo(sink(), {
        signal,
        preventCancel: true,
        preventAbort: true,
      }),
    (signal) => child.readable.pipeTo(sink(), { signal, preventAbort: true }),
  ];
  while (!/60000\r+\n$/.test(seen.slice(-20))) {
    const abort = new AbortController();
    const done = pick(ways)(abort.signal).catch(() => {});
    for (let ticks = below(60); ticks > 0; ticks--) await null;
    abort.abort();
    await done;
    await quickTurn();
  }
  const lines = seen.split(LINE_END);
  assertEquals(lines.findIndex((line, at) => line !== `${at + 1}`), 60000);
});

test("a flush through any descriptor rejects the waiting writes, and none goes on after the hole", async () => {
  using pty = timedPty(1, 0);
  using other = openTerminal(pty.name);
  const writes = ["a", "b"].map((letter) =>
    failure(pty.slave.write(letter.repeat(1 << 18)))
  );
  tcflush(other, TCOFLUSH);
  const written = pty.slave.write("!");
  const arrived = await pty.master.readUntil("!");
  await written;
  for (const error of await Promise.all(writes)) {
    assert(error instanceof Deno.errors.Interrupted, error);
  }
  assert(/^a*!$/.test(arrived) && arrived.length <= pty.slave.bytesWritten);
});

test("write takes an ArrayBuffer, and just the bytes of any view", async () => {
  using pty = timedPty(1, 0);
  const { buffer } = utf8("abcdefgh");
  await pty.slave.write(buffer);
  await pty.slave.write(new DataView(buffer, 1, 2));
  await pty.slave.write(new Uint16Array(buffer, 4, 2));
  assertEquals(text(await pty.master.readExactly(14)), "abcdefghbcefgh");
});
