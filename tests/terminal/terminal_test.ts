import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { SYS } from "../../ffi/system.ts";
import {
  openTerminal,
  tcflow,
  TCOOFF,
  TCOON,
  TermiosError,
} from "../../mod.ts";
import { pollerSettled } from "../../src/io/poller.ts";
import { openPty } from "../../src/pty/mod.ts";
import { queryInt } from "../../src/calls/fd.ts";
import { text, utf8 } from "../support/bytes.ts";
import {
  assertFails,
  countingSignal,
  failure,
  isPending,
} from "../support/errors.ts";
import { repoPath } from "../support/programs.ts";
import {
  eventually,
  openDescriptors,
  readText,
  startScript,
  timedPty,
} from "../support/session.ts";
import { test } from "../support/test.ts";

test("MIN 0, TIME 0: a read returns at once", async () => {
  using pty = timedPty(0, 0);
  assertEquals(await readText(pty.slave), "");
});

test("MIN 0, TIME set: a read returns 0 when the time is up, or the first input", async () => {
  using pty = timedPty(0, 1);
  const started = performance.now();
  assertEquals(await readText(pty.slave), "");
  assert(performance.now() - started >= 95);
  using patient = timedPty(0, 255);
  const read = readText(patient.slave);
  await patient.master.write(utf8("a"));
  assertEquals(await read, "a");
});

test("MIN set, TIME 0: a read waits for MIN bytes, and a timeout takes none", async () => {
  using pty = timedPty(3, 0);
  await pty.master.write(utf8("ab"));
  assertEquals(
    (await failure(readText(pty.slave, { timeout: 50 }))).name,
    "TimeoutError",
  );
  const read = readText(pty.slave);
  await pty.master.write(utf8("c"));
  assertEquals(await read, "abc");
});

test("MIN and TIME set: the timer starts with the first byte", async () => {
  using pty = timedPty(5, 1);
  const read = readText(pty.slave);
  assert(await isPending(read, 250));
  await pty.master.write(utf8("ab"));
  assertEquals(await read, "ab");
});

test("MIN and TIME set: bytes within the gap add up, and an abort keeps those taken", async () => {
  using pty = timedPty(3, 255);
  const read = readText(pty.slave);
  for (const letter of "abc") {
    assert(await isPending(read));
    await pty.master.write(utf8(letter));
  }
  assertEquals(await read, "abc");

  await pty.master.write(utf8("d"));
  await eventually(() => queryInt(pty.slave.fd, SYS.FIONREAD) === 1);
  const abort = new AbortController();
  const partial = readText(pty.slave, { signal: abort.signal });
  await eventually(() => queryInt(pty.slave.fd, SYS.FIONREAD) === 0);
  abort.abort();
  assertEquals(await partial, "d");
});

test(
  "a write to a pty that nobody has open fails, and does not wait for good",
  { needs: ["Linux"] },
  async () => {
    using pty = timedPty(1, 0);
    pty.slave.close();
    const error = await failure(pty.master.write(new Uint8Array(1 << 20)));
    assertEquals(error.code, "EIO");
  },
);

test("a read that is aborted or times out eats no later input", async () => {
  using pty = openPty();
  const abort = new AbortController();
  const aborted = failure(readText(pty.slave, { signal: abort.signal }));
  assertEquals(
    (await failure(readText(pty.slave, { timeout: 10 }))).name,
    "TimeoutError",
  );
  abort.abort("enough");
  assertEquals(await aborted, "enough");
  await pty.master.write(utf8("whole line\n"));
  using other = openTerminal(pty.name);
  assertEquals(await readText(other), "whole line\n");
});

test("after an aborted read a child gets the next line, and the process ends", async () => {
  await using session = startScript(
    `const terminal = tty.openTerminal();
    await terminal.read(new Uint8Array(9), { signal: AbortSignal.timeout(20) }).catch(() => console.log("aborted"));
    await new Deno.Command("head", { args: ["-n1"] }).spawn().status;`,
    ["-A"],
  );
  await session.expect("aborted\r\n");
  await session.send("for the child\r");
  assertEquals(await session.rest(), "for the child\r\n".repeat(2));
  assertEquals((await session.terminal.status).code, 0);
});

test("reads and writes finish in the order in which they were asked for", async () => {
  using pty = timedPty(1, 0);
  const reads = [1, 2, 3].map(async (count) => {
    const byte = new Uint8Array(1);
    await pty.slave.read(byte);
    return text(byte) + count;
  });
  await Promise.all([..."abc"].map((letter) => pty.master.write(utf8(letter))));
  assertEquals(await Promise.all(reads), ["a1", "b2", "c3"]);
});

test("Ctrl-D reads as the end, and input can go on after it", async () => {
  using pty = openPty();
  await pty.master.write(utf8("one\n\x04two\n\x04"));
  assertEquals(await new Response(pty.slave.readable).text(), "one\n");
  assertEquals(await new Response(pty.slave.readable).text(), "two\n");
});

test("a hang-up ends reads at once, also under MIN 0, and fails writes", async () => {
  for (const open of [openPty, () => timedPty(0, 255), () => timedPty(4, 0)]) {
    using pty = open();
    const read = readText(pty.slave);
    assert(await isPending(read, 10));
    pty.master.close();
    assertEquals(await read, null);
    assertEquals(await new Response(pty.slave.readable).text(), "");
    await assertRejects(
      () => pty.slave.write(utf8("x")),
      TermiosError,
      "hung up",
    );
  }
});

test("a stream waits through TIME expiries, and reads nothing once cancelled", async () => {
  using pty = timedPty(0, 0);
  const reader = pty.slave.readable.getReader();
  const first = reader.read();
  assert(await isPending(first));
  await new Blob(["a"]).stream().pipeTo(pty.master.writable);
  assertEquals(text((await first).value), "a");
  const second = reader.read();
  assert(await isPending(second));
  await reader.cancel();
  assertEquals((await second).done, true);
  await new Blob(["b"]).stream().pipeTo(pty.master.writable);
  assertEquals(text((await pty.slave.readable.getReader().read()).value), "b");
});

test("close settles what is pending, and leaves no descriptor", async () => {
  await pollerSettled();
  const before = openDescriptors();
  const pty = timedPty(1, 0);
  const read = readText(pty.slave);
  const write = failure(pty.slave.write(new Uint8Array(1 << 20)));
  assert(await isPending(write));
  pty.slave.close();
  pty.slave.close();
  assertEquals([await read, (await write).code, pty.slave.fd], [
    null,
    "EBADF",
    -1,
  ]);
  await assertRejects(() => readText(pty.slave), TermiosError, "is closed");
  pty.master.close();
  await pollerSettled();
  assertEquals(openDescriptors(), before);
});

test("what cannot be opened or read says why", async () => {
  assertFails(
    () => openTerminal("/no/such/tty"),
    "ENOENT",
    "/no/such/tty does not exist",
  );
  assertFails(
    () => openTerminal("/dev/null"),
    "ENOTTY",
    "/dev/null is not a terminal",
  );
  assertFails(() => openTerminal(repoPath("src")), "EISDIR");
  assertThrows(() => openTerminal("/dev/null\0x"), TypeError, "NUL");
  using pty = openPty();
  await assertRejects(() => pty.slave.write([1]), TypeError, "Uint8Array");
  await assertRejects(() => readText(pty.slave, { timeout: -1 }), RangeError);
  await assertRejects(() => readText(pty.slave, { signal: true }), TypeError);
});

test("aborting the writable ends a write that has no room", async () => {
  using pty = timedPty(1, 0);
  const writer = pty.slave.writable.getWriter();
  const written = failure(writer.write(new Uint8Array(1 << 20)));
  assert(await isPending(written));
  await writer.abort("enough");
  assertEquals(await written, "enough");
});

test("a read into fewer bytes than MIN returns once they are there", async () => {
  for (const time of [0, 255]) {
    using pty = timedPty(10, time);
    await pty.master.write(utf8("abcd"));
    await eventually(() => queryInt(pty.slave.fd, SYS.FIONREAD) === 4);
    const read = pty.slave.read(new Uint8Array(4));
    assert(!await isPending(read, 10_000));
    assertEquals(await read, 4);
  }
});

test("a read and a write can wait on one descriptor at once", async () => {
  using pty = timedPty(1, 0);
  const read = readText(pty.slave);
  const written = pty.slave.write(new Uint8Array(1 << 18));
  assert(await isPending(written));
  await pty.master.write(utf8("a"));
  assertEquals(await read, "a");
  await pty.master.readExactly(1 << 18);
  await written;
});

test("a timeout counts the whole write, not each wait in it", async () => {
  using pty = timedPty(1, 0);
  const written = failure(
    pty.slave.write(new Uint8Array(64 << 20), { timeout: 200 }),
  );
  while (await isPending(written, 5)) await readText(pty.master);
  assertEquals((await written).name, "TimeoutError");
});

test("a finished read leaves no listener on its signal, and an empty buffer reads as 0", async () => {
  using pty = openPty();
  const signal = countingSignal();
  await failure(readText(pty.slave, { signal, timeout: 5 }));
  assertEquals(signal.listeners.size, 0);
  assertEquals(await pty.slave.read(new Uint8Array(0)), 0);
});

test("a write does not overtake one that waits on another descriptor", async () => {
  using pty = openPty();
  using other = openTerminal(pty.name);
  tcflow(pty.slave, TCOOFF);
  const first = pty.slave.write("a");
  tcflow(pty.slave, TCOON);
  await Promise.all([first, other.write("b")]);
  assertEquals(text(await pty.master.readExactly(2)), "ab");
});
