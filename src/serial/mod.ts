/**
 * Serial ports, in Web Serial's words.
 *
 * @example
 * ```ts ignore
 * import { listSerialPorts, openSerial } from "@ttykit/termios/serial";
 *
 * const [{ path }] = await listSerialPorts();
 * using port = openSerial(path, { baudRate: 115200 });
 * await port.readable.pipeTo(Deno.stdout.writable);
 * ```
 *
 * @module
 */

export {
  END_OF_INPUT,
  type ExpectResult,
  type Pattern,
} from "../input/matchers.ts";
export { listSerialPorts, type SerialPortInfo } from "./list.ts";
export { openSerial, type SerialOptions, type SerialPort } from "./port.ts";
export type { Rs485Settings } from "./rs485.ts";
export type { SerialSettings } from "./settings.ts";
export type { SerialInputSignals, SerialOutputSignals } from "./signals.ts";

export { type WebSerialPort, webSerialPort } from "./web.ts";
export { installWebSerial } from "./web_install.ts";
export type { WebSerialOptions } from "./web_options.ts";
