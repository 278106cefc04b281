import { assertEquals, assertThrows } from "@std/assert";
import { libc } from "../../ffi/mod.ts";
import * as tty from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { formatStty, parseStty } from "../../src/stty/mod.ts";
import { test } from "../support/test.ts";

const LINUX = { needs: ["Linux", "termios2"] };
const RATES = Object.keys(tty).filter((name) => /^B[1-9]/.test(name)).map((
  name,
) => tty[name]).filter((rate) => rate >= 1200 && ![1800, 7200].includes(rate));
const USUAL = tty.CS8 | tty.CLOCAL | tty.CREAD;
const rateOf = (pty) => tty.tcgetattr(pty.slave).get("ospeed");

test(
  "a rate in c_cflag is refused with a pointer to cfsetspeed, for every rate that its bits show",
  LINUX,
  () => {
    const ways = [
      (settings, rate) => settings.c_cflag = rate | USUAL,
      (settings, rate) => {
        settings.c_cflag &= ~tty.CBAUD;
        settings.c_cflag |= rate;
      },
    ];
    // The second start is that of a real port, which has every bit of B1200 on.
    for (const start of [{}, { ospeed: 9600, HUPCL: true, CLOCAL: true }]) {
      using pty = openPty({ settings: tty.Termios.sane().set(start) });
      const before = tty.tcgetattr(pty.slave);
      for (
        const [rate, way] of RATES.flatMap((rate) =>
          ways.map((way) => [rate, way])
        )
      ) {
        for (const settings of [before.clone(), new tty.Termios()]) {
          way(settings, rate);
          assertThrows(
            () => tty.tcsetattr(pty.slave, tty.TCSANOW, settings),
            RangeError,
            "cfsetspeed",
          );
          assertThrows(
            () => tty.applySettings(pty.slave, settings.clone()),
            RangeError,
            "cfsetspeed",
          );
        }
        assertThrows(
          () =>
            tty.enterMode(pty.slave, (settings) => way(settings, rate), {
              signals: false,
            }),
          RangeError,
          "cfsetspeed",
        );
      }
      assertEquals(tty.tcgetattr(pty.slave).diff(before), []);
    }
  },
);

test(
  "setting the speed afterwards, copying c_cflag and hanging up on purpose all work",
  LINUX,
  () => {
    const slow = tty.Termios.sane().set({ ospeed: 19200, CSTOPB: true });
    const ways = [
      [4800, (settings) => {
        settings.c_cflag = USUAL | tty.HUPCL;
        tty.cfsetspeed(settings, 4800);
      }],
      [19200, (settings) => settings.c_cflag = slow.c_cflag],
      [0, (settings) => tty.cfsetospeed(settings, tty.B0)],
      [0, (settings) => settings.c_cflag = tty.B0 | USUAL],
      [0, (settings) => settings.c_cflag &= ~(tty.CBAUD | tty.HUPCL)],
      [0, (settings) => settings.set({ ospeed: 0 })],
      [0, (settings) => {
        tty.cfsetspeed(settings, 0);
        settings.c_cflag = USUAL | tty.HUPCL;
      }],
    ];
    for (const [rate, way] of ways) {
      using pty = openPty({
        settings: tty.Termios.sane().set({ HUPCL: true }),
      });
      const settings = tty.tcgetattr(pty.slave);
      way(settings);
      tty.tcsetattr(pty.slave, tty.TCSANOW, settings);
      assertEquals(rateOf(pty), rate);
    }
  },
);

test(
  "a raw word with a speed is judged by its own bits",
  LINUX,
  () => {
    for (const [cflag, rate] of [[0xfe, 19200], [0xbc, 4800], [0x8b0, 0]]) {
      using pty = openPty();
      const settings = tty.tcgetattr(pty.slave);
      settings.c_cflag = cflag;
      tty.tcsetattr(pty.slave, tty.TCSANOW, settings);
      assertEquals(rateOf(pty), rate);
    }
    using pty = openPty();
    const wrong = tty.Termios.sane();
    wrong.c_cflag = tty.B9600 | USUAL;
    const copy = tty.Termios.fromBytes(wrong.toBytes());
    assertThrows(() => tty.applySettings(pty.slave, copy), RangeError, "B9600");
  },
);

test(
  "a terminal that another program left with such bits still takes a mode",
  LINUX,
  () => {
    using pty = openPty();
    const wrong = tty.tcgetattr(pty.slave);
    wrong.c_cflag |= tty.B115200;
    libc().tcsetattr(pty.slave.fd, tty.TCSANOW, wrong.toBytes());
    const before = tty.tcgetattr(pty.slave);
    assertEquals(before.c_cflag & tty.B115200, tty.B115200);
    tty.rawMode(pty.slave).restore();
    tty.tcsetattr(pty.slave, tty.TCSANOW, before);
    assertEquals(tty.tcgetattr(pty.slave).diff(before), []);
  },
);

test(
  "a speed of 0 that was read or saved is taken, though it has the bits of B1200",
  LINUX,
  () => {
    const hungUp = tty.Termios.sane().set({ HUPCL: true, ospeed: 0 });
    using source = openPty({ settings: hungUp });
    tty.rawMode(source.slave).restore();
    const values = [
      hungUp.clone(),
      tty.tcgetattr(source.slave),
      tty.tcgetattr(source.slave, tty.Termios.sane()),
      tty.Termios.fromBytes(hungUp.toBytes()),
      tty.Termios.fromJSON(JSON.stringify(hungUp)),
      parseStty(formatStty(hungUp, "save"), tty.Termios.sane()),
      parseStty("hupcl 0", tty.Termios.sane()),
    ];
    for (const settings of values) {
      using pty = openPty();
      settings.c_cflag |= tty.CLOCAL;
      tty.applySettings(pty.slave, settings);
      assertEquals(rateOf(pty), 0);
    }
  },
);

test("a speed of 0 that was replaced excuses no later one", LINUX, () => {
  using pty = openPty();
  const settings = tty.Termios.sane().set({ ospeed: 0 }).set({ ospeed: 9600 });
  settings.c_cflag = tty.B2400 | USUAL;
  assertThrows(
    () => tty.applySettings(pty.slave, settings),
    RangeError,
    "B2400",
  );
});
