import { assertEquals, assertThrows } from "@std/assert";
import { libc } from "../../ffi/mod.ts";
import { SettingsRefusedError, tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import { runStty } from "../../src/stty/command.ts";
import {
  isBreaking,
  lineStates,
  needs,
  refuseFlock,
  refuseSerialInfo,
} from "./shim.ts";
import { assertFails } from "../support/errors.ts";
import { ABI_FIXTURES } from "../support/fixtures.ts";
import { test } from "../support/test.ts";

test("a nearby rate is reported, and a far one refused", { needs }, () => {
  using pty = openPty();
  using port = openSerial(pty.name, { baudRate: 74880 });
  assertEquals(port.settings.baudRate, 75000);
  assertThrows(
    () => port.configure({ baudRate: 2_200_000 }),
    SettingsRefusedError,
    "baudRate 2200000",
  );
  assertEquals(port.settings.baudRate, 75000);
});

test("a refusal is named, and leaves the port as it was and unlocked", {
  needs,
}, () => {
  using pty = openPty();
  const before = tcgetattr(pty.slave);
  const error = assertThrows(
    () => openSerial(pty.name, { baudRate: 2_200_000, stopBits: 2 }),
    SettingsRefusedError,
    "refused baudRate 2200000",
  );
  assertEquals([error.refused.toSorted(), tcgetattr(pty.slave).diff(before)], [[
    "ispeed",
    "ospeed",
  ], []]);
  openSerial(pty.name, { baudRate: 9600 }).close();
});

test(
  "RS-485 settings reach the driver's struct, and what it drops is refused",
  { needs },
  () => {
    const { ioctl, rs485 } =
      ABI_FIXTURES.find(({ os }) => os === "linux").constants;
    using pty = openPty();
    using port = openSerial(pty.name, { baudRate: 9600 });
    port.setRs485({ rtsOnSend: false, delayBeforeSend: 2, delayAfterSend: 3 });
    const struct = new Uint32Array(8);
    libc().ioctl(port.fd, BigInt(ioctl.TIOCGRS485), struct);
    const flags = rs485.SER_RS485_ENABLED | rs485.SER_RS485_RTS_AFTER_SEND |
      rs485.SER_RS485_TERMINATE_BUS;
    assertEquals([...struct.subarray(0, 3)], [flags, 2, 3]);

    const error = assertThrows(
      () => port.setRs485({ receiveWhileSending: true, delayAfterSend: 500 }),
      SettingsRefusedError,
    );
    assertEquals(error.refused, ["receiveWhileSending", "delayAfterSend"]);
    assertThrows(() => port.setRs485({ delayBeforeSend: -1 }), RangeError);
    assertEquals(port.getRs485(), {
      enabled: true,
      rtsOnSend: false,
      receiveWhileSending: false,
      delayBeforeSend: 2,
      delayAfterSend: 3,
    });
    port.setRs485({ enabled: false });
    assertEquals(port.getRs485().enabled, false);
  },
);

test(
  "two lines move in one step, and a line that is left out stays",
  { needs },
  () => {
    using pty = openPty();
    using port = openSerial(pty.name, { baudRate: 9600 });
    for (
      const [dataTerminalReady, requestToSend] of [
        [false, true],
        [true, false],
        [, true],
        [false],
        [false, false],
      ]
    ) {
      port.setSignals({ dataTerminalReady, requestToSend });
    }
    assertEquals(lineStates(), ["RTS", "DTR", "both", "RTS", "none"]);
  },
);

test(
  "lowLatency sets one flag of the driver's, and only when it is asked for",
  {
    needs,
  },
  () => {
    const { ioctl } = ABI_FIXTURES.find(({ os }) => os === "linux").constants;
    using pty = openPty();
    const infoAfter = (lowLatency) => {
      using port = openSerial(pty.name, { baudRate: 9600, lowLatency });
      const struct = new Uint32Array(18);
      libc().ioctl(port.fd, BigInt(ioctl.TIOCGSERIAL), struct);
      return [...struct];
    };
    const before = infoAfter(undefined);
    const flagged = before.with(4, 0x2040);
    assertEquals(before[4], 0x40);
    assertEquals([false, true, false].map(infoAfter), [
      before,
      flagged,
      flagged,
    ]);
  },
);

test(
  "lowLatency passes over a driver that lacks it, and reports any other failure",
  {
    needs,
  },
  () => {
    const { errno } = ABI_FIXTURES.find(({ os }) => os === "linux").constants;
    using pty = openPty();
    const open = () =>
      openSerial(pty.name, { baudRate: 9600, lowLatency: true });
    refuseSerialInfo(errno.EPERM);
    assertFails(open, "EPERM", "lowLatency");
    for (const code of [errno.ENOTTY, errno.EINVAL, errno.EOPNOTSUPP, 0]) {
      refuseSerialInfo(code);
      open().close();
    }
  },
);

test("stty accepts the rates that a port accepts", { needs }, () => {
  using pty = openPty();
  const printed = [];
  runStty(["-F", pty.name, "74880"], () => {});
  runStty(["-F", pty.name, "speed"], (line) => printed.push(line));
  assertEquals(printed, ["75000"]);
  assertThrows(
    () => runStty(["-F", pty.name, "2200000"], () => {}),
    SettingsRefusedError,
  );
});

test("a close ends a break", { needs }, () => {
  using pty = openPty();
  using port = openSerial(pty.name, { baudRate: 9600 });
  port.setSignals({ break: true });
  assertEquals(isBreaking(), true);
  port.close();
  assertEquals(isBreaking(), false);
});

test(
  "an open that fails at its last step leaves no TIOCEXCL",
  { needs },
  () => {
    const TIOCGEXCL = 0x80045440n;
    const { errno } = ABI_FIXTURES.find(({ os }) => os === "linux").constants;
    using pty = openPty();
    using _noFlock = refuseFlock();
    const isExclusive = () => {
      const flag = new Int32Array(1);
      assertEquals(libc().ioctl(pty.slave.fd, TIOCGEXCL, flag), 0);
      return flag[0] === 1;
    };
    const open = () =>
      openSerial(pty.name, { baudRate: 9600, lowLatency: true });
    refuseSerialInfo(errno.EPERM);
    try {
      assertFails(open, "EPERM");
    } finally {
      refuseSerialInfo(0);
    }
    assertEquals(isExclusive(), false);
    using _port = open();
    assertEquals(isExclusive(), true);
  },
);

test(
  "an RS-485 setting that the driver forces is refused only if it was given",
  { needs },
  () => {
    using pty = openPty();
    using port = openSerial(pty.name, { baudRate: 9600 });
    const forcing = { delayBeforeSend: 32 };
    port.setRs485(forcing);
    assertEquals(port.getRs485().receiveWhileSending, true);
    assertThrows(
      () => port.setRs485({ ...forcing, receiveWhileSending: false }),
      SettingsRefusedError,
      "receiveWhileSending",
    );
  },
);
