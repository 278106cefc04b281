import { assert, assertEquals, assertThrows } from "@std/assert";
import { once } from "node:events";
import { openPty } from "../../src/pty/mod.ts";
import { installWebSerial, listSerialPorts } from "../../src/serial/mod.ts";
import { text, utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { printedBy, specifier, tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

let sockets = 0;

/** A path at which ptys are plugged in. */
function socket() {
  const path = tempPath(`socket-${sockets++}`);
  const plug = () => {
    const pty = openPty();
    Deno.symlinkSync(pty.name, path);
    return {
      far: pty.master,
      [Symbol.dispose]() {
        Deno.removeSync(path);
        pty[Symbol.dispose]();
      },
    };
  };
  return { path, plug };
}

const next = async (target, type) => (await once(target, type))[0];

test("the calls that p5.webserial makes", async () => {
  const [absent, present] = [socket(), socket()];
  using device = present.plug();
  installWebSerial({ paths: [absent.path, present.path] });
  assert("serial" in navigator);
  const ports = await navigator.serial.getPorts();
  const port = await navigator.serial.requestPort({ filters: [] });
  assert(ports.length === 1 && ports[0] === port);
  assertEquals([port, 9600].map((each) => each instanceof SerialPort), [
    true,
    false,
  ]);
  await port.open({ baudRate: 9600 });
  const reader = port.readable.getReader();
  const writer = port.writable.getWriter();
  await writer.write(utf8("a"));
  await device.far.write(await device.far.readExactly(1));
  assertEquals(text((await reader.read()).value), "a");
  await reader.cancel();
  writer.releaseLock();
  reader.releaseLock();
  await port.close();
});

test("filters are checked, and a forgotten port is given out only on request", async () => {
  const { path, plug } = socket();
  using _device = plug();
  installWebSerial({ paths: [path] });
  const { serial } = navigator;
  for (
    const [filter, name] of [
      [{ usbVendorId: 0x2341 }, "NotFoundError"],
      [{ bluetoothServiceClassId: 1 }, "NotFoundError"],
      [{ usbProductId: 1 }, "TypeError"],
      [{}, "TypeError"],
    ]
  ) {
    const error = await failure(serial.requestPort({ filters: [filter] }));
    assertEquals(error.name, name);
  }
  const first = await serial.requestPort();
  await first.forget();
  assertEquals(await serial.getPorts(), []);
  const second = await serial.requestPort();
  assert(second !== first && second === (await serial.getPorts())[0]);
  assertThrows(() => installWebSerial({ paths: path }), TypeError, "array");
});

test("by default the ports are the listed ones", async () => {
  installWebSerial();
  assertEquals(
    (await navigator.serial.getPorts()).length,
    (await listSerialPorts()).length,
  );
});

test("connect and disconnect reach the port and then navigator.serial, once each", async () => {
  const [other, { path, plug }] = [socket(), socket()];
  using _thereBefore = other.plug();
  installWebSerial({ paths: [other.path, path] });
  const { serial } = navigator;
  const heard = [];
  const log = ({ type, currentTarget }) =>
    heard.push(`${type} at ${currentTarget === serial ? "serial" : "port"}`);
  using stack = new DisposableStack();
  const listen = (target) => {
    target.onconnect = target.ondisconnect = log;
    stack.defer(() => target.onconnect = target.ondisconnect = null);
  };
  listen(serial);
  let port;
  {
    using _device = plug();
    port = (await next(serial, "connect")).target;
    assert(port === (await serial.getPorts())[1]);
    listen(port);
  }
  assert((await next(serial, "disconnect")).target === port);
  let read;
  {
    using _device = plug();
    assert((await next(serial, "connect")).target === port);
    await port.open({ baudRate: 9600 });
    read = failure(port.readable.getReader().read());
  }
  assertEquals((await read).name, "NetworkError");
  // The old port is still open, so the device comes back as a new one.
  using _device = plug();
  const { target } = await next(serial, "connect");
  await target.open({ baudRate: 9600 });
  await Promise.all([target.close(), port.close()]);
  assert(await isPending(new Promise(() => {}), 300));
  const both = (type) => [`${type} at port`, `${type} at serial`];
  assertEquals(heard, [
    "connect at serial",
    ...["disconnect", "connect", "disconnect"].flatMap(both),
    "connect at serial",
  ]);
});

test("it polls, and keeps the process alive, only while something listens", async () => {
  const { path } = socket();
  using pty = openPty();
  const printed = await printedBy(`
    import { installWebSerial } from ${specifier("src/serial/mod.ts")};
    installWebSerial({ paths: ["${path}"] });
    const { serial } = navigator;
    const listener = () => {};
    serial.addEventListener("other", listener);
    for (const options of [true, {}, { once: true }]) serial.addEventListener("disconnect", listener, options);
    for (const options of [{ capture: true }, false]) serial.removeEventListener("disconnect", listener, options);
    const abort = new AbortController();
    serial.addEventListener("connect", listener, { signal: abort.signal });
    abort.abort();
    serial.addEventListener("connect", listener, { signal: abort.signal });
    serial.ondisconnect = listener;
    serial.ondisconnect = null;
    serial.addEventListener("connect", ({ type }) => console.log(type), { once: true });
    Deno.symlinkSync("${pty.name}", "${path}");`);
  assertEquals(printed, "connect\n");
});
