import { SYS } from "../../ffi/system.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { codedError, type Reasons, unlessGone } from "../calls/errors.ts";
import { control } from "../calls/fd.ts";
import { tcflush } from "../calls/line_control.ts";
import {
  checkBoolean,
  checkMilliseconds,
  checkObject,
  checkOneOf,
  checkSwitches,
} from "../check.ts";
import { closeOnError, openDevice } from "../io/descriptor.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import {
  checkDefaultTimeout,
  type DefaultTimeoutOption,
  OpenTerminal,
  type Terminal,
} from "../io/terminal.ts";
import { now } from "../runtime/event_loop.ts";
import { TCIFLUSH, TCIOFLUSH, TCOFLUSH } from "../termios/constants.ts";
import { configurePort, prepareLine } from "./configure.ts";
import {
  drainHiddenQueue,
  drainOutput,
  drainWhileMoving,
  noteSent,
  type Undrained,
} from "./drain.ts";
import { hasHungUp } from "./hang_up.ts";
import { BUSY, checkNotLocked, lock, unlock } from "./lock.ts";
import { readRs485, type Rs485Settings, writeRs485 } from "./rs485.ts";
import {
  checkSettings,
  DEFAULTS,
  readSettings,
  type SerialSettings,
} from "./settings.ts";
import {
  readSignals,
  type SerialInputSignals,
  type SerialOutputSignals,
  writeBreak,
  writeSignals,
} from "./signals.ts";

/** Options of {@linkcode openSerial}. */
export interface SerialOptions
  extends Partial<SerialSettings>, DefaultTimeoutOption {
  /** Bits per second: any rate that the driver can make. */
  baudRate: number;
  /** Keep other programs off the port. Default: `true`. */
  exclusive?: boolean;
}

/**
 * An open serial port. A read resolves to `null` when the device is unplugged.
 * `close` blocks while queued output leaves, and drops output that is stuck.
 */
export interface SerialPort extends Terminal {
  /** The path that it was opened by. */
  readonly path: string;
  /** False once the device has been unplugged, or the port is closed. */
  readonly connected: boolean;
  /** What the driver holds now. `baudRate` may be up to 5% off what was asked for. */
  readonly settings: SerialSettings;
  /** Bytes that have arrived and were not read. */
  readonly inputQueued: number;
  /** Bytes that were written and have not left the kernel. */
  readonly outputQueued: number;
  /** Changes the given settings at once, or throws `SettingsRefusedError` and changes none. */
  configure(changes: Partial<SerialSettings>): void;
  /** Sets DTR, RTS and break. A port with no modem lines throws a `TermiosError`. */
  setSignals(signals: SerialOutputSignals): void;
  /** Reads the modem lines. A port with none throws a `TermiosError`. */
  getSignals(): SerialInputSignals;
  /** Sends a break after the earlier writes. It lasts `duration` ms, 250 by default. */
  sendBreak(duration?: number, options?: WaitOptions): Promise<void>;
  /** Resolves once the earlier writes have left the port. */
  drain(options?: WaitOptions): Promise<void>;
  /** Throws away unread input, unsent output, or by default both. */
  flush(queue?: "input" | "output" | "both"): void;
  /** Turns RS-485 mode on, or off with `{ enabled: false }`. Linux only. */
  setRs485(settings?: Partial<Rs485Settings>): void;
  /** The driver's RS-485 settings. Linux only. */
  getRs485(): Rs485Settings;
}

const QUEUES = { input: TCIFLUSH, output: TCOFLUSH, both: TCIOFLUSH };

const ABSENT =
  "check that the device is plugged in; listSerialPorts() names the ports";
const OPEN_REASONS: Reasons = {
  EBUSY: BUSY,
  ENOENT: `does not exist; ${ABSENT}`,
  ENXIO: `has no device behind it; ${ABSENT}`,
  ENODEV: `has no device behind it; ${ABSENT}`,
  ENOTTY:
    "is not a terminal, so it is no serial port; listSerialPorts() names the ports",
  EACCES:
    "is closed to this user; join the group that owns it (often dialout or uucp) and log in again",
};

class Port extends OpenTerminal implements SerialPort {
  readonly path: string;
  readonly #exclusive: boolean;
  readonly #undrained: Undrained = { bytes: 0, at: 0 };
  #breaking = false;
  /** Left to the kernel, stuck output would hold up the exit, and a pty would stay locked. */
  readonly #onUnload = (): void => this.close();

  constructor(
    fd: number,
    path: string,
    exclusive: boolean,
    defaultTimeout: number | undefined,
  ) {
    super(fd, defaultTimeout);
    this.path = path;
    this.#exclusive = exclusive;
    addEventListener("unload", this.#onUnload);
  }

  get connected(): boolean {
    return this.fd !== -1 && !hasHungUp(this.fd);
  }

  protected override summary(): [name: string, members: object] {
    const { path, fd, connected } = this;
    return ["SerialPort", { path, fd, connected }];
  }

  protected override noteWritten(count: number): void {
    super.noteWritten(count);
    noteSent(this.fd, this.#undrained, count);
  }

  get settings(): SerialSettings {
    return readSettings(
      tcgetattr(this.openFd("get the settings", "tcgetattr")),
    );
  }

  get inputQueued(): number {
    return this.#count(SYS.FIONREAD) + this.channel.unread.length;
  }

  get outputQueued(): number {
    return this.#count(SYS.TIOCOUTQ);
  }

  #count(request: number): number {
    const count = new Int32Array(1);
    const action = "count queued bytes";
    control(action, this.openFd(action, "ioctl"), request, count);
    return count[0];
  }

  configure(changes: Partial<SerialSettings>): void {
    const settings = checkSettings(checkObject("configure the port", changes));
    configurePort(
      this.openFd("configure the port", "tcsetattr"),
      this.path,
      settings,
    );
  }

  setSignals(signals: SerialOutputSignals): void {
    const names = ["dataTerminalReady", "requestToSend", "break"] as const;
    checkObject("set the modem lines", signals);
    for (const name of Object.keys(signals)) {
      checkOneOf<string>("set that line", name, names);
    }
    checkSwitches(signals, names);
    const fd = this.openFd("set the modem lines", "ioctl");
    // The kernel would wait for the output too, and with no limit.
    if (signals.break && !drainWhileMoving(fd)) {
      throw codedError(
        "ioctl",
        "EBUSY",
        `Cannot send a break: ${this.path} has output that is stuck; flush it first`,
      );
    }
    writeSignals(fd, signals);
    if (signals.break !== undefined) this.#setBreak(signals.break);
  }

  #setBreak(on: boolean): void {
    writeBreak(this.fd, on);
    this.#breaking = on;
  }

  getSignals(): SerialInputSignals {
    return readSignals(this.openFd("read the modem lines", "ioctl"));
  }

  async sendBreak(
    duration: number = 250,
    options: WaitOptions = {},
  ): Promise<void> {
    checkMilliseconds("send a break", duration);
    this.openFd("send a break", "ioctl");
    const operation = new Operation("send a break", options);
    await this.writes.run(operation, async () => {
      await drainOutput(this.channel, this.#undrained, operation);
      operation.check();
      this.#setBreak(true);
      try {
        const end = now() + duration;
        while (now() < end) {
          await operation.sleep(end - now());
          operation.check();
        }
      } finally {
        if (this.fd !== -1) this.#setBreak(false);
      }
    });
  }

  async drain(options: WaitOptions = {}): Promise<void> {
    this.openFd("drain", "tcdrain");
    const operation = new Operation("drain", options);
    await this.writes.run(
      operation,
      () => drainOutput(this.channel, this.#undrained, operation),
    );
  }

  flush(queue: keyof typeof QUEUES = "both"): void {
    checkOneOf<string>("flush", queue, Object.keys(QUEUES));
    tcflush(this.openFd("flush", "tcflush"), QUEUES[queue]);
  }

  setRs485(settings: Partial<Rs485Settings> = {}): void {
    writeRs485(this.openFd("use RS-485", "ioctl"), settings);
  }

  getRs485(): Rs485Settings {
    return readRs485(this.openFd("use RS-485", "ioctl"));
  }

  override close(): void {
    const { fd } = this;
    if (fd === -1) return;
    removeEventListener("unload", this.#onUnload);
    try {
      unlessGone(() => {
        if (this.#breaking) this.#setBreak(false);
        if (drainWhileMoving(fd)) drainHiddenQueue(fd, this.#undrained);
        else tcflush(fd, TCOFLUSH);
      });
    } finally {
      if (this.#exclusive) unlock(fd);
      super.close();
    }
  }
}

/**
 * Opens a serial port, raw, so that all 256 byte values pass. It never waits
 * for carrier, and the port never becomes the controlling terminal.
 *
 * @throws {TermiosError} `ENOENT` if there is no such port, `EACCES` if the
 * user may not open it, and `EBUSY` if it is in use.
 * @throws {SettingsRefusedError} If the driver does not take the options.
 *
 * @example
 * ```ts ignore
 * import { openSerial } from "@ttykit/termios/serial";
 *
 * using port = openSerial("/dev/ttyUSB0", { baudRate: 115200 });
 * await port.write("AT\r");
 * console.log(await port.readUntil("OK\r\n", { timeout: 1000 }));
 * ```
 */
export function openSerial(path: string, options: SerialOptions): SerialPort {
  const { exclusive = true, defaultTimeout, ...given } = checkObject(
    "open the port",
    options,
  );
  checkBoolean("use option exclusive", exclusive);
  checkDefaultTimeout(defaultTimeout);
  const settings = { ...DEFAULTS, ...checkSettings(given) };
  if (settings.baudRate === undefined) {
    throw new TypeError("Cannot open the port: the option baudRate is missing");
  }
  const fd = openDevice(path, OPEN_REASONS);
  closeOnError(
    [fd],
    () => exclusive ? lock(fd, path) : checkNotLocked(fd, path),
  );
  closeOnError([fd], () => {
    try {
      configurePort(fd, path, settings, prepareLine);
    } catch (error) {
      if (exclusive) unlock(fd);
      throw error;
    }
  });
  return new Port(fd, path, exclusive, defaultTimeout);
}
