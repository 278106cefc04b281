import { resolvePath } from "../../ffi/files.ts";
import { TermiosError } from "../calls/errors.ts";
import { checkText } from "../check.ts";
import { hostPorts } from "./list.ts";
import { openSerial, type SerialOptions, type SerialPort } from "./port.ts";
import type { SerialInputSignals, SerialOutputSignals } from "./signals.ts";
import { ConnectionTarget, fire } from "./web_events.ts";
import {
  checkRanges,
  completeOptions,
  type WebSerialOptions,
} from "./web_options.ts";
import { WebStreams } from "./web_streams.ts";

/** The `SerialPort` of the Web Serial specification, for code that was written for a browser. */
export interface WebSerialPort extends EventTarget {
  /** Whether the device is there. */
  readonly connected: boolean;
  /** The input, or `null` when the port is closed or the device has gone. An unplug fails it with a "NetworkError", and a damaged byte with a "ParityError", after which this is a new one. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>> | null;
  /** The output, or `null` when the port is closed or the device has gone. Closing it waits until all was sent. */
  readonly writable: WritableStream<BufferSource | Uint8Array> | null;
  /** For the "connect" event, which only a port from `navigator.serial` gets. */
  onconnect: ((event: Event) => void) | null;
  /** For the "disconnect" event, which any port gets when one of its streams finds that the device has gone. */
  ondisconnect: ((event: Event) => void) | null;
  /** The USB ids, where the device has them and the system tells. */
  getInfo(): { usbVendorId?: number; usbProductId?: number };
  /** Rejects with an "InvalidStateError" unless the port is closed, and with a "NetworkError" if the system refuses. */
  open(options: WebSerialOptions): Promise<void>;
  /** Sets DTR, RTS and break. A port with no modem lines rejects with a "NetworkError". */
  setSignals(signals?: SerialOutputSignals): Promise<void>;
  /** Reads the lines that the device drives. */
  getSignals(): Promise<
    Omit<SerialInputSignals, "dataTerminalReady" | "requestToSend">
  >;
  /** Rejects with a `TypeError` while a reader or a writer holds one of the streams. */
  close(): Promise<void>;
  /** Closes the port for good. */
  forget(): Promise<void>;
}

/** Runs a call as Web Serial does: in a promise, with a "NetworkError" if the system refuses. */
function webCall<T>(work: () => T): Promise<T> {
  try {
    return Promise.resolve(work());
  } catch (cause) {
    if (!(cause instanceof TermiosError)) return Promise.reject(cause);
    const error = new DOMException(cause.message, "NetworkError");
    return Promise.reject(Object.assign(error, { cause }));
  }
}

interface Opened {
  readonly port: SerialPort;
  readonly streams: WebStreams;
}

export type UsbIds = ReturnType<WebSerialPort["getInfo"]>;

/** The `navigator.serial` that a port came from. */
export interface PortParent {
  readonly target: EventTarget;
  onCount(change: number): void;
}

export class WebPort extends ConnectionTarget implements WebSerialPort {
  readonly #path: string;
  readonly #parent: PortParent | undefined;
  #state: "closed" | "open" | "closing" | "forgotten" = "closed";
  #opened: Opened | undefined;
  /** What the last event said. */
  #isPresent = false;
  #ids: UsbIds = {};

  constructor(path: string, parent?: PortParent) {
    super(parent?.onCount);
    this.#path = checkText("use the port", path);
    this.#parent = parent;
  }

  get isForgotten(): boolean {
    return this.#state === "forgotten";
  }

  /** Whether it is still open on a device that has gone, and so cannot serve the next. */
  get isStale(): boolean {
    return this.#opened?.port.connected === false;
  }

  /** Fires an event if this is news. */
  notePresence(isPresent: boolean): void {
    if (isPresent === this.#isPresent || this.isForgotten) return;
    this.#isPresent = isPresent;
    if (isPresent) this.getInfo();
    fire(isPresent ? "connect" : "disconnect", this, this.#parent?.target);
  }

  get connected(): boolean {
    return this.#opened?.port.connected ??
      resolvePath(this.#path) !== undefined;
  }

  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> | null {
    return this.#opened?.streams.readable ?? null;
  }

  get writable(): WritableStream<BufferSource | Uint8Array> | null {
    return this.#opened?.streams.writable ?? null;
  }

  getInfo(): UsbIds {
    const device = resolvePath(this.#path);
    const found = hostPorts().find(({ path }) => path === device);
    // A listener for "disconnect" asks which device it was.
    if (found !== undefined) {
      const { usbVendorId, usbProductId } = found;
      this.#ids = usbVendorId === undefined
        ? {}
        : { usbVendorId, usbProductId };
    }
    return { ...this.#ids };
  }

  #checkState(action: string, wanted: "closed" | "open"): void {
    if (this.#state === wanted) return;
    throw new DOMException(
      `Cannot ${action}: the port is ${this.#state}`,
      "InvalidStateError",
    );
  }

  open(options: WebSerialOptions): Promise<void> {
    return webCall(() => {
      const complete = completeOptions(options);
      this.#checkState("open the port", "closed");
      checkRanges(complete);
      const { bufferSize, ...settings } = complete;
      const port = openSerial(this.#path, settings as SerialOptions);
      const onLost = (): void => this.notePresence(false);
      this.#opened = {
        port,
        streams: new WebStreams(port, bufferSize, onLost),
      };
      this.#state = "open";
      this.#isPresent = true;
    });
  }

  setSignals(signals?: SerialOutputSignals): Promise<void> {
    return webCall(() => {
      this.#checkState("set the modem lines", "open");
      const names = ["dataTerminalReady", "requestToSend", "break"] as const;
      const given = names.filter((name) => signals?.[name] !== undefined);
      if (given.length === 0) {
        throw new TypeError(
          `Cannot set the modem lines: give one of ${names.join(", ")}`,
        );
      }
      const levels = given.map((name) => [name, Boolean(signals![name])]);
      this.#opened!.port.setSignals(Object.fromEntries(levels));
    });
  }

  getSignals(): ReturnType<WebSerialPort["getSignals"]> {
    return webCall(() => {
      this.#checkState("read the modem lines", "open");
      const { clearToSend, dataCarrierDetect, dataSetReady, ringIndicator } =
        this.#opened!.port.getSignals();
      return { clearToSend, dataCarrierDetect, dataSetReady, ringIndicator };
    });
  }

  async close(): Promise<void> {
    this.#checkState("close the port", "open");
    const { port, streams } = this.#opened!;
    streams.checkUnlocked();
    this.#state = "closing";
    try {
      await streams.end();
    } finally {
      this.#opened = undefined;
      // The specification lets a close drop output, so its callers expect no error.
      await port[Symbol.asyncDispose]().catch(() => {});
      if (this.#state === "closing") this.#state = "closed";
    }
  }

  forget(): Promise<void> {
    return webCall(() => {
      this.#state = "forgotten";
      this.#opened?.streams.forget();
      this.#opened?.port.close();
      this.#opened = undefined;
    });
  }
}

/**
 * A port that behaves as Web Serial's `SerialPort` does, so that clients such as
 * esptool-js run on it unchanged. It is closed at first.
 *
 * @throws {TypeError} If `path` is not a string. The device is not looked at
 * until `open`.
 *
 * @example
 * ```ts ignore
 * import { webSerialPort } from "@ttykit/termios/serial";
 *
 * const port = webSerialPort("/dev/ttyUSB0");
 * await port.open({ baudRate: 115200 });
 * for await (const chunk of port.readable!) console.log(chunk);
 * ```
 */
export function webSerialPort(path: string): WebSerialPort {
  return new WebPort(path);
}
