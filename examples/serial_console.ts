// A serial console in the manner of picocom.
//
//   deno run --allow-ffi examples/serial_console.ts --help

import { parseArgs } from "node:util";
import { openTerminal, rawMode, type Terminal, TermiosError } from "../mod.ts";
import {
  listSerialPorts,
  openSerial,
  type SerialOptions,
  type SerialPort,
} from "../src/serial/mod.ts";

const HELP = `Usage: serial_console.ts [OPTION]... PORT
  -b, --baud RATE     default 115200
  -d, --databits N    5, 6, 7 or 8 (default)
  -p, --parity KIND   none (default), even, odd, mark or space
  -s, --stopbits N    1 (default) or 2
  -f, --flow KIND     none (default), hardware or software
      --noreset       keep DTR up on exit, so that a board does not reset next time
  -l, --list          list the ports
  -h, --help
Ctrl-A then Ctrl-X quits, Ctrl-A then Ctrl-B sends a break, and Ctrl-A twice sends Ctrl-A.`;

const [ESCAPE, BREAK, QUIT] = [0x01, 0x02, 0x18];

async function list(): Promise<void> {
  const ports = await listSerialPorts();
  if (ports.length === 0) console.error("No serial ports found.");
  for (
    const { path, usbVendorId, usbProductId, product, serialNumber } of ports
  ) {
    const ids = [usbVendorId, usbProductId].flatMap((id) =>
      id?.toString(16).padStart(4, "0") ?? []
    );
    console.log(
      [path, ids.join(":"), product, serialNumber].filter(Boolean).join("  "),
    );
  }
}

/** Writes are not awaited, so that the quit key works while flow control holds the port. */
async function forwardKeys(
  terminal: Terminal,
  port: SerialPort,
): Promise<string> {
  const ignore = (): void => {};
  let escaped = false;
  for await (const chunk of terminal.readable) {
    for (const byte of chunk) {
      if (escaped && byte === QUIT) {
        // A close would wait long for output that flow control holds.
        await port.drain({ timeout: 1000 }).catch(() => port.flush());
        return "Bye.";
      }
      if (escaped && byte === BREAK) port.sendBreak().catch(ignore);
      else if (escaped || byte !== ESCAPE) {
        port.write(Uint8Array.of(byte)).catch(ignore);
      }
      escaped = !escaped && byte === ESCAPE;
    }
  }
  return "The terminal has gone.";
}

async function forwardOutput(
  port: SerialPort,
  terminal: Terminal,
): Promise<string> {
  for (;;) {
    try {
      for await (const chunk of port.readable) await terminal.write(chunk);
      throw new Error(`${port.path} was disconnected.`);
    } catch (error) {
      const isDamage = error instanceof TermiosError && error.code === "EILSEQ";
      if (!isDamage) throw error;
      await terminal.write("\ufffd");
    }
  }
}

async function connect(path: string, options: SerialOptions): Promise<string> {
  using terminal = openTerminal();
  using port = openSerial(path, options);
  using _mode = rawMode(terminal);
  const { baudRate, dataBits, parity, stopBits } = port.settings;
  console.log(
    `${path}: ${baudRate} ${dataBits}${
      parity[0].toUpperCase()
    }${stopBits}. Ctrl-A Ctrl-X quits.\r`,
  );
  return await Promise.race([
    forwardKeys(terminal, port),
    forwardOutput(port, terminal),
  ]);
}

try {
  const { values, positionals } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      baud: { type: "string", short: "b", default: "115200" },
      databits: { type: "string", short: "d", default: "8" },
      parity: { type: "string", short: "p" },
      stopbits: { type: "string", short: "s", default: "1" },
      flow: { type: "string", short: "f" },
      noreset: { type: "boolean" },
      list: { type: "boolean", short: "l" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) console.log(HELP);
  else if (values.list) await list();
  else if (positionals.length !== 1) throw new Error(HELP);
  else {
    // openSerial checks each of these.
    const options = {
      baudRate: Number(values.baud),
      dataBits: Number(values.databits),
      parity: values.parity,
      stopBits: Number(values.stopbits),
      flowControl: values.flow,
      hangUpOnClose: !values.noreset,
    } as SerialOptions;
    console.log(`\n${await connect(positionals[0], options)}`);
  }
} catch (error) {
  console.error((error as Error).message);
  Deno.exitCode = 1;
}
