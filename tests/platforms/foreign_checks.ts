// What only macOS and the BSDs do. run.ts runs this over each stand-in libc.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { system } from "../../ffi/libc.ts";
import { fromCString, toCString } from "../../ffi/memory.ts";
import * as tty from "../../mod.ts";
import { closeAll } from "../../src/io/syscalls.ts";
import { passOn } from "../../src/pty/master.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import { runStty } from "../../src/stty/command.ts";
import { text, utf8 } from "../support/bytes.ts";
import { assertFails, isPending } from "../support/errors.ts";
import { ABI_FIXTURES } from "../support/fixtures.ts";
import { output, tempPath } from "../support/programs.ts";
import { start, startScript } from "../support/session.ts";
import { test } from "../support/test.ts";
import { asSerialDevice, switchedOn, take } from "./model.ts";

const { os } = Deno.build;
const { constants } = ABI_FIXTURES.find((fixture) => fixture.os === os);
test("C-style code with this system's constants reaches the kernel", async () => {
  using pty = openPty();
  const settings = tty.tcgetattr(pty.slave);
  assertEquals([settings.abi.os, tty.ICANON, tty.CMSPAR], [
    os,
    constants.lflag.ICANON,
    undefined,
  ]);
  settings.c_lflag = settings.c_lflag & ~tty.ICANON | tty.NOFLSH;
  settings.c_cc[tty.VINTR] = tty._POSIX_VDISABLE;
  tty.tcsetattr(pty.slave, tty.TCSADRAIN, settings);
  const seen = await output("stty", ["-F", pty.name]);
  assert(/intr = <undef>[^]*-icanon noflsh/.test(seen), seen);
});

test("speeds are plain rates, also split ones", () => {
  using pty = openPty();
  tty.applySettings(
    pty.slave,
    tty.tcgetattr(pty.slave).set({ ispeed: tty.B1200, ospeed: 74880 }),
  );
  assertEquals(
    ["ispeed", "ospeed"].map((name) => tty.tcgetattr(pty.slave).get(name)),
    [1200, 74880],
  );
});

test("errors carry this system's numbers", () => {
  const loop = tempPath("loop");
  Deno.symlinkSync(loop, loop);
  assertEquals(
    assertFails(() => tty.openTerminal(loop), "ELOOP", "symbolic links").errno,
    constants.errno.ELOOP,
  );
});

test("a driver that drops a whole request has the one bad setting named", () => {
  using pty = openPty();
  using _serial = asSerialDevice();
  const wanted = tty.tcgetattr(pty.slave).set({
    ECHO: false,
    ospeed: 9_000_000,
    ispeed: 9_000_000,
  });
  assertEquals(
    assertThrows(
      () => tty.applySettings(pty.slave, wanted),
      tty.SettingsRefusedError,
    ).refused,
    ["ospeed", "ispeed"],
  );
  assertEquals(tty.tcgetattr(pty.slave).get("ECHO"), true);
});

test("a port's unusual rate, modem lines, and what needs Linux", async () => {
  using pty = openPty();
  using port = openSerial(pty.name, { baudRate: 74880 });
  assertEquals(port.settings.baudRate, 74880);
  port.configure({ baudRate: 9600 });
  using _serial = asSerialDevice();
  if (os === "darwin") {
    port.configure({ baudRate: 250000 });
    port.configure({ stopBits: 2 });
  }
  const before = port.settings;
  assertEquals(before.baudRate, os === "darwin" ? 250000 : 9600);
  assertThrows(
    () => port.configure({ baudRate: 9_000_000, hangUpOnClose: false }),
    tty.SettingsRefusedError,
    "baudRate",
  );
  assertThrows(
    () => port.configure({ parity: "mark" }),
    tty.SettingsRefusedError,
    "CMSPAR",
  );
  assertEquals(port.settings, before);
  for (const requestToSend of [true, false]) {
    port.setSignals({ requestToSend });
    assertEquals(port.getSignals().clearToSend, requestToSend);
  }
  await port.sendBreak(1);
  assertFails(() => port.getRs485(), "ENOTTY", "needs Linux");
  assertFails(() => openSerial(pty.name, { baudRate: 9600 }), "EBUSY");
});

test("a read of /dev/tty waits, and can be cancelled", async () => {
  await using session = startScript(`
    const terminal = tty.openTerminal();
    console.log(await terminal.read(new Uint8Array(9), { timeout: 20 }).catch(({ name }) => name));
    console.log("read", await terminal.read(new Uint8Array(9)));`);
  await session.expect("TimeoutError");
  await session.send("abc\r");
  await session.expect("read 4");
});

test("a child gets descriptors 0 to 2 only", async () => {
  const inheritable = system().open(toCString("/dev/null"), 0);
  await using session = start("sh", ["-c", "ls -1 /proc/$$/fd; :"]);
  closeAll(inheritable);
  assertEquals(await session.rest(), "0\r\n1\r\n2\r\n");
});

test("a compiled program spawns through a shell on macOS, and says that it cannot on a BSD", async () => {
  const { build } = Deno;
  Deno.build = { ...build, standalone: true };
  try {
    if (os !== "darwin") {
      return void assertFails(
        () => spawnPty("true"),
        "ENOTSUP",
        "deno executable",
      );
    }
    await using session = start("sh", ["-c", "pwd >/dev/tty"], { cwd: "/usr" });
    assertEquals(await session.rest(), "/usr\r\n");
  } finally {
    Deno.build = build;
  }
});

const ON_MACOS = { lacks: os === "darwin" ? [] : ["macOS"] };

test(
  "spawnPty starts a shell, with no variable's value among its arguments",
  ON_MACOS,
  async () => {
    const libc = system();
    const { posix_spawn } = libc;
    const started = [];
    libc.posix_spawn = (...args) => {
      const [, path, , , words] = args;
      started.push([fromCString(path), text(words).includes("hunter2")]);
      return posix_spawn(...args);
    };
    await using session = start("sh", ["-c", 'echo "$KEY $BASH"; read x'], {
      env: { KEY: "hunter2" },
    });
    libc.posix_spawn = posix_spawn;
    await session.expect(/hunter2 \/.*sh/);
    assertEquals(started, [["/bin/bash", false]]);
    assertEquals(session.terminal.foregroundProgram, "sh");
  },
);

test("a bad #! line ends the program with 127", ON_MACOS, async () => {
  const path = tempPath("orphan");
  Deno.writeTextFileSync(path, "#!/no/such/shell\n", { mode: 0o755 });
  await using session = start(path);
  await session.expect("orphan");
  assertEquals((await session.terminal.status).code, 127);
});

test("only ttyname searches /dev", ON_MACOS, async () => {
  using pty = openPty();
  take("dev_searches");
  {
    using port = openSerial(pty.name, { baudRate: 9600 });
    port.flush();
    await port.drain();
  }
  const key = tty.readKey({ fd: pty.slave });
  await pty.master.write("k");
  assertEquals([(await key).key, take("dev_searches")], ["k", 0]);
  assertEquals([tty.ttyname(pty.slave), take("dev_searches")], [pty.name, 1]);
});

test("a system that has no pty left says so", () => {
  using _limit = switchedOn("pty_limit");
  assertThrows(() => openPty(), tty.TermiosError, "has none left");
});

test("stty says so when a port will not keep its settings", () => {
  using pty = openPty();
  using _serial = asSerialDevice();
  runStty(["-f", pty.name, "-echo"], () => {});
  pty.slave.close();
  assertThrows(
    () => runStty(["-f", pty.name, "-echo"], () => {}),
    tty.SettingsRefusedError,
    "nothing has it open",
  );
});

test(
  "a custom rate survives settings, modes and stty, and never drops to 9600",
  ON_MACOS,
  () => {
    using pty = openPty();
    using _serial = asSerialDevice();
    take("lowest_rate");
    using port = openSerial(pty.name, { baudRate: 250000, exclusive: false });
    port.configure({ stopBits: 2 });
    assertEquals([port.settings.baudRate, take("lowest_rate")], [
      250000,
      230400,
    ]);
    tty.applySettings(port, tty.tcgetattr(port).set({ ICANON: true }));
    tty.cbreakMode(port).restore();
    runStty(["-f", pty.name, "echo"], () => {});
    assertEquals([port.settings.baudRate, take("lowest_rate")], [
      250000,
      250000,
    ]);
    assert(tty.tcgetattr(port).get("ECHO"));
  },
);

test("closing a port does not cut off the last write", ON_MACOS, async () => {
  for (const flowControl of ["none", "software"]) {
    using pty = openPty();
    using _serial = asSerialDevice();
    take("bytes_cut_off");
    const port = openSerial(pty.name, { baudRate: 9600, flowControl });
    pty.slave.close();
    await port.write("x".repeat(100));
    await new Promise((resolve) => setTimeout(resolve));
    port.close();
    assertEquals(take("bytes_cut_off"), 0);
  }
});

test(
  "a read during a drain does not wait for it, and a drain waits for CTS",
  ON_MACOS,
  async () => {
    using pty = openPty();
    using _serial = asSerialDevice();
    using port = openSerial(pty.name, { baudRate: 9600 });
    await port.write("x".repeat(300));
    take("ioctls_blocked");
    let drained = port.drain();
    assert(await isPending(drained, 20));
    // The model would count the master's own look at its settings.
    await passOn(pty.master, utf8("a"));
    await port.readUntil("a");
    await drained;
    assertEquals(take("ioctls_blocked"), 0);

    port.configure({ flowControl: "hardware" });
    port.setSignals({ requestToSend: false });
    await port.write("x");
    drained = port.drain();
    assert(await isPending(drained));
    port.setSignals({ requestToSend: true });
    await drained;
  },
);
