// Runs inside the guest that boot.ts starts, and nowhere else: it opens /dev/ttyS*.

import { assert, assertEquals, assertThrows } from "@std/assert";
import { libc } from "../../../ffi/mod.ts";
import * as tty from "../../../mod.ts";
import {
  installWebSerial,
  listSerialPorts,
  openSerial,
  webSerialPort,
} from "../../../src/serial/mod.ts";
import {
  ALL_BYTES,
  fromLatin1,
  seededRandom,
  utf8,
} from "../../support/bytes.ts";
import { assertFails, failure, isPending } from "../../support/errors.ts";
import { ABI_FIXTURES } from "../../support/fixtures.ts";
import { DENO, denoRun, output, script } from "../../support/programs.ts";
import { eventually, readText } from "../../support/session.ts";
import { test } from "../../support/test.ts";

if (!Deno.readTextFileSync("/proc/cmdline").includes("8250.nr_uarts=6")) {
  throw new Error("Run this through deno task test:uart");
}

const { constants: { ioctl }, structs } = ABI_FIXTURES.find(({ target }) =>
  target === "linux-x86_64-glibc"
);
const [OUT1, OUT2, LOOP] = [0x2000, 0x4000, 0x8000];

const open = (number, options = {}) =>
  openSerial(`/dev/ttyS${number}`, { baudRate: 115200, ...options });

function setBits(port, bits, on) {
  assertEquals(
    libc().ioctl(
      port.fd,
      BigInt(on ? ioctl.TIOCMBIS : ioctl.TIOCMBIC),
      Int32Array.of(bits),
    ),
    0,
  );
}

/** A port whose RTS, DTR, OUT1 and OUT2 come back as CTS, DSR, RI and DCD. */
function looped(options = {}) {
  const port = open(1, options);
  setBits(port, LOOP, true);
  return {
    port,
    [Symbol.dispose]() {
      port.close();
      using again = open(1);
      setBits(again, LOOP, false);
    },
  };
}

async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

test("the adapter is listed first, then the four UARTs, and no empty slot", {
  seconds: 90,
}, async () => {
  Deno.statSync("/dev/ttyS5");
  await eventually(async () => (await listSerialPorts()).length === 5);
  const [{ path, usbVendorId, usbProductId }, ...others] =
    await listSerialPorts();
  assertEquals([path, usbVendorId, usbProductId], [
    "/dev/ttyUSB0",
    0x403,
    0x6001,
  ]);
  assertEquals(
    others,
    [0, 1, 2, 3].map((number) => ({ path: `/dev/ttyS${number}` })),
  );
});

test("ftdi_sio takes a framing, and drains and closes with its input unread", {
  seconds: 120,
}, async () => {
  const options = { baudRate: 115200, parity: "even", flowControl: "hardware" };
  using port = openSerial("/dev/ttyUSB0", options);
  assertEquals(port.settings.parity, "even");
  const sent = utf8("0123456789".repeat(800));
  await port.write(sent);
  await port.drain();
  assertEquals(port.outputQueued, 0);
  assertEquals(await port.readExactly(sent.length), sent);
  await port.write(sent);
  port.close();
  openSerial("/dev/ttyUSB0", options).close();
});

// boot.ts checks in QEMU's trace that the chip was told.
test("lowLatency takes ftdi_sio's timer from 16 ms to 1 ms, where it stays", {
  seconds: 120,
}, async () => {
  const path = "/dev/ttyUSB0";
  const file = "/sys/class/tty/ttyUSB0/device/latency_timer";
  const timer = () => Deno.readTextFileSync(file);
  // A real chip starts so, and QEMU's does not.
  Deno.writeTextFileSync(file, "16");
  openSerial(path, { baudRate: 115200 }).close();
  assertEquals(timer(), "16\n");
  // A user who is not root may change this flag, and little else in the struct.
  Deno.chmodSync(path, 0o666);
  const main = script(`
    import { openSerial } from "/repo/src/serial/mod.ts";
    Deno.dlopen("libc.so.6", { setuid: { parameters: ["u32"], result: "i32" } }).symbols.setuid(1000);
    using port = openSerial("${path}", { baudRate: 115200, lowLatency: true });
    await port.write("ping.");
    await port.readUntil("ping.");
    console.log(Deno.uid());`);
  assertEquals(await output(DENO, ["run", "-A", main]), "1000\n");
  assertEquals(timer(), "1\n");
  openSerial(path, { baudRate: 115200, lowLatency: false }).close();
  assertEquals(timer(), "1\n");
});

test("a 16550 takes lowLatency, and still passes bytes", async () => {
  using port = open(3, { lowLatency: true });
  await port.write("ping.");
  assertEquals(await port.readUntil("."), "ping.");
});

test("a real port is also shut to programs that take no lock, until it is closed", () => {
  using other = open(1, { exclusive: false });
  const isShut = () => {
    const flag = new Int32Array(1);
    assertEquals(libc().ioctl(other.fd, BigInt(ioctl.TIOCGEXCL), flag), 0);
    return flag[0] !== 0;
  };
  using port = open(1);
  assert(isShut());
  port.close();
  assert(!isShut());
});

test("line settings are kept, and another program sees them", async () => {
  using port = open(1, { exclusive: false });
  for (
    const [baudRate, dataBits, parity, stopBits, words] of [
      [19200, 7, "even", 1, "parenb -parodd -cmspar cs7 -cstopb"],
      [300, 5, "odd", 2, "parenb parodd -cmspar cs5 cstopb"],
      [57600, 6, "none", 2, "-parenb cs6 cstopb"],
      [9600, 8, "mark", 1, "parenb parodd cmspar cs8"],
      [9600, 8, "space", 1, "parenb -parodd cmspar cs8"],
      [14400, 8, "none", 1, "-parenb cs8 -cstopb"],
    ]
  ) {
    const settings = { baudRate, dataBits, parity, stopBits };
    port.configure(settings);
    assertEquals(port.settings, {
      ...settings,
      flowControl: "none",
      hangUpOnClose: true,
    });
    const seen = (await output("stty", ["-a", "-F", port.path])).split(/\s+/);
    assertEquals(words.split(" ").filter((word) => !seen.includes(word)), []);
  }
});

test("a rate past the UART's clock is refused, with the rest of the request", () => {
  using port = open(1, { baudRate: 9600 });
  assertThrows(
    () => port.configure({ baudRate: 1_000_000, parity: "odd" }),
    tty.SettingsRefusedError,
    "baudRate 1000000",
  );
  assertEquals([port.settings.baudRate, port.settings.parity], [9600, "none"]);
});

test("bytes pass between two ports both ways, and close loses none", async () => {
  using first = open(1);
  using second = open(2);
  await second.write(ALL_BYTES);
  await second.drain();
  assertEquals(second.outputQueued, 0);
  assertEquals(await first.readExactly(256), ALL_BYTES);
  const sent = seededRandom(1).bytes(3000);
  await first.write(sent);
  first.close();
  assertEquals(await second.readExactly(sent.length), sent);
});

test("modem lines in loopback", () => {
  using loop = looped();
  const { port } = loop;
  for (
    const [dataTerminalReady, requestToSend] of [[true, false], [false, true], [
      false,
      false,
    ], [true, true]]
  ) {
    port.setSignals({ dataTerminalReady, requestToSend });
    setBits(port, OUT1, requestToSend);
    setBits(port, OUT2, dataTerminalReady);
    assertEquals(port.getSignals(), {
      ...{
        dataTerminalReady,
        dataSetReady: dataTerminalReady,
        dataCarrierDetect: dataTerminalReady,
      },
      ...{
        requestToSend,
        clearToSend: requestToSend,
        ringIndicator: requestToSend,
      },
    });
  }
  tty.applySettings(port, tty.tcgetattr(port).set({ ospeed: tty.B0 }));
  assertEquals(port.getSignals().dataSetReady, false);
});

test("opening does not wait for carrier", () => {
  using loop = looped({ exclusive: false });
  setBits(loop.port, OUT2, false);
  tty.applySettings(loop.port, tty.tcgetattr(loop.port).set({ CLOCAL: false }));
  using second = open(1, { exclusive: false });
  assertEquals(second.getSignals().dataCarrierDetect, false);
  setBits(second, OUT2, true);
});

test("hangUpOnClose decides whether DTR stays up", () => {
  for (const hangUpOnClose of [false, true]) {
    open(2, { hangUpOnClose }).close();
    assertEquals(
      /^2: .*DTR/m.test(Deno.readTextFileSync("/proc/tty/driver/serial")),
      !hangUpOnClose,
    );
  }
});

async function stall(port) {
  port.setSignals({ requestToSend: false });
  port.configure({ flowControl: "hardware" });
  await port.write(utf8("stuck"));
  assertEquals(port.outputQueued, 5);
}

test("with CTS low, output waits; a drain can time out, be flushed or be closed", async () => {
  using loop = looped();
  const { port } = loop;
  await stall(port);
  assertEquals(
    (await failure(port.drain({ timeout: 100 }))).name,
    "TimeoutError",
  );
  assertFails(() => port.setSignals({ break: true }), "EBUSY", "stuck");
  const flushed = Promise.all([port.drain(), tty.tcdrainAsync(port)]);
  assert(await isPending(flushed, 200));
  port.flush("output");
  await flushed;
  await stall(port);
  const closed = failure(port.drain());
  // Without this the close would wait for 30 s, and the watchdog would see that.
  port.flush();
  port.close();
  assertEquals((await closed).code, "EBADF");
  await port.closed;
});

test("with CTS low, a flush drops all of a long write", async () => {
  using loop = looped();
  const { port } = loop;
  await stall(port);
  const written = failure(port.write(new Uint8Array(20_000)));
  assertEquals(port.outputQueued, 20_005);
  port.flush("output");
  assertEquals([port.outputQueued, (await written).name], [0, "Interrupted"]);
  port.configure({ flowControl: "none" });
  await port.write("next");
  assertEquals(await port.readUntil("next"), "next");
});

test("output that CTS holds at a close goes out in the background", async () => {
  using other = open(1, { exclusive: false });
  using loop = looped();
  await stall(loop.port);
  loop.port.close();
  assert(await isPending(loop.port.closed, 1500));
  assertEquals(other.outputQueued, 5);
  other.configure({ flowControl: "none" });
  await loop.port.closed;
  assertEquals(await other.readUntil("stuck"), "stuck");
});

test("output that CTS holds for 30 s is dropped, once, and closed rejects", {
  seconds: 55,
}, async () => {
  using loop = looped();
  await stall(loop.port);
  const disposed = failure(loop.port[Symbol.asyncDispose]());
  assert(await timed(() => disposed) > 29_000);
  assertEquals((await disposed).code, "EIO");
});

test("output that CTS held goes out once the hold is lifted", async () => {
  using loop = looped();
  await stall(loop.port);
  const drained = loop.port.drain();
  loop.port.configure({ flowControl: "none" });
  await drained;
  assertEquals(await loop.port.readExactly(5), utf8("stuck"));
});

test(
  "a drain that was given up does not keep a process alive",
  { seconds: 25 },
  async () => {
    looped().port.close();
    const main = script(`
    import { openSerial } from "/repo/src/serial/mod.ts";
    const port = openSerial("/dev/ttyS1", { baudRate: 115200 });
    port.setSignals({ requestToSend: false });
    port.configure({ flowControl: "hardware" });
    await port.write(new Uint8Array(5));
    console.log(await port.drain({ timeout: 50 }).catch(({ name }) => name), port.outputQueued);
    port.flush();`);
    assertEquals(await output(DENO, denoRun(main)), "TimeoutError 5\n");
    looped()[Symbol.dispose]();
  },
);

test("a break lasts at least its time, and the async forms leave the event loop free", async () => {
  using port = open(1);
  assert(await timed(() => tty.tcsendbreak(port)) >= 250);
  for (
    const [send, duration] of [[() => tty.tcsendbreakAsync(port), 250], [
      () => port.sendBreak(400),
      400,
    ]]
  ) {
    let ticks = 0;
    const timer = setInterval(() => ticks++, 10);
    assert(await timed(send) >= duration);
    clearInterval(timer);
    assert(ticks > 2);
  }
});

test("glibc rounds a break up to tenths of a second", async () => {
  using port = open(1);
  assert(await timed(() => tty.tcsendbreak(port, 1)) >= 100);
  assert(await timed(() => tty.tcsendbreak(port, 101)) >= 200);
});

// boot.ts checks in QEMU's trace that each of these began and ended.
test("setSignals holds a break, and an abort or a close ends one", async () => {
  using port = open(1);
  port.setSignals({ break: true });
  port.setSignals({ break: false });
  const abort = new AbortController();
  const aborted = failure(port.sendBreak(60_000, { signal: abort.signal }));
  assert(await isPending(aborted, 200));
  abort.abort("enough");
  assertEquals(await aborted, "enough");
  const closed = failure(port.sendBreak(60_000));
  assert(await isPending(closed, 200));
  port.close();
  assertEquals((await closed).code, "EBADF");
});

function breaksSeen(port) {
  const { size, fields } = structs.serial_icounter_struct;
  const counters = new Int32Array(size / 4);
  libc().ioctl(port.fd, BigInt(ioctl.TIOCGICOUNT), counters);
  return counters[fields.brk.offset / 4];
}

for (
  const [changes, expected] of [
    [{}, "a\0b"],
    [{ IGNBRK: true }, "ab"],
    [{ PARMRK: true }, "a\xff\0\0b"],
    [{ BRKINT: true }, "b"],
    [{ BRKINT: true, NOFLSH: true }, "ab"],
  ]
) {
  test(`a received break under [${Object.keys(changes)}], on the UART and in LineDiscipline`, async () => {
    using port = open(3);
    tty.applySettings(port, tty.tcgetattr(port).set(changes));
    await port.write(utf8("a"));
    await eventually(() => port.inputQueued === 1);
    const before = breaksSeen(port);
    await port.write(utf8("!"));
    await eventually(() =>
      breaksSeen(port) > before && (expected !== "b" || port.inputQueued === 0)
    );
    await port.write(utf8("b"));
    assertEquals(
      fromLatin1(await port.readExactly(expected.length)),
      expected,
    );
    assertEquals(
      (await failure(readText(port, { timeout: 20 }))).name,
      "TimeoutError",
    );

    const ours = new tty.LineDiscipline(tty.tcgetattr(port));
    ours.receive(utf8("a"));
    ours.receiveBreak();
    ours.receive(utf8("b"));
    assertEquals(fromLatin1(ours.tryRead()), expected);
  });
}

// QEMU makes no parity errors, but the kernel marks a break in the same way.
test("with a parity, a break fails one read, and 0xff passes around it", async () => {
  using port = open(3, { parity: "even" });
  const good = Uint8Array.of(0xff, 0, 0xff, 0xff, 0x61);
  await port.write(good);
  await eventually(() => port.inputQueued === good.length);
  await port.write("!");
  assertEquals((await failure(port.readUntil("b"))).code, "EILSEQ");
  await port.write(Uint8Array.of(0xff));
  assertEquals(await port.readExactly(6), Uint8Array.of(...good, 0xff));
});

test("Web Serial filters by USB ids, and fails its stream once for a mark", {
  seconds: 60,
}, async () => {
  installWebSerial();
  const filters = [{ usbVendorId: 1 }, {
    usbVendorId: 0x403,
    usbProductId: 0x6001,
  }];
  const adapter = await navigator.serial.requestPort({ filters });
  assertEquals(adapter.getInfo(), filters[1]);
  const other = navigator.serial.requestPort({
    filters: [{ usbVendorId: 0x403, usbProductId: 1 }],
  });
  assertEquals((await failure(other)).name, "NotFoundError");

  const port = webSerialPort("/dev/ttyS3");
  await port.open({ baudRate: 115200, parity: "odd" });
  const writer = port.writable.getWriter();
  await writer.write(utf8("!"));
  assertEquals(
    (await failure(port.readable.getReader().read())).name,
    "ParityError",
  );
  await writer.write(Uint8Array.of(0xff));
  assertEquals(
    (await port.readable.getReader().read()).value,
    Uint8Array.of(0xff),
  );
  await port.forget();
});
