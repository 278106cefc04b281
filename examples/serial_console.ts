// A serial console in the manner of picocom.
//
//   deno run --allow-ffi examples/serial_console.ts --help

import { parseArgs } from "node:util";
import { rawMode, readKey } from "../mod.ts";
import {
  listSerialPorts,
  openSerial,
  type SerialOptions,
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

const [BREAK, QUIT] = ["\x02", "\x18"];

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

async function connect(path: string, options: SerialOptions): Promise<void> {
  using port = openSerial(path, options);
  // For the moments between one `interact` and the next.
  using _mode = rawMode(Deno.stdin, { keepOutput: true });
  const { baudRate, dataBits, parity, stopBits } = port.settings;
  const framing = `${dataBits}${parity[0].toUpperCase()}${stopBits}`;
  console.log(`${path}: ${baudRate} ${framing}. Ctrl-A Ctrl-X quits.`);
  for (;;) {
    await port.interact({ detachKey: "^A" });
    if (!port.connected) throw new Error(`\n${path} was disconnected.`);
    const { sequence } = await readKey() ?? { sequence: QUIT };
    if (sequence === QUIT) break;
    // Not awaited, so that the quit key works while flow control holds the port.
    const sent = sequence === BREAK ? port.sendBreak() : port.write(sequence);
    sent.catch(() => {});
  }
  // A close would wait long for output that flow control holds.
  await port.drain({ timeout: 1000 }).catch(() => port.flush());
  console.log("\nBye.");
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
    await connect(positionals[0], options);
  }
} catch (error) {
  console.error((error as Error).message);
  Deno.exitCode = 1;
}
