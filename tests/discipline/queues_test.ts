import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  LineDiscipline,
  TCSADRAIN,
  TCSAFLUSH,
  Termios,
} from "../../src/discipline/mod.ts";
import {
  fromLatin1,
  latin1,
  seededRandom,
  text,
  utf8,
} from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { test } from "../support/test.ts";

const create = (changes, options = {}) =>
  new LineDiscipline(
    Termios.sane().set({ BRKINT: false, IXANY: false, ...changes }),
    options,
  );
const RAW = { ICANON: false, ECHO: false };

test("a break, by IGNBRK, BRKINT and PARMRK", () => {
  for (
    const [changes, expected] of [
      [{ IGNBRK: true, BRKINT: true }, "ab"],
      [{ BRKINT: true, ISIG: false }, "SIGINTb"],
      [{ BRKINT: true, NOFLSH: true }, "SIGINTab"],
      [{ PARMRK: true }, "a\xff\0\0b"],
      [{}, "a\0b"],
    ]
  ) {
    let signals = "";
    const tty = create({ ...RAW, ...changes }, {
      onSignal: (name) => signals += name,
    });
    assertEquals([
      tty.receive(utf8("a")),
      tty.receiveBreak(),
      tty.receive(utf8("b")),
    ], [1, true, 1]);
    assertEquals(signals + fromLatin1(tty.tryRead()), expected);
  }
});

test("a parity error, by INPCK, IGNPAR and PARMRK", () => {
  for (
    const [changes, expected] of [
      [{ IGNPAR: true, PARMRK: true }, "x."],
      [{ INPCK: true, IGNPAR: true, PARMRK: true }, "."],
      [{ INPCK: true, PARMRK: true }, "\xff\0x."],
      [{ INPCK: true }, "\0."],
    ]
  ) {
    const tty = create({ ...RAW, ...changes });
    assert(tty.receiveError(0x78));
    tty.receive(utf8("."));
    assertEquals(fromLatin1(tty.tryRead()), expected);
  }
});

test("a full input queue pushes back, and IXOFF asks for a pause", () => {
  const tty = create({ ...RAW, IXOFF: true });
  assertEquals([tty.receive(new Uint8Array(3900)), tty.takeOutput().length], [
    3900,
    0,
  ]);
  assertEquals([tty.receive(new Uint8Array(1000)), tty.receiveBreak()], [
    195,
    false,
  ]);
  assertEquals(text(tty.takeOutput()), "\x13");
  tty.tryRead(3900);
  assertEquals(text(tty.takeOutput()), "");
  tty.tryRead(100);
  assertEquals(text(tty.takeOutput()), "\x11");
});

test("IXOFF never pauses a line that is still being typed", () => {
  const tty = create({ ECHO: false, IXOFF: true });
  assertEquals([tty.receive(new Uint8Array(5000)), tty.takeOutput().length], [
    5000,
    0,
  ]);
});

test("full output pushes back writes and then echo, but Ctrl-C gets through a flood", () => {
  const signals = [];
  const tty = create({}, { onSignal: (name) => signals.push(name) });
  assertEquals([tty.write(new Uint8Array(1 << 20)), tty.write(utf8("a"))], [
    65536,
    0,
  ]);
  tty.receive(utf8("\x03"));
  assertEquals([signals, text(tty.takeOutput())], [["SIGINT"], "^C"]);
  assertEquals(tty.receive(utf8("a".repeat(1 << 20))), 131072);
});

test("a START behind input that has no room still restarts output", () => {
  const tty = create(RAW);
  tty.receive(utf8(`\x13${"x".repeat(4095)}`));
  assertEquals([
    tty.write(utf8("a")),
    tty.receive(utf8("y\x11")),
    tty.write(utf8("a")),
  ], [0, 0, 1]);
});

// Linux garbles these two, so the random scripts leave them out.
test("killing a very long line rubs all of it out", () => {
  const tty = create({ ECHOK: true });
  tty.receive(utf8(`${"x".repeat(4000)}\x15`));
  assertEquals(text(tty.takeOutput()), "x".repeat(4000) + "\b \b".repeat(4000));
});

test("a write after an LNEXT that closed an ECHOPRT erasure prints no old echo", () => {
  const tty = create({ ECHOPRT: true, ECHOCTL: false });
  tty.receive(utf8("ab\x7f\x16"));
  tty.write(utf8("!"));
  assertEquals(text(tty.takeOutput()), "ab\\b/!");
});

test("flush, drain and the timings of configure", async () => {
  const tty = create({});
  tty.receive(utf8("kept\r"));
  tty.configure(tty.settings.set({ ECHO: false }), TCSADRAIN);
  const drained = tty.drain();
  assert(await isPending(drained, 5));
  assertEquals(
    await failure(tty.drain({ signal: AbortSignal.abort("no") })),
    "no",
  );
  tty.flush("output");
  await drained;
  assertEquals([text(tty.takeOutput()), text(tty.tryRead())], ["", "kept\n"]);
  for (
    const drop of [
      () => tty.flush("input"),
      () => tty.configure(tty.settings, TCSAFLUSH),
    ]
  ) {
    tty.receive(utf8("dropped\r"));
    drop();
    assertEquals(tty.tryRead(), null);
  }
});

test("callbacks may call back in", () => {
  let screen = "";
  const tty = create({}, {
    onSignal: () => tty.write(utf8("\n$ ")),
    onOutput: () => screen += text(tty.takeOutput()),
  });
  tty.receive(utf8("\x03ls"));
  assertEquals(screen, "^C\r\n$ ls");
});

test("the settings are copied in and out", () => {
  const settings = Termios.sane();
  const tty = new LineDiscipline(settings);
  settings.set({ ECHO: false });
  tty.settings.set({ ECHO: false });
  tty.receive(utf8("a"));
  assertEquals(text(tty.takeOutput()), "a");
});

test("random bytes, breaks and errors never overfill a queue", () => {
  const random = seededRandom(1);
  const tty = create({ PARMRK: true, INPCK: true, ISIG: false, VKILL: null });
  for (let round = 0; round < 3000; round++) {
    tty.receive(
      random.chance(50)
        ? random.bytes(50)
        : latin1("\xff".repeat(random.below(3000))),
    );
    tty.receiveBreak();
    tty.receiveError(1);
    assert((tty.tryRead(1 << 20)?.length ?? 0) <= 4097);
    assert(tty.takeOutput().length < 170 << 10);
  }
});

test("tryReadInto fills only its view, a line at a time", () => {
  const tty = create({});
  const memory = utf8("........");
  const read = () => [tty.tryReadInto(memory.subarray(2, 6)), text(memory)];
  tty.receive(utf8("hello\r\x04hi"));
  assertEquals(read(), [4, "..hell.."]);
  assertEquals(read(), [2, "..o\nll.."]);
  assertEquals(read(), [0, "..o\nll.."]);
  assertEquals(read(), [null, "..o\nll.."]);
  tty.endInput();
  assertEquals(read(), [2, "..hill.."]);
});

test("bad arguments are refused", async () => {
  const tty = create({});
  assertThrows(() => new LineDiscipline({}), TypeError, "not a Termios");
  assertThrows(() => create({}, { onSignal: 1 }), TypeError, "onSignal");
  assertThrows(() => tty.receive([1]), TypeError);
  assertThrows(() => tty.write([1]), TypeError);
  assertThrows(() => tty.receiveError(256), RangeError);
  assertThrows(() => tty.tryRead(0), RangeError);
  assertThrows(() => tty.tryReadInto(80), TypeError);
  assertThrows(() => tty.tryReadInto(new Uint8Array(0)), RangeError, "empty");
  assertThrows(() => tty.configure(tty.settings, 7), RangeError, "TCSANOW");
  assertThrows(() => tty.flush(0), RangeError, "input");
  assertThrows(() => tty.flow("off"), RangeError, "stopOutput");
  await assertRejects(() => tty.read(1.5), RangeError);
});
