// `navigator.serial`: the set of ports, and noticing that one has come or gone.

import { resolvePath } from "../../ffi/files.ts";
import { checkArray, checkObject, checkText } from "../check.ts";
import { startTimer } from "../runtime/event_loop.ts";
import { hostPorts } from "./list.ts";
import { type PortParent, type UsbIds, WebPort } from "./web.ts";
import { ConnectionTarget } from "./web_events.ts";

const POLL_MS = 250;

/** Looks for changes while anything listens, to the set or to one of its ports. */
class Watcher {
  readonly #look: () => void;
  #listeners = 0;
  #stop: (() => void) | undefined;

  constructor(look: () => void) {
    this.#look = look;
  }

  readonly onCount = (change: number): void => {
    // What happened before anything listened is no event.
    if (this.#listeners === 0) this.#look();
    this.#listeners += change;
    if (this.#listeners === 1) this.#schedule();
    if (this.#listeners === 0) this.#stop?.();
  };

  #schedule(): void {
    this.#stop?.();
    this.#stop = startTimer(POLL_MS, () => {
      this.#schedule();
      this.#look();
    });
  }
}

function matches(filter: UsbIds, port: WebPort): boolean {
  const { usbVendorId, usbProductId } = port.getInfo();
  return Number(filter.usbVendorId) === usbVendorId &&
    Number(filter.usbProductId ?? usbProductId) === usbProductId;
}

function checkFilter(filter: UsbIds): void {
  checkObject("use that filter", filter);
  if (filter.usbVendorId !== undefined) return;
  if ("bluetoothServiceClassId" in filter) return;
  throw new TypeError("Cannot use that filter: it has no usbVendorId");
}

class Serial extends ConnectionTarget {
  readonly #presentPaths: () => string[];
  readonly #ports = new Map<string, WebPort>();
  readonly #parent: PortParent;

  constructor(presentPaths: () => string[]) {
    const watcher = new Watcher(() => this.#look());
    super(watcher.onCount);
    this.#presentPaths = presentPaths;
    this.#parent = { target: this, onCount: watcher.onCount };
  }

  /** Fires the events that are due, and gives the paths that have a device. */
  #look(): string[] {
    const paths = this.#presentPaths();
    for (const [path, port] of [...this.#ports]) {
      if (!port.connected || !paths.includes(path)) port.notePresence(false);
    }
    for (const path of paths) {
      const known = this.#ports.get(path);
      const isReplaced = known === undefined || known.isStale;
      (isReplaced ? this.#add(path) : known).notePresence(true);
    }
    return paths;
  }

  #add(path: string): WebPort {
    const port = new WebPort(path, this.#parent);
    this.#ports.set(path, port);
    return port;
  }

  getPorts(): Promise<WebPort[]> {
    return Promise.try(() =>
      this.#look()
        .map((path) => this.#ports.get(path)!)
        .filter((port) => !port.isForgotten)
    );
  }

  /** There is nobody to choose, so the first port that matches is taken. */
  requestPort(options?: { filters?: Iterable<UsbIds> }): Promise<WebPort> {
    return Promise.try(() => {
      const filters = [...options?.filters ?? []];
      filters.forEach(checkFilter);
      const path = this.#look().find((path) =>
        filters.length === 0 ||
        filters.some((filter) => matches(filter, this.#ports.get(path)!))
      );
      if (path === undefined) {
        throw new DOMException(
          "Cannot choose a port: none that matches is plugged in",
          "NotFoundError",
        );
      }
      const port = this.#ports.get(path)!;
      if (!port.isForgotten) return port;
      const granted = this.#add(path);
      granted.notePresence(true);
      return granted;
    });
  }
}

function checkPaths(paths: readonly string[]): string[] {
  checkArray("use option paths", paths);
  return [...new Set(paths)].map((path) => checkText("use the port", path));
}

/**
 * Defines `navigator.serial` and the global `SerialPort`, for code that was written
 * for a browser. The ports are those that `listSerialPorts` gives, or else `paths`.
 * A listener for "connect" or "disconnect" keeps the process alive.
 *
 * @throws {TypeError} If `paths` is not an array of strings.
 *
 * @example
 * ```ts
 * import { installWebSerial } from "@ttykit/termios/serial";
 *
 * installWebSerial({ paths: ["/dev/ttyUSB0"] });
 * ```
 */
export function installWebSerial(options: { paths?: string[] } = {}): void {
  const { paths } = checkObject("install Web Serial", options);
  const given = paths === undefined ? undefined : checkPaths(paths);
  const serial = new Serial(() =>
    given?.filter((path) => resolvePath(path) !== undefined) ??
      hostPorts().map(({ path }) => path)
  );
  const replaceable = { configurable: true, writable: true };
  Object.defineProperty(navigator, "serial", { ...replaceable, value: serial });
  Object.defineProperty(globalThis, "SerialPort", {
    ...replaceable,
    value: WebPort,
  });
}
