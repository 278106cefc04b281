import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { libc } from "../../ffi/mod.ts";
import {
  ABIS,
  applySettings,
  cfmakeraw,
  SettingsRefusedError,
  tcgetattr,
  TCSADRAIN,
  TCSAFLUSH,
  TCSANOW,
  tcsetattr,
  Termios,
} from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { seededRandom, utf8 } from "../support/bytes.ts";
import { assertFails } from "../support/errors.ts";
import { output } from "../support/programs.ts";
import { newPtySettings, readText, Session } from "../support/session.ts";
import { test } from "../support/test.ts";

test("Termios.sane() is what a new pty has", { needs: ["Linux"] }, () => {
  using pty = openPty();
  assertEquals(tcgetattr(pty.slave).diff(newPtySettings()), []);
});

test(
  "what we set, stty sees, and the other way round",
  { needs: ["GNU stty"] },
  async () => {
    using pty = openPty();
    tcsetattr(
      pty.slave,
      TCSANOW,
      tcgetattr(pty.slave).set({ ECHO: false, VINTR: "^G", ospeed: 9600 }),
    );
    assertMatch(
      await output("stty", ["-F", pty.name]),
      /^speed 9600 baud;.*\nintr = \^G;\n[^]*\n-echo\n$/,
    );
    const into = tcgetattr(pty.slave);
    await output("stty", ["-F", pty.name, "tab3", "min", "7", "115200"]);
    assert(tcgetattr(pty.slave.fd, into) === into);
    assertEquals(["TABDLY", "VMIN", "ispeed"].map((name) => into.get(name)), [
      "TAB3",
      7,
      115200,
    ]);
  },
);

test("bits with no name survive a get and a set", {
  needs: ["every termios bit"],
}, () => {
  using pty = openPty();
  const settings = tcgetattr(pty.slave);
  settings.c_iflag |= 1 << 20;
  settings.c_cc[18] = 42;
  tcsetattr(pty.slave, TCSANOW, settings);
  tcsetattr(pty.slave, TCSANOW, tcgetattr(pty.slave));
  assertEquals(tcgetattr(pty.slave).toBytes(), settings.toBytes());
});

for (
  const [name, when, expected] of [["TCSANOW", TCSANOW, "early\n"], [
    "TCSADRAIN",
    TCSADRAIN,
    "early\n",
  ], ["TCSAFLUSH", TCSAFLUSH, "late\n"]]
) {
  test(`after ${name}, the first line read is ${expected.trim()}`, async () => {
    using pty = openPty();
    await pty.master.write(utf8("early\n"));
    await new Session(pty.master).expect("early\r\n");
    tcsetattr(pty.slave, when, tcgetattr(pty.slave).set({ ECHO: false }));
    await pty.master.write(utf8("late\n"));
    assertEquals(await readText(pty.slave), expected);
    assertEquals(tcgetattr(pty.slave).get("ECHO"), false);
  });
}

test("cfmakeraw makes the changes that libc's makes", {
  needs: ["a real libc"],
}, () => {
  const random = seededRandom(1);
  for (let round = 0; round < 200; round++) {
    const struct = random.bytes(new Termios().toBytes().length);
    // macOS's clears the top half of a 64-bit word, where no flag is.
    const { offset, size } = new Termios().abi.termios.fields.c_lflag;
    struct.fill(0, offset + 4, offset + size);
    const ours = Termios.fromBytes(struct);
    cfmakeraw(ours);
    libc().cfmakeraw(struct);
    assertEquals(ours.toBytes(), struct);
  }
});

test("applySettings names what was refused, and changes nothing", {
  needs: ["Linux"],
}, () => {
  using pty = openPty({ settings: Termios.sane().set({ ECHO: false }) });
  const before = tcgetattr(pty.slave);
  for (
    const [changes, refused] of [
      [{ PARENB: true, ECHO: true }, ["PARENB"]],
      [{ PARENB: true }, ["PARENB"]],
      [{ CSIZE: "CS7", CREAD: false, VMIN: 3 }, ["CSIZE", "CREAD"]],
    ]
  ) {
    const error = assertThrows(
      () => applySettings(pty.slave, before.clone().set(changes)),
      SettingsRefusedError,
      refused[0],
    );
    assertEquals(error.refused, refused);
    assertEquals(tcgetattr(pty.slave).toBytes(), before.toBytes());
  }
  applySettings(pty.slave, before.clone().set({ ECHO: true }), {
    when: TCSAFLUSH,
  });
  assertEquals(tcgetattr(pty.slave).get("ECHO"), true);
});

test("a descriptor that is closed is named in the error", () => {
  const error = assertFails(
    () => tcgetattr(9999),
    "EBADF",
    "descriptor 9999 is not open",
  );
  assertEquals([error.errno, error.syscall, error.name], [
    9,
    "tcgetattr",
    "TermiosError",
  ]);
  assertEquals(
    assertFails(() => tcsetattr(9999, TCSANOW, Termios.sane()), "EBADF")
      .syscall,
    "tcsetattr",
  );
  assertFails(() => applySettings(-1, Termios.sane()), "EBADF");
});

test("bad arguments never reach C", () => {
  using pty = openPty();
  using file = Deno.openSync("/dev/null");
  const before = tcgetattr(pty.slave);
  const raw = before.clone().set({ ICANON: false });
  const foreign = Termios.sane(
    Deno.build.os === "darwin" ? ABIS.linux : ABIS.darwin,
  );
  // Each of these would reach the pty, if it were cut down to 32 bits.
  for (const fd of [pty.slave.fd + 0.5, pty.slave.fd + 2 ** 32, NaN]) {
    assertThrows(() => tcsetattr(fd, TCSANOW, raw), RangeError, String(fd));
  }
  for (
    const fd of [String(pty.slave.fd), null, undefined, {}, { fd: "0" }, file]
  ) {
    assertThrows(() => tcsetattr(fd, TCSANOW, raw), TypeError, "descriptor");
  }
  for (const when of [3, -1, 0.5, NaN, 2 ** 32, "0", undefined]) {
    assertThrows(
      () => tcsetattr(pty.slave, when, raw),
      Error,
      "TCSANOW, TCSADRAIN, TCSAFLUSH",
    );
  }
  assertThrows(
    () => tcsetattr(pty.slave, TCSANOW, foreign),
    TypeError,
    "fromJSON",
  );
  assertThrows(() => tcgetattr(pty.slave, foreign), TypeError, foreign.abi.os);
  assertThrows(
    () => tcsetattr(pty.slave, TCSANOW, raw.toBytes()),
    TypeError,
    "not a Termios",
  );
  assertEquals(tcgetattr(pty.slave).diff(before), []);
});
