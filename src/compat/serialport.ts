/**
 * A binding for node-serialport, so that its streams and parsers, and the packages
 * that are built on them, run with no addon.
 *
 * @example
 * ```ts ignore
 * import { binding } from "@ttykit/termios/serialport";
 *
 * const port = await binding.open({ path: "/dev/ttyUSB0", baudRate: 9600 });
 * await port.write(new TextEncoder().encode("AT\r"));
 * await port.close();
 * ```
 *
 * @module
 */

import { applySettings, tcgetattr, TermiosError } from "../calls/mod.ts";
import { errnoText } from "../calls/errors.ts";
import { hasLowLatency, setLowLatency } from "../serial/latency.ts";
import { stableNames } from "../serial/list.ts";
import {
  listSerialPorts,
  openSerial,
  type SerialPort,
  type SerialSettings,
} from "../serial/mod.ts";

/** node-serialport's options. */
export interface OpenOptions {
  /** The device. */
  path: string;
  /** Bits per second. */
  baudRate: number;
  /** Default: 8. */
  dataBits?: 5 | 6 | 7 | 8;
  /** Default: 1. As on Unix, 1.5 is refused. */
  stopBits?: 1 | 1.5 | 2;
  /** Default: `"none"`. */
  parity?: string;
  /** Hardware flow control. */
  rtscts?: boolean;
  /** Stop sending on XOFF: `IXON`. */
  xon?: boolean;
  /** Send XOFF when the input is full: `IXOFF`. */
  xoff?: boolean;
  /** Go on sending on any byte: `IXANY`. */
  xany?: boolean;
  /** Drop DTR on close. Default: `true`. */
  hupcl?: boolean;
  /** Keep other programs off the port. Default: `true`. */
  lock?: boolean;
  /** Ask the driver to pass input on at once, on Linux. Default: `false`, which changes nothing. */
  lowLatency?: boolean;
}

/** A port as node-serialport lists it. */
export type PortInfo =
  & { path: string }
  & Record<
    | "manufacturer"
    | "serialNumber"
    | "pnpId"
    | "locationId"
    | "productId"
    | "vendorId",
    string | undefined
  >;

/** What {@linkcode BindingPort.set} changes. */
export interface SetOptions {
  /** Data Terminal Ready. */
  dtr?: boolean;
  /** Request To Send. */
  rts?: boolean;
  /** Hold the line in a break. */
  brk?: boolean;
  /** Ignored, as it is an input. */
  cts?: boolean;
  /** Ignored, as it is an input. */
  dsr?: boolean;
  /** Pass input on at once, on Linux. A driver with no such setting is left as it is. */
  lowLatency?: boolean;
}

/** What {@linkcode BindingPort.get} reads. */
export interface PortStatus {
  /** Clear To Send. */
  cts: boolean;
  /** Data Set Ready. */
  dsr: boolean;
  /** Data Carrier Detect. */
  dcd: boolean;
  /** Whether the driver has low latency on. */
  lowLatency: boolean;
}

/** An open port. A wrong call rejects, and never throws. */
export interface BindingPort {
  /** The options, with their defaults. */
  readonly openOptions: Required<OpenOptions>;
  /** False once it is closed. */
  readonly isOpen: boolean;
  /** The descriptor, or `null` once it is closed. */
  readonly fd: number | null;
  /** Reads at least one byte. A close rejects it with an error whose `canceled` is true. */
  read<T extends Uint8Array>(
    buffer: T,
    offset: number,
    length: number,
  ): Promise<{ buffer: T; bytesRead: number }>;
  /** Writes all of the bytes. */
  write(buffer: Uint8Array): Promise<void>;
  /** Changes the rate. */
  update(options: { baudRate: number }): Promise<void>;
  /** Sets DTR, RTS, break and low latency. What is left out stays as it is. */
  set(options: SetOptions): Promise<void>;
  /** Reads the modem lines, and whether the driver has low latency on. */
  get(): Promise<PortStatus>;
  /** The rate that the driver holds. */
  getBaudRate(): Promise<{ baudRate: number }>;
  /** Throws away unread input and unsent output. */
  flush(): Promise<void>;
  /** Resolves once the earlier writes have left the port. */
  drain(): Promise<void>;
  /** Closes it. */
  close(): Promise<void>;
}

/** What node-serialport takes as its `binding`. */
export interface Binding {
  /** Opens a port. */
  open(options: OpenOptions): Promise<BindingPort>;
  /** The machine's ports, USB devices first. */
  list(): Promise<PortInfo[]>;
}

const DEFAULTS = {
  dataBits: 8,
  stopBits: 1,
  parity: "none",
  rtscts: false,
  xon: false,
  xoff: false,
  xany: false,
  hupcl: true,
  lock: true,
  lowLatency: false,
} as const;

const PARITIES = ["none", "even", "odd", "mark", "space"] as const;

function checkOptions<T>(options: T): T {
  if (
    typeof options === "object" && options !== null && !Array.isArray(options)
  ) return options;
  throw new TypeError('"options" is not an object');
}

function checkBuffer(buffer: Uint8Array): void {
  if (!(buffer instanceof Uint8Array)) {
    throw new TypeError('"buffer" is not a Buffer');
  }
}

/** node-serialport takes any other error for an unplug. */
function notOpen(): Error {
  return Object.assign(new Error("Port is not open"), { canceled: true });
}

/** Programs match on the real binding's words. Our own error is the cause. */
function openError(cause: unknown, path: string): unknown {
  if (!(cause instanceof TermiosError)) return cause;
  const reworded = (text: string): Error =>
    Object.assign(new TermiosError(text, cause), { cause });
  // A port that we hold refuses the open itself, where the real binding's refuses the lock.
  if (cause.code === "EBUSY") {
    return reworded("Error Resource temporarily unavailable Cannot lock port");
  }
  if (cause.syscall !== "open") return cause;
  return reworded(`Error: ${errnoText(cause.errno)}, cannot open ${path}`);
}

/** The real binding converts each value, so that those from a config file work. */
function openPort(options: Required<OpenOptions>): SerialPort {
  // It takes a parity in any case, and cut short, as in the "N" of 8N1.
  const start = String(options.parity || "").toLowerCase();
  const parity = PARITIES.find((name) => name.startsWith(start));
  const port = openSerial(options.path, {
    baudRate: Number(options.baudRate),
    dataBits: Number(options.dataBits || 8) as SerialSettings["dataBits"],
    stopBits: Number(options.stopBits || 1) as SerialSettings["stopBits"],
    parity: parity ?? options.parity as SerialSettings["parity"],
    flowControl: options.rtscts ? "hardware" : "none",
    hangUpOnClose: Boolean(options.hupcl),
    exclusive: Boolean(options.lock),
    lowLatency: Boolean(options.lowLatency),
    // As the real binding: no read fails for a damaged byte.
    checkParity: false,
  });
  try {
    const settings = tcgetattr(port).set({
      IXON: Boolean(options.xon),
      IXOFF: Boolean(options.xoff),
      IXANY: Boolean(options.xany),
      VSTART: "^Q",
      VSTOP: "^S",
      IGNPAR: true,
    });
    applySettings(port, settings);
    // Packages count on this, to be rid of what came before their settings.
    port.flush("input");
  } catch (error) {
    port.close();
    throw error;
  }
  return port;
}

class Port implements BindingPort {
  readonly openOptions: Required<OpenOptions>;
  readonly #port: SerialPort;

  constructor(given: OpenOptions) {
    const { path, baudRate } = checkOptions(given);
    if (!path) throw new TypeError('"path" is not a valid port');
    if (!baudRate) throw new TypeError('"baudRate" is not a valid baudRate');
    const defined = Object.entries(given).filter(([, value]) =>
      value !== undefined
    );
    this.openOptions = {
      ...DEFAULTS,
      ...Object.fromEntries(defined),
      path,
      baudRate,
    };
    try {
      this.#port = openPort(this.openOptions);
    } catch (error) {
      throw openError(error, path);
    }
  }

  get isOpen(): boolean {
    return this.#port.fd !== -1;
  }

  get fd(): number | null {
    return this.isOpen ? this.#port.fd : null;
  }

  /** The port, which must be open. */
  get #open(): SerialPort {
    if (!this.isOpen) throw notOpen();
    return this.#port;
  }

  async read<T extends Uint8Array>(
    buffer: T,
    offset: number,
    length: number,
  ): Promise<{ buffer: T; bytesRead: number }> {
    checkBuffer(buffer);
    for (const [name, value] of Object.entries({ offset, length })) {
      if (Number.isInteger(value) && value >= 0) continue;
      throw new TypeError(`"${name}" is not an integer from 0 up`);
    }
    if (buffer.length < offset + length) throw new Error("buffer is too small");
    const bytesRead = await this.#open.read(
      buffer.subarray(offset, offset + length),
    );
    if (bytesRead !== null) return { buffer, bytesRead };
    const gone = new Error(`${this.#open.path} has gone`);
    throw Object.assign(gone, { disconnect: true });
  }

  async write(buffer: Uint8Array): Promise<void> {
    checkBuffer(buffer);
    await this.#open.write(buffer).catch((error) => {
      // A flush has dropped it. The stream would take a rejection for an unplug.
      if (!(error instanceof Deno.errors.Interrupted)) this.#rethrow(error);
    });
  }

  async drain(): Promise<void> {
    await this.#open.drain().catch(this.#rethrow);
  }

  readonly #rethrow = (error: unknown): never => {
    throw this.isOpen ? error : notOpen();
  };

  update(options: { baudRate: number }): Promise<void> {
    return Promise.try(() => {
      const { baudRate } = checkOptions(options);
      if (typeof baudRate !== "number") {
        throw new TypeError('"options.baudRate" is not a number');
      }
      this.#open.configure({ baudRate });
    });
  }

  set(options: SetOptions): Promise<void> {
    return Promise.try(() => {
      const { dtr, rts, brk, lowLatency } = checkOptions(options);
      if (lowLatency !== undefined && typeof lowLatency !== "boolean") {
        throw new TypeError('"options.lowLatency" is not a boolean');
      }
      this.#open.setSignals({
        dataTerminalReady: dtr,
        requestToSend: rts,
        break: brk,
      });
      if (lowLatency !== undefined) setLowLatency(this.#open.fd, lowLatency);
    });
  }

  get(): Promise<PortStatus> {
    return Promise.try(() => {
      const lines = this.#open.getSignals();
      return {
        cts: lines.clearToSend,
        dsr: lines.dataSetReady,
        dcd: lines.dataCarrierDetect,
        lowLatency: hasLowLatency(this.#open.fd),
      };
    });
  }

  getBaudRate(): Promise<{ baudRate: number }> {
    return Promise.try(() => ({ baudRate: this.#open.settings.baudRate }));
  }

  flush(): Promise<void> {
    return Promise.try(() => this.#open.flush());
  }

  async close(): Promise<void> {
    // The real binding reports no output that a close has dropped.
    await this.#open[Symbol.asyncDispose]().catch(() => {});
  }
}

function hex(id: number | undefined): string | undefined {
  return id?.toString(16).padStart(4, "0");
}

/**
 * The binding, for the option of that name.
 *
 * @example
 * ```ts
 * import { binding } from "@ttykit/termios/serialport";
 *
 * console.log(await binding.list());
 * ```
 */
export const binding: Binding = {
  open: (options) => Promise.try(() => new Port(options)),
  async list(): Promise<PortInfo[]> {
    const ports = await listSerialPorts();
    const names = stableNames();
    return ports.map((port) => ({
      path: port.path,
      manufacturer: port.manufacturer,
      serialNumber: port.serialNumber,
      vendorId: hex(port.usbVendorId),
      productId: hex(port.usbProductId),
      pnpId: names.get(port.path),
      locationId: undefined,
    }));
  },
};

/**
 * Gives {@linkcode binding}, as `@serialport/bindings-cpp` gives its own.
 *
 * @throws Never. On a system that is not supported, the binding's calls reject.
 *
 * @example
 * ```ts
 * import { autoDetect } from "@ttykit/termios/serialport";
 *
 * console.log(await autoDetect().list());
 * ```
 */
export function autoDetect(): Binding {
  return binding;
}

/** For `import bindings from "@serialport/bindings-cpp"`. */
const bindings: { binding: Binding; autoDetect: typeof autoDetect } = {
  binding,
  autoDetect,
};
export default bindings;
