// On ptys, which ignore parity, breaks and modem lines. uart/ covers those.

import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { sleepSync } from "../../ffi/readiness.ts";
import {
  applySettings,
  SettingsRefusedError,
  tcflow,
  tcgetattr,
  TCOOFF,
  TCOON,
  TermiosError,
} from "../../mod.ts";
import { duplicate } from "../../src/calls/fd.ts";
import { closeAll } from "../../src/io/syscalls.ts";
import { openPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import { ALL_BYTES, seededRandom, utf8 } from "../support/bytes.ts";
import { assertFails, failure, isPending } from "../support/errors.ts";
import {
  DENO,
  denoRun,
  output,
  printedBy,
  run,
  script,
  specifier,
} from "../support/programs.ts";
import { eventually, readText, startScript } from "../support/session.ts";
import { has, test } from "../support/test.ts";
import { connected } from "./line.ts";

const LINUX = { needs: ["Linux"] };

test("all 256 byte values pass both ways", async () => {
  using line = connected();
  await line.far.write(ALL_BYTES);
  assertEquals(await line.port.readExactly(256), ALL_BYTES);
  await new Blob([ALL_BYTES]).stream().pipeTo(line.port.writable);
  assertEquals(await line.far.readExactly(256), ALL_BYTES);
});

test("settings reach the driver, and configure changes only those given", {
  needs: ["termios2", "GNU stty"],
}, async () => {
  using line = connected({
    stopBits: 2,
    flowControl: "hardware",
    hangUpOnClose: false,
    exclusive: false,
  });
  const words = new Set(
    (await output("stty", ["-a", "-F", line.pty.name])).split(/\s+/),
  );
  assertEquals(
    ["9600", "cstopb", "crtscts", "-hupcl", "clocal", "-ixon", "-icanon"]
      .filter((word) => !words.has(word)),
    [],
  );
  line.port.configure({ baudRate: 74880, flowControl: "software" });
  assertEquals(line.port.settings, {
    baudRate: 74880,
    dataBits: 8,
    parity: "none",
    stopBits: 2,
    flowControl: "software",
    hangUpOnClose: false,
  });
});

test(
  "XOFF holds writes until XON, and a held write can time out",
  LINUX,
  async () => {
    using line = connected({ flowControl: "software" });
    await line.far.write(utf8("\x13a"));
    assertEquals(await readText(line.port), "a");
    assertEquals(
      (await failure(line.port.write(utf8("never"), { timeout: 20 }))).name,
      "TimeoutError",
    );
    const written = line.port.write(utf8("held"));
    const drained = line.port.drain();
    assert(await isPending(drained));
    await line.far.write(utf8("\x11"));
    await Promise.all([written, drained]);
    assertEquals(await readText(line.far), "held");
  },
);

test("a pty has no wire, and so takes any framing", LINUX, async () => {
  using line = connected({ dataBits: 7, parity: "even" });
  const framing =
    () => [line.port.settings.dataBits, line.port.settings.parity];
  assertEquals(framing(), [7, "even"]);
  line.port.configure({ parity: "mark" });
  assertEquals(framing(), [7, "mark"]);
  await line.far.write(ALL_BYTES);
  assertEquals(await line.port.readExactly(256), ALL_BYTES);
  const strict = tcgetattr(line.port).set({ PARENB: true, ECHO: true });
  assertThrows(() => applySettings(line.port, strict), SettingsRefusedError);
});

test(
  "after an unplug, each error names the port and says that it has gone",
  LINUX,
  async () => {
    using line = connected();
    const { port } = line;
    line.far.close();
    const calls = [
      () => port.write("a"),
      () => port.drain(),
      () => port.sendBreak(),
      () => port.readUntil("a"),
      () => port.settings,
      () => port.inputQueued,
      () => port.configure({ baudRate: 300 }),
      () => port.getSignals(),
      () => port.setSignals({ requestToSend: true }),
      () => port.flush(),
      ...has("TIOCGRS485") ? [() => port.getRs485()] : [],
    ];
    for (const call of calls) {
      await assertRejects(
        async () => await call(),
        Error,
        `${port.path} has gone`,
      );
    }
  },
);

test("writes and drains settle in the order in which they were asked for", async () => {
  using line = connected({ baudRate: 115200 });
  const { below, pick } = seededRandom(3);
  for (let round = 0; round < 40; round++) {
    const settled = [];
    // The first write then has to let the event loop turn.
    sleepSync(pick([0, 4]));
    const calls = Array.from({ length: 6 }, (_, index) => {
      const call = below(3)
        ? line.port.write("x".repeat(below(3)))
        : line.port.drain();
      return call.then(() => settled.push(index));
    });
    await Promise.all(calls);
    assertEquals(settled, [0, 1, 2, 3, 4, 5], `round ${round}`);
  }
});

test(
  "a port is exclusive until it is closed, and a second open changes nothing",
  { needs: [...LINUX.needs, "flock"] },
  async () => {
    using line = connected();
    const { name } = line.pty;
    const isFree = async () =>
      (await run("flock", ["-n", name, "true"])).code === 0;
    assertFails(
      () => openSerial(name, { baudRate: 300 }),
      "EBUSY",
      "close the program that holds it",
    );
    assertEquals([line.port.settings.baudRate, await isFree()], [9600, false]);
    // A copy of the descriptor, as a mode holds, must not keep the lock.
    const copy = duplicate("copy", line.port.fd);
    line.port.close();
    assertEquals(await isFree(), true);
    closeAll(copy);
    using _first = openSerial(name, { baudRate: 300, exclusive: false });
    using _second = openSerial(name, { baudRate: 300, exclusive: false });
  },
);

test("a port never becomes the controlling terminal", LINUX, async () => {
  using pty = openPty();
  const main = script(`
    import { openSerial } from ${
    JSON.stringify(import.meta.resolve("../../src/serial/mod.ts"))
  };
    openSerial(Deno.args[0], { baudRate: 9600 });
    try { tty.openTerminal() } catch (error) { console.log(error.code) }`);
  assertEquals(
    await output(DENO, [...denoRun(main), pty.name], { detached: true }),
    "ENXIO\n",
  );
});

test("each failure to open says what to do", LINUX, async () => {
  assertFails(
    () => openSerial("/dev/no-such-port", { baudRate: 9600 }),
    "ENOENT",
    "plugged in",
  );
  assertFails(
    () => openSerial("/dev/null", { baudRate: 9600 }),
    "ENOTTY",
    "listSerialPorts",
  );
  using pty = openPty();
  Deno.chmodSync(pty.name, 0);
  const main = script(`
    import { openSerial } from ${
    JSON.stringify(import.meta.resolve("../../src/serial/mod.ts"))
  };
    const { seteuid } = Deno.dlopen("libc.so.6", { seteuid: { parameters: ["u32"], result: "i32" } }).symbols;
    seteuid(65534);
    try { openSerial(Deno.args[0], { baudRate: 9600 }) } catch (error) { console.log(error.code, /join the group/.test(error)) }
    seteuid(0); // to write the coverage data at exit`);
  assertEquals(
    await output(DENO, [...denoRun(main), pty.name]),
    "EACCES true\n",
  );
});

test("bad options are refused before the port is opened", () => {
  for (
    const [options, part] of [
      [undefined, "expected an object"],
      [{}, "baudRate is missing"],
      [{ baudRate: 0 }, "baudRate"],
      [{ baudRate: "9600" }, "not a number"],
      [{ baudRate: 9600, dataBits: 9 }, "dataBits"],
      [{ baudRate: 9600, parity: "E" }, '"even"'],
      [{ baudRate: 9600, stopBits: 1.5 }, "stopBits"],
      [{ baudRate: 9600, flowcontrol: "none" }, '"flowControl"'],
      [
        { baudRate: 9600, timeout: 1 },
        '"exclusive", "lowLatency", "defaultTimeout"',
      ],
      [{ baudRate: 9600, exclusive: 1 }, "exclusive"],
      [{ baudRate: 9600, checkParity: 0 }, "checkParity"],
    ]
  ) assertThrows(() => openSerial("/dev/no-such-port", options), Error, part);
});

test("a pty has no modem lines and no RS-485, and says so", {
  needs: ["Linux", "TIOCGRS485"],
}, async () => {
  using line = connected();
  assertFails(() => line.port.getSignals(), "ENOTTY", "no modem lines");
  assertFails(
    () => line.port.setSignals({ requestToSend: false }),
    "ENOTTY",
    "no modem lines",
  );
  assertFails(() => line.port.setRs485(), "ENOTTY", "no RS-485");
  assertThrows(
    () => line.port.setSignals({ dtr: true }),
    RangeError,
    "dataTerminalReady",
  );
  await assertRejects(() => line.port.sendBreak(-1), RangeError);
});

test("inputQueued counts, and flush drops", async () => {
  using line = connected();
  await line.far.write(utf8("stale"));
  await eventually(() => line.port.inputQueued === 5);
  line.port.flush("output");
  assertEquals([line.port.inputQueued, line.port.outputQueued], [5, 0]);
  line.port.flush();
  await line.far.write(utf8("fresh"));
  assertEquals(await readText(line.port), "fresh");
});

test("an unplug ends a pending read, unlike a timeout", async () => {
  using line = connected();
  assertEquals(
    (await failure(readText(line.port, { timeout: 10 }))).name,
    "TimeoutError",
  );
  const read = readText(line.port, { timeout: 20_000 });
  line.far.close();
  assertEquals(await read, null);
  await assertRejects(() => line.port.write(utf8("a")), TermiosError);
  await assertRejects(() => line.port.drain(), TermiosError);
});

test("close settles a read, a write, a drain and a break", LINUX, async () => {
  using line = connected();
  const { port } = line;
  tcflow(port, TCOOFF);
  const read = readText(port);
  const others = Promise.all(
    [port.write(utf8("a")), port.drain(), port.sendBreak()].map(failure),
  );
  assert(await isPending(others));
  port.close();
  assertEquals([await read, ...(await others).map(({ code }) => code)], [
    null,
    "EBADF",
    "EBADF",
    "EBADF",
  ]);
  assertFails(() => port.settings, "EBADF", "closed");
  await assertRejects(() => port.closed, TermiosError, "during a write");
});

test(
  "an ordinary user is refused while the holder lives, and let in once it is killed",
  { needs: ["Linux", "root", "a native Deno"] },
  async () => {
    using pty = openPty();
    Deno.chmodSync(pty.name, 0o666);
    const open = `const { openSerial } = await import(${
      specifier("src/serial/mod.ts")
    });
    const open = (exclusive) => openSerial(${
      JSON.stringify(pty.name)
    }, { baudRate: 9600, exclusive });`;
    const attempts = () =>
      printedBy(`${open}
    const { seteuid } = Deno.dlopen("libc.so.6", { seteuid: { parameters: ["u32"], result: "i32" } }).symbols;
    seteuid(65534);
    for (const exclusive of [true, false]) {
      try { open(exclusive).close(); console.log("open") } catch ({ code }) { console.log(code) }
    }
    seteuid(0);`);
    await using holder = startScript(
      `${open} open(true); console.log("held"); setInterval(() => {}, 1000);`,
    );
    await holder.expect("held");
    assertEquals(await attempts(), "EBUSY\nEBUSY\n");
    holder.terminal.kill("SIGKILL");
    await holder.terminal.status;
    assertEquals(await attempts(), "open\nopen\n");
  },
);

test("connected turns false on an unplug or a close, and takes no input", async () => {
  using line = connected();
  using other = connected();
  await line.far.write("ab");
  await line.port.readUntil("a");
  await line.far.write("c");
  await eventually(() => line.port.inputQueued === 2);
  assertEquals([line.port.connected, await line.port.readUntil("c")], [
    true,
    "bc",
  ]);
  line.far.close();
  other.port.close();
  assertEquals([line.port.connected, other.port.connected], [false, false]);
});

test("a port starts from a known state, whatever was left on it", () => {
  using pty = openPty();
  const stale = {
    INPCK: true,
    IGNPAR: true,
    IMAXBEL: true,
    IXANY: true,
    VSTART: 1,
    VSTOP: 2,
  };
  applySettings(pty.slave, tcgetattr(pty.slave).set(stale));
  using port = openSerial(pty.name, {
    baudRate: 9600,
    flowControl: "software",
  });
  assertEquals(Object.keys(stale).map((name) => tcgetattr(port).get(name)), [
    false,
    false,
    false,
    false,
    0x11,
    0x13,
  ]);
});

test("lowLatency must be a boolean, and a pty, which has no such setting, takes it", async () => {
  using pty = openPty();
  const open = (lowLatency) =>
    openSerial(pty.name, { baudRate: 9600, lowLatency });
  assertThrows(() => open(1), TypeError, "lowLatency");
  using port = open(true);
  await pty.master.write("ok");
  assertEquals(await port.readUntil("k"), "ok");
});

test("closed resolves after a close, and await using frees the port", async () => {
  using line = connected();
  const { closed } = line.port;
  assert(await isPending(closed));
  {
    await using _port = line.port;
  }
  assertEquals([await closed, line.port.fd], [undefined, -1]);
  const again = openSerial(line.pty.name, { baudRate: 9600 });
  again.close();
  await again.closed;
  await again[Symbol.asyncDispose]();
});

test("closed tells of an unplug while nothing reads, and takes no input", async () => {
  using line = connected();
  using late = connected();
  const { closed } = line.port;
  await line.far.write("ab");
  assert(await isPending(closed));
  assertEquals(await line.port.readUntil("b"), "ab");
  line.far.close();
  late.far.close();
  await Promise.all([closed, late.port.closed]);
  assertEquals(line.port.connected, false);
});

test("only a port whose closed was asked for keeps the process alive", async () => {
  using pty = openPty();
  const open = `const { openSerial } = await import(${
    specifier("src/serial/mod.ts")
  });
    const port = openSerial("${pty.name}", { baudRate: 9600 });`;
  await printedBy(open);
  const printed = printedBy(
    `${open} await port.write("!"); await port.closed; console.log("gone")`,
  );
  await pty.master.readUntil("!");
  pty.master.close();
  assertEquals(await printed, "gone\n");
});

test("every error of a port names its path, and an abort keeps its reason", {
  needs: ["Linux", "TIOCGRS485"],
}, async () => {
  using line = connected({ defaultTimeout: 0 });
  const { port } = line;
  const assertNamed = async (call) => {
    const { message, stack } = await failure(Promise.try(call));
    assertEquals(message.split(port.path).length, 2, message);
    assert(stack.includes(message) && !message.includes("descriptor"), stack);
  };
  const reason = new Error("enough");
  const signal = AbortSignal.abort(reason);
  assert(await failure(port.readUntil("a", { signal })) === reason);
  assertEquals(reason.message, "enough");
  tcflow(port, TCOOFF);
  const calls = [
    () => port.read(new Uint8Array(1), { timeout: 0 }),
    () => port.readUntil("a"),
    () => port.expect(["a", "b"]),
    () => port.readExactly(1),
    () => port.readUntilSilence(1),
    () => port.request("a", "b"),
    () => port.write("a", { timeout: 0 }),
    () => port.sendBreak(1000, { timeout: 0 }),
    () => port.getSignals(),
    () => port.setRs485(),
  ];
  for (const call of calls) await assertNamed(call);
  await line.far.write("xy");
  await assertNamed(() => port.readUntil("a", { limit: 1, timeout: Infinity }));
  const pending = [
    () => port.readUntil("a", { timeout: Infinity }),
    () => port.write("a"),
    () => port.drain(),
  ].map(assertNamed);
  port.close();
  await Promise.all(pending);
  for (const call of calls) await assertNamed(call);
});

test("a port closes when no descriptor is free", {
  needs: ["Linux", "a native Deno"],
}, async () => {
  using pty = openPty();
  const printed = await printedBy(`
    import { openSerial } from ${specifier("src/serial/mod.ts")};
    const { dup, getrlimit, setrlimit } = Deno.dlopen("libc.so.6", {
      dup: { parameters: ["i32"], result: "i32" },
      getrlimit: { parameters: ["i32", "buffer"], result: "i32" },
      setrlimit: { parameters: ["i32", "buffer"], result: "i32" },
    }).symbols;
    const [RLIMIT_NOFILE, limits] = [7, new BigUint64Array(2)];
    getrlimit(RLIMIT_NOFILE, limits);
    setrlimit(RLIMIT_NOFILE, limits.with(0, 200n));
    const port = openSerial("${pty.name}", { baudRate: 9600 });
    await port.write("last");
    while (dup(1) !== -1);
    port.close();
    await port.closed;
    console.log(dup(1) !== -1);
    setrlimit(RLIMIT_NOFILE, limits);`);
  assertEquals([printed, await pty.master.readUntil("last")], [
    "true\n",
    "last",
  ]);
});

test(
  "outputQueued counts the writes that wait, and a flush rejects them all",
  LINUX,
  async () => {
    using line = connected();
    const { port } = line;
    tcflow(port, TCOOFF);
    const writes = [50_000, 3].map((size) => port.write(new Uint8Array(size)));
    assertEquals(port.outputQueued, 50_003);
    port.flush("output");
    assertEquals(port.outputQueued, 0);
    tcflow(port, TCOON);
    await Promise.all(
      writes.map((write) =>
        assertRejects(() => write, Deno.errors.Interrupted, port.path)
      ),
    );
    await port.write("next");
    assertEquals(await line.far.readUntil("next"), "next");
  },
);
