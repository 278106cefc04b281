import { assert, assertEquals } from "@std/assert";
import { isReady, READ } from "../../ffi/readiness.ts";
import { tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { webSerialPort } from "../../src/serial/mod.ts";
import { text, utf8 } from "../support/bytes.ts";
import { failure } from "../support/errors.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";

const nameOf = async (promise) => (await failure(promise)).name;

async function opened(options = {}) {
  const pty = openPty();
  const port = webSerialPort(pty.name);
  await port.open({ baudRate: 9600, ...options });
  return {
    port,
    pty,
    async [Symbol.asyncDispose]() {
      await port.forget();
      pty[Symbol.dispose]();
    },
  };
}

test("each state allows what the specification says", async () => {
  using pty = openPty();
  const port = webSerialPort(pty.name);
  assertEquals([port.readable, port.writable, port.connected, port.getInfo()], [
    null,
    null,
    true,
    {},
  ]);
  for (
    const call of [
      port.close(),
      port.getSignals(),
      port.setSignals({ break: true }),
    ].map(nameOf)
  ) {
    assertEquals(await call, "InvalidStateError");
  }
  await port.open({ baudRate: "9600", stopBits: 2, unknown: 1 });
  assert(tcgetattr(pty.slave).get("CSTOPB"));
  assertEquals(
    await nameOf(port.open({ baudRate: 9600 })),
    "InvalidStateError",
  );
  assertEquals(
    await nameOf(webSerialPort(pty.name).open({ baudRate: 9600 })),
    "NetworkError",
  );
  assertEquals(await nameOf(port.setSignals({})), "TypeError");
  for (
    const holder of [
      () => port.readable.getReader(),
      () => port.writable.getWriter(),
    ]
  ) {
    const held = holder();
    assertEquals(await nameOf(port.close()), "TypeError");
    held.releaseLock();
  }
  await port.close();
  assertEquals([port.readable, port.writable], [null, null]);
  await port.open({ baudRate: 300 });
  await port.forget();
  assertEquals(await nameOf(port.open({ baudRate: 300 })), "InvalidStateError");
});

test("bad options are TypeErrors, and a missing device a NetworkError", async () => {
  const port = webSerialPort("/dev/no-such-port");
  const bad = [
    { baudRate: undefined },
    { baudRate: 0 },
    { dataBits: 6 },
    { stopBits: 3 },
    { parity: "mark" },
    { bufferSize: 0 },
    { bufferSize: 2 ** 30 },
    { flowControl: "software" },
  ];
  for (const options of bad) {
    assertEquals(
      await nameOf(port.open({ baudRate: 9600, ...options })),
      "TypeError",
    );
  }
  assertEquals([await nameOf(port.open({ baudRate: 9600 })), port.connected], [
    "NetworkError",
    false,
  ]);
});

test("the streams take any buffer, keep to bufferSize, and are renewed", async () => {
  await using line = await opened({ bufferSize: 4 });
  const { port, pty } = line;
  const writer = port.writable.getWriter();
  assertEquals(writer.desiredSize, 4);
  await writer.write(utf8("ab").buffer);
  await writer.write(new DataView(utf8("-cd-").buffer, 1, 2));
  await writer.close();
  await port.writable.getWriter().write(utf8("e"));
  assertEquals(await pty.master.readUntil("e"), "abcde");

  await pty.master.write("0123456789");
  const reader = port.readable.getReader({ mode: "byob" });
  const { value } = await reader.read(new Uint8Array(9));
  assert(value.length <= 4 && "0123".startsWith(text(value)));
  await reader.cancel();
  await pty.master.write("z");
  assertEquals(text((await port.readable.getReader().read()).value), "z");
});

test("closing the port sends what was written", async () => {
  await using line = await opened();
  const writer = line.port.writable.getWriter();
  await writer.write(utf8("last"));
  writer.releaseLock();
  await line.port.close();
  assertEquals(await line.pty.master.readUntil("last"), "last");
});

test("the usual loop gets what had arrived, and ends on an unplug", async () => {
  await using line = await opened();
  const { port, pty } = line;
  const disconnected = new Promise((resolve) => port.ondisconnect = resolve);
  await pty.master.write("last");
  await eventually(() => isReady(pty.slave.fd, READ));
  assert(port.readable !== null);
  await eventually(() => !isReady(pty.slave.fd, READ));
  pty.master.close();
  await disconnected;
  const seen = [];
  while (port.readable) {
    try {
      for await (const chunk of port.readable) seen.push(text(chunk));
    } catch ({ name }) {
      seen.push(name);
    }
  }
  assertEquals([seen, port.writable, port.connected], [
    ["last", "NetworkError"],
    null,
    false,
  ]);
  await port.close();
});

test("a write to a device that has gone is a NetworkError", async () => {
  await using line = await opened();
  const writer = line.port.writable.getWriter();
  line.pty.master.close();
  assertEquals(await nameOf(writer.write(utf8("a"))), "NetworkError");
  assertEquals([line.port.writable, line.port.readable], [null, null]);
});

test("writes that are queued before a close all go out, and settle first", async () => {
  await using line = await opened({ baudRate: 460800 });
  const writer = line.port.writable.getWriter();
  const settled = [];
  const sizes = [1, 30_000, 2];
  for (const size of sizes) {
    writer.write(new Uint8Array(size)).then(() => settled.push(size));
  }
  writer.releaseLock();
  await Promise.all([line.port.close(), line.pty.master.readExactly(30_003)]);
  assertEquals(settled, sizes);
});

test("a close gives up on writes that cannot go out", async () => {
  await using line = await opened({ baudRate: 460800 });
  const writer = line.port.writable.getWriter();
  const written = failure(writer.write(new Uint8Array(1 << 20)));
  writer.releaseLock();
  await line.port.close();
  await written;
});

test("after forget, reads and writes fail with a NetworkError, and no event is fired", async () => {
  await using line = await opened();
  let events = 0;
  line.port.ondisconnect = () => events++;
  const writer = line.port.writable.getWriter();
  const read = nameOf(line.port.readable.getReader().read());
  await line.port.forget();
  assertEquals([await nameOf(writer.write(utf8("a"))), await read, events], [
    "NetworkError",
    "NetworkError",
    0,
  ]);
});

test("an open port is refused before its ranges are checked, and after its types", async () => {
  await using line = await opened();
  assertEquals(
    await nameOf(line.port.open({ baudRate: 9600, dataBits: 6 })),
    "InvalidStateError",
  );
  assertEquals(await nameOf(line.port.open({})), "TypeError");
});
