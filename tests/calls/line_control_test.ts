import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as tty from "../../mod.ts";
import { closeAll, openPipe } from "../../src/io/syscalls.ts";
import { openPty } from "../../src/pty/mod.ts";
import { utf8 } from "../support/bytes.ts";
import { assertFails, failure, isPending } from "../support/errors.ts";
import { readText, Session } from "../support/session.ts";
import { test } from "../support/test.ts";

for (
  const [queue, expected] of [["TCIFLUSH", "kept\n"], ["TCIOFLUSH", "kept\n"], [
    "TCOFLUSH",
    "old\n",
  ]]
) {
  test(`after ${queue}, the first line read is ${expected.trim()}`, async () => {
    using pty = openPty();
    await pty.master.write(utf8("old\n"));
    await new Session(pty.master).expect("old\r\n");
    tty.tcflush(pty.slave, tty[queue]);
    await pty.master.write(utf8("kept\n"));
    assertEquals(await readText(pty.slave), expected);
  });
}

test("TCOFLUSH drops output that the other side has no room for", {
  needs: ["Linux"],
}, async () => {
  using pty = openPty();
  await pty.slave.write(utf8("x".repeat(8000)));
  tty.tcflush(pty.slave, tty.TCOFLUSH);
  await pty.slave.write(utf8("end"));
  assert((await new Session(pty.master).expect("end")).before.length < 4096);
});

test("output that TCOOFF stopped stays stopped until TCOON", async () => {
  using pty = openPty();
  tty.tcflow(pty.slave, tty.TCOOFF);
  const written = pty.slave.write(utf8("held"));
  const read = readText(pty.master);
  assert(await isPending(read));
  tty.tcflow(pty.slave, tty.TCOON);
  await written;
  assertEquals(await read, "held");
});

test("TCIOFF and TCION send the STOP and START characters", async () => {
  using pty = openPty();
  tty.tcflow(pty.slave, tty.TCIOFF);
  assertEquals(await readText(pty.master), "\x13");
  tty.tcflow(pty.slave, tty.TCION);
  assertEquals(await readText(pty.master), "\x11");
});

// A pty has no line to drain or break. tests/serial/uart shows those on a UART.
test("drain and break on a pty lose no output and add none", {
  needs: ["Linux"],
}, async () => {
  using pty = openPty();
  for (
    const call of ["tcdrain", "tcdrainAsync", "tcsendbreak", "tcsendbreakAsync"]
  ) {
    await pty.slave.write(utf8(call));
    await tty[call](pty.slave);
    assertEquals(await readText(pty.master), call);
  }
});

const CALLS = {
  tcgetattr: [],
  tcsetattr: [tty.TCSANOW, tty.Termios.sane()],
  tcdrain: [],
  tcdrainAsync: [],
  tcsendbreak: [],
  tcsendbreakAsync: [],
  tcflush: [tty.TCIFLUSH],
  tcflow: [tty.TCOON],
  tcgetpgrp: [],
  tcsetpgrp: [1],
  tcgetsid: [],
  ttyname: [],
  tcgetwinsize: [],
  tcsetwinsize: [{ rows: 1, columns: 1 }],
};

for (const [call, args] of Object.entries(CALLS)) {
  test(`${call} tells a pipe from a closed descriptor`, async () => {
    const pipe = openPipe();
    const attempt = (fd) => failure(Promise.try(() => tty[call](fd, ...args)));
    const error = await attempt(pipe[0]);
    closeAll(...pipe);
    assert(error instanceof tty.TermiosError);
    assertEquals([error.code, error.errno], ["ENOTTY", 25]);
    assert(
      error.message.includes(`descriptor ${pipe[0]} is not a terminal`),
      error.message,
    );
    assertEquals((await attempt(9999)).code, "EBADF");
  });
}

test("the async calls report a hang-up", { needs: ["Linux"] }, async () => {
  using pty = openPty();
  pty.master.close();
  assertFails(() => tty.tcdrain(pty.slave), "EIO");
  assertEquals((await failure(tty.tcdrainAsync(pty.slave))).code, "EIO");
  assertEquals((await failure(tty.tcsendbreakAsync(pty.slave))).code, "EIO");
});

test("a bad queue, action or duration is refused", async () => {
  using pty = openPty();
  assertThrows(() => tty.tcflush(pty.slave, 9), RangeError, "TCIFLUSH");
  assertThrows(() => tty.tcflow(pty.slave, undefined), TypeError, "TCOOFF");
  assertThrows(() => tty.tcsendbreak(pty.slave, -1), RangeError);
  await assertRejects(() => tty.tcsendbreakAsync(pty.slave, NaN), RangeError);
});
