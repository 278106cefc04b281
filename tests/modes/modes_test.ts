import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  cbreakMode,
  enterMode,
  lendTerminal,
  noEchoMode,
  openTerminal,
  rawMode,
  SettingsRefusedError,
  tcgetattr,
  TCSAFLUSH,
  TCSANOW,
  tcsetattr,
  Termios,
} from "../../mod.ts";
import { pollerSettled } from "../../src/io/poller.ts";
import { openPty } from "../../src/pty/mod.ts";
import { ALL_BYTES, utf8 } from "../support/bytes.ts";
import { assertFails } from "../support/errors.ts";
import { printedBy } from "../support/programs.ts";
import {
  newPtySettings,
  openDescriptors,
  readText,
  Session,
} from "../support/session.ts";
import { test } from "../support/test.ts";
import { userPty } from "../support/user_pty.ts";

const values = (terminal, ...names) =>
  names.map((name) => tcgetattr(terminal).get(name));

test("raw passes all 256 bytes both ways, from any settings", async () => {
  const settings = Termios.sane().set({
    ISTRIP: true,
    INLCR: true,
    PARMRK: true,
    IXOFF: true,
    OCRNL: true,
  });
  if (settings.has("IUCLC")) settings.set({ IUCLC: true, OLCUC: true });
  using pty = openPty({ settings });
  {
    using mode = rawMode(pty.slave);
    assertEquals(mode.previous.diff(settings), []);
    await pty.master.write(ALL_BYTES);
    assertEquals(await pty.slave.readExactly(256), ALL_BYTES);
    await pty.slave.write(ALL_BYTES);
    assertEquals(await pty.master.readExactly(256), ALL_BYTES);
  }
  assertEquals(values(pty.slave, "ICANON", "ISTRIP", "OPOST"), [
    true,
    true,
    true,
  ]);
});

test("keepOutput, min and time", async () => {
  using pty = openPty();
  using _mode = rawMode(pty.slave, { keepOutput: true, min: 0, time: 3 });
  await pty.slave.write(utf8("\n"));
  assertEquals(await pty.master.readExactly(2), utf8("\r\n"));
  assertEquals(values(pty.slave, "VMIN", "VTIME"), [0, 3]);
});

test("cbreak keeps signals and ICRNL; no-echo keeps editing", async () => {
  for (const ICRNL of [true, false]) {
    using pty = openPty({ settings: Termios.sane().set({ ICRNL }) });
    using _mode = cbreakMode(pty.slave);
    await pty.master.write(utf8("\r"));
    assertEquals(await readText(pty.slave), ICRNL ? "\n" : "\r");
    assertEquals(values(pty.slave, "ISIG", "ECHO"), [true, false]);
  }
  using pty = openPty();
  using _mode = noEchoMode(pty.slave);
  await pty.master.write(utf8("ax\x7fb\r"));
  assertEquals(await readText(pty.slave), "ab\n");
  await pty.slave.write(utf8("first"));
  assertEquals(await readText(pty.master), "first");
});

test("typeahead is kept, unless TCSAFLUSH is asked for", async () => {
  for (const [options, expected] of [[{}, "ab"], [{ when: TCSAFLUSH }, "b"]]) {
    using pty = openPty();
    await pty.master.write(utf8("a"));
    await new Session(pty.master).expect("a");
    using _mode = rawMode(pty.slave, options);
    await pty.master.write(utf8("b"));
    assertEquals(await pty.slave.readExactly(expected.length), utf8(expected));
  }
});

test("nested modes on two descriptors come back in any order, and leak nothing", async () => {
  for (const order of ["012", "021", "102", "120", "201", "210"]) {
    using pty = openPty();
    using second = openTerminal(pty.name);
    await pollerSettled();
    const [before, descriptors] = [tcgetattr(pty.slave), openDescriptors()];
    const guards = [pty.slave, second, pty.slave].map((fd, index) =>
      enterMode(fd, (settings) => settings.set({ VINTR: 100 + index }))
    );
    const left = new Set([0, 1, 2]);
    for (const index of order) {
      guards[index].restore();
      guards[index].restore();
      left.delete(Number(index));
      assertEquals(values(pty.slave, "VINTR"), [
        left.size > 0 ? 100 + Math.max(...left) : 3,
      ], order);
    }
    assertEquals(tcgetattr(pty.slave).diff(before), []);
    assertEquals(openDescriptors(), descriptors);
  }
});

test("release works after the descriptor was closed, and is safe after a hang-up", () => {
  using pty = openPty();
  const second = openTerminal(pty.name);
  const guard = rawMode(second);
  second.close();
  guard.restore();
  assertEquals(values(pty.slave, "ICANON"), [true]);
  using _late = rawMode(pty.slave);
  pty.master.close();
});

test(
  "a mode that fails leaves the terminal as it was",
  { needs: ["Linux"] },
  async () => {
    using pty = openPty();
    await pollerSettled();
    const descriptors = openDescriptors();
    for (const guardian of [false, true]) {
      const change = (settings) => settings.set({ ECHO: false, PARENB: true });
      assertThrows(
        () => enterMode(pty.slave, change, { guardian }),
        SettingsRefusedError,
      );
    }
    assertThrows(() => rawMode(pty.slave, { min: 256 }), RangeError);
    assertThrows(() => rawMode(pty.slave, { signals: "no" }), TypeError);
    assertThrows(() => enterMode(pty.slave), TypeError, "not a function");
    assertFails(() => rawMode(9999), "EBADF");
    assertEquals(tcgetattr(pty.slave).diff(newPtySettings()), []);
    assertEquals(openDescriptors(), descriptors);
  },
);

test("lendTerminal restores for a while, also when the borrower throws", async () => {
  using pty = userPty();
  using _outer = noEchoMode(pty.slave);
  using _inner = rawMode(pty.slave);
  assertEquals(await lendTerminal(() => values(pty.slave, "ICANON", "ECHO")), [
    true,
    true,
  ]);
  await assertRejects(
    () => lendTerminal(() => Promise.reject(new Error("oops"))),
    Error,
    "oops",
  );
  assertEquals(values(pty.slave, "ICANON", "ECHO"), [false, false]);
});

test("raw turns IXOFF off, and no-echo ECHONL", () => {
  using pty = openPty({
    settings: Termios.sane().set({ IXOFF: true, ECHONL: true }),
  });
  for (const [enter, flag] of [[rawMode, "IXOFF"], [noEchoMode, "ECHONL"]]) {
    using _mode = enter(pty.slave);
    assertEquals(values(pty.slave, flag), [false], flag);
  }
});

test("what a program changed inside its mode is back after lendTerminal", async () => {
  using pty = userPty();
  using _mode = rawMode(pty.slave);
  tcsetattr(pty.slave, TCSANOW, tcgetattr(pty.slave).set({ VMIN: 7 }));
  await lendTerminal(() => {});
  assertEquals(values(pty.slave, "VMIN", "ICANON"), [7, false]);
});

test("a mode that starts while the terminal is lent gives way to the older one", async () => {
  using pty = userPty();
  using _outer = rawMode(pty.slave);
  const inner = await lendTerminal(() => noEchoMode(pty.slave));
  assertEquals(values(pty.slave, "ICANON"), [true]);
  inner.restore();
  assertEquals(values(pty.slave, "ICANON"), [false]);
});

test("a mode that found its settings in place still restores them", async () => {
  using pty = userPty();
  const before = tcgetattr(pty.slave);
  const hideEcho = () =>
    tcsetattr(pty.slave, TCSANOW, before.clone().set({ ECHO: false }));
  {
    using _mode = enterMode(pty.slave, (each) => each.set({ IXON: true }));
    await lendTerminal(hideEcho);
    assertEquals(tcgetattr(pty.slave).diff(before), []);
    hideEcho();
  }
  assertEquals(tcgetattr(pty.slave).diff(before), []);
});

test("what the program sets by itself in a mode comes back after an inner mode", () => {
  using pty = openPty();
  const before = tcgetattr(pty.slave);
  const outer = cbreakMode(pty.slave);
  const own = tcgetattr(pty.slave).set({ VINTR: "^G", IXON: false });
  tcsetattr(pty.slave, TCSANOW, own);
  rawMode(pty.slave).restore();
  assertEquals(tcgetattr(pty.slave).diff(own), []);
  outer.restore();
  assertEquals(tcgetattr(pty.slave).diff(before), []);
});

test("with signals off, a loan does not listen for SIGTERM either", async () => {
  const printed = await printedBy(`
    const { addSignalListener } = Deno;
    const heard = new Set();
    Deno.addSignalListener = (signal, listener) => {
      heard.add(signal);
      addSignalListener(signal, listener);
    };
    const { slave } = pty.openPty();
    for (const signals of [false, true]) {
      const mode = tty.rawMode(slave, { signals });
      await tty.lendTerminal(() => {});
      mode.restore();
      console.log(heard.has("SIGTERM"));
    }`);
  assertEquals(printed, "false\ntrue\n");
});
