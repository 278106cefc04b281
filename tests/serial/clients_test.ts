// Clients from npm, unmodified, against a device that the test plays on a pty.
import { assertEquals } from "@std/assert";
import { on, once } from "node:events";
import { ReadlineParser } from "npm:@serialport/parser-readline@13.0.0";
import { SerialPortStream } from "npm:@serialport/stream@13.0.0";
import { ClassicReset, Transport } from "npm:esptool-js@0.7.0";
import ModbusRTU from "npm:modbus-serial@8.0.25";
import { binding } from "../../src/compat/serialport.ts";
import { tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { webSerialPort } from "../../src/serial/mod.ts";
import { DENO, output, specifier, tempPath } from "../support/programs.ts";
import { lineStates, needs } from "./shim.ts";
import { test } from "../support/test.ts";

test("esptool-js frames both ways, changes the rate, and resets the board", {
  needs,
}, async () => {
  using pty = openPty();
  const transport = new Transport(webSerialPort(pty.name));
  await transport.connect(115200);
  transport.readLoop();
  const exchange = async () => {
    await transport.write(Uint8Array.of(1, 0xc0, 0xdb, 10));
    assertEquals(
      (await pty.master.readExactly(8)).toHex(),
      "c001dbdcdbdd0ac0",
    );
    await pty.master.write(Uint8Array.fromHex("c00d03dbdcc0"));
    assertEquals((await transport.read(10_000)).toHex(), "0d03c0");
  };
  await exchange();
  await transport.changeBaudrate(921600);
  assertEquals(tcgetattr(pty.slave).get("ospeed"), 921600);
  await exchange();
  await new ClassicReset(transport, 1).reset();
  assertEquals(lineStates(), ["RTS", "DTR", "none"]);
  await transport.disconnect();
});

function streamOn(pty, options = {}) {
  return new SerialPortStream({
    binding,
    path: pty.name,
    baudRate: 9600,
    ...options,
  });
}

test("modbus-serial reads two registers", async () => {
  using pty = openPty();
  const client = new ModbusRTU(streamOn(pty, { autoOpen: false }));
  await new Promise((resolve) => client.open(resolve));
  client.setID(1);
  const answer = client.readHoldingRegisters(0, 2);
  assertEquals((await pty.master.readExactly(8)).toHex(), "010300000002c40b");
  await pty.master.write(Uint8Array.fromHex("01030400060005da31"));
  assertEquals((await answer).data, [6, 5]);
  await new Promise((resolve) => client.close(resolve));
});

test(
  "@serialport/stream parses lines, changes its settings, and sees an unplug",
  { needs },
  async () => {
    using pty = openPty();
    const port = streamOn(pty);
    const call = (name, ...args) =>
      new Promise((resolve, reject) =>
        port[name](
          ...args,
          (error, value) => error ? reject(error) : resolve(value),
        )
      );
    const lines = on(
      port.pipe(new ReadlineParser({ delimiter: "\r\n" })),
      "data",
    );
    await call("write", "AT\r");
    await call("drain");
    assertEquals(await pty.master.readUntil("\r"), "AT\r");
    await pty.master.write("one\r\ntwo\r\n");
    assertEquals([(await lines.next()).value, (await lines.next()).value], [[
      "one",
    ], ["two"]]);
    await call("update", { baudRate: 19200 });
    await call("set", { rts: true });
    assertEquals(
      [tcgetattr(pty.slave).get("ospeed"), (await call("get")).cts],
      [19200, true],
    );
    pty.master.close();
    const [error] = await once(port, "close");
    assertEquals(error.disconnected, true);
  },
);

test("a Web Serial port fits the specification's published types", {
  seconds: 120,
}, async () => {
  const path = tempPath("typed.ts");
  Deno.writeTextFileSync(
    path,
    `/// <reference types="npm:@types/w3c-web-serial@1.0.8" />
    import { Transport } from "npm:esptool-js@0.7.0";
    import { webSerialPort } from ${specifier("src/serial/mod.ts")};
    export const port: SerialPort = webSerialPort("");
    new Transport(webSerialPort(""));`,
  );
  await output(DENO, ["check", "--no-config", path]);
});
