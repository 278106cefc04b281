// Web Serial's dictionaries, converted and checked as a browser does it.
import { show, UINT_MAX } from "../check.ts";

/** Options of {@linkcode WebSerialPort.open}. */
export interface WebSerialOptions {
  /** Bits per second. */
  baudRate: number;
  /** 7 or 8. Default: 8. */
  dataBits?: number;
  /** 1 or 2. Default: 1. */
  stopBits?: number;
  /** Default: `"none"`. */
  parity?: "none" | "even" | "odd";
  /** How many bytes each of the two streams holds, up to 16 MiB. Default: 255. */
  bufferSize?: number;
  /** `"hardware"` is RTS/CTS. Default: `"none"`. */
  flowControl?: "none" | "hardware";
}

const MAX_BUFFER_SIZE = 16 << 20;

function integer(
  name: string,
  value: unknown,
  min: number,
  max: number,
): number {
  const number = Math.trunc(Number(value));
  if (number >= min && number <= max) return number;
  throw new TypeError(
    `Cannot open the port: ${name} is ${
      show(value)
    }, and must be from ${min} to ${max}`,
  );
}

function oneOf<T extends string>(
  name: string,
  value: T,
  allowed: readonly T[],
): T {
  if (allowed.includes(value)) return value;
  throw new TypeError(
    `Cannot open the port: ${name} is ${show(value)}, and must be one of ${
      allowed.join(", ")
    }`,
  );
}

/** What a browser's bindings do before the port's state is looked at. Members that it does not know are ignored. */
export function completeOptions(
  options: WebSerialOptions | undefined,
): Required<WebSerialOptions> {
  const {
    baudRate,
    dataBits = 8,
    stopBits = 1,
    parity = "none",
    bufferSize = 255,
    flowControl = "none",
  } = options ?? {};
  return {
    baudRate: integer("baudRate", baudRate, 0, UINT_MAX),
    dataBits: integer("dataBits", dataBits, 0, 0xff),
    stopBits: integer("stopBits", stopBits, 0, 0xff),
    parity: oneOf("parity", parity, ["none", "even", "odd"]),
    bufferSize: integer("bufferSize", bufferSize, 0, UINT_MAX),
    flowControl: oneOf("flowControl", flowControl, ["none", "hardware"]),
  };
}

/** What `open` itself checks, once it knows that the port is closed. */
export function checkRanges(options: Required<WebSerialOptions>): void {
  integer("baudRate", options.baudRate, 1, UINT_MAX);
  integer("dataBits", options.dataBits, 7, 8);
  integer("stopBits", options.stopBits, 1, 2);
  integer("bufferSize", options.bufferSize, 1, MAX_BUFFER_SIZE);
}
