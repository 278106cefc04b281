import { SYS } from "../../ffi/system.ts";
import { tcgetattr } from "../calls/attributes.ts";
import {
  closedError,
  codedError,
  isGoneError,
  type Reasons,
  TermiosError,
  unlessGone,
} from "../calls/errors.ts";
import { control } from "../calls/fd.ts";
import { tcflush } from "../calls/line_control.ts";
import { isPty } from "../calls/ptys.ts";
import {
  checkMilliseconds,
  checkObject,
  checkOneOf,
  checkSwitches,
  checkText,
} from "../check.ts";
import type { ReadUntilOptions } from "../input/waits.ts";
import { WatchedInput } from "../input/watched.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import { closeOnError, openDevice } from "../io/syscalls.ts";
import { queuedOutput } from "../output/output_watch.ts";
import {
  checkDefaultTimeout,
  OpenTerminal,
  type Terminal,
} from "../terminal/terminal.ts";
import { unsent } from "../output/unsent.ts";
import { Backlog } from "../relay/backlog.ts";
import { interact, type InteractOptions } from "../relay/interact.ts";
import { now } from "../runtime/event_loop.ts";
import { TCIFLUSH, TCIOFLUSH, TCOFLUSH } from "../termios/constants.ts";
import { Closing, finishClosing, lossError } from "./closing.ts";
import { configurePort, prepareLine, rehearse } from "./configure.ts";
import { Drain, noteSent, type Undrained } from "./drain.ts";
import { hasHungUp, onHangUp } from "./hang_up.ts";
import { setLowLatency } from "./latency.ts";
import { BUSY, checkNotLocked, lock, unlock } from "./lock.ts";
import { ParityCheck, setMarks } from "./parity.ts";
import { namePort } from "./port_errors.ts";
import { type Answer, type End, Requests } from "./request.ts";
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
export interface SerialOptions extends Partial<SerialSettings> {
  /** Bits per second: any rate that the driver can make. */
  baudRate: number;
  /**
   * With a parity, the read that reaches a damaged byte rejects with the code `EILSEQ`. Pass
   * `false` to set `INPCK` and `PARMRK` yourself, or to give `fd` to a child. Default: `true`.
   */
  checkParity?: boolean;
  /** Keep other programs off the port. Default: `true`. */
  exclusive?: boolean;
  /**
   * Ask the driver to pass input on at once, on Linux. A driver with no such
   * setting is left as it is. Default: `false`, which changes nothing.
   */
  lowLatency?: boolean;
  /** The `timeout` of each wait that gives none, but not of `read` or `write`. Default: no limit. */
  defaultTimeout?: number;
}

/**
 * An open serial port. A read resolves to `null` when the device is unplugged.
 * `close` lets queued output leave, in the background if flow control holds it.
 */
export interface SerialPort extends Terminal, AsyncDisposable {
  /** The path that it was opened by. */
  readonly path: string;
  /** False once the device has been unplugged, or the port is closed. */
  readonly connected: boolean;
  /**
   * Settles after a close or an unplug, and once asked for keeps the process alive until
   * then. It rejects if closing dropped output, but never as an uncaught error.
   */
  readonly closed: Promise<void>;
  /** What the driver holds now. `baudRate` may be up to 5% off what was asked for. */
  readonly settings: SerialSettings;
  /** Bytes that have arrived and were not read. */
  readonly inputQueued: number;
  /** Bytes that were written and have not left the kernel, or have yet to reach it. A USB modem's driver rounds each write up. */
  readonly outputQueued: number;
  /** For a binary protocol: a request whose answer ends in these bytes. */
  request(
    data: string | ArrayBufferView | ArrayBuffer,
    end: Uint8Array,
    options?: ReadUntilOptions,
  ): Promise<Uint8Array<ArrayBuffer>>;
  /**
   * Drops older input, writes `data`, and reads as `readUntil` does. Callers take turns,
   * and the timeout starts at the turn. After a request that failed, the next first waits
   * for the late answer and drops it: as long again as that one waited, or at least 0.5 s.
   * If it does not come, the next takes the second answer to its command, if there is one.
   */
  request(
    data: string | ArrayBufferView | ArrayBuffer,
    end: string | RegExp,
    options?: ReadUntilOptions,
  ): Promise<string>;
  /**
   * Changes the given settings, or throws `SettingsRefusedError` and changes none. A new
   * rate or framing first blocks until queued output has left, and throws if that is stuck.
   */
  configure(changes: Partial<SerialSettings>): void;
  /** Sets DTR, RTS and break. A port with no modem lines throws a `TermiosError`. */
  setSignals(signals: SerialOutputSignals): void;
  /** Reads the modem lines. A port with none throws a `TermiosError`. */
  getSignals(): SerialInputSignals;
  /** Sends a break after the earlier writes. It lasts `duration` ms, 250 by default. */
  sendBreak(duration?: number, options?: WaitOptions): Promise<void>;
  /** Resolves once the earlier writes have left the port. */
  drain(options?: WaitOptions): Promise<void>;
  /** Throws away unread input, unsent output, or by default both. Writes that wait reject with `Deno.errors.Interrupted`. */
  flush(queue?: "input" | "output" | "both"): void;
  /** Turns RS-485 mode on, or off with `{ enabled: false }`. Linux only. */
  setRs485(settings?: Partial<Rs485Settings>): void;
  /** The driver's RS-485 settings. Linux only. */
  getRs485(): Rs485Settings;
  /**
   * Connects the user's terminal to the port, as a program's `interact` does, until the
   * `detachKey`, such as `"^]"`, an unplug or a close. A damaged byte is shown as U+FFFD.
   */
  interact(
    options?: { signal?: AbortSignal; detachKey?: string },
  ): Promise<void>;
  /** Closes it without blocking, and awaits `closed`. */
  [Symbol.asyncDispose](): Promise<void>;
}

const WIRE_FORMAT = ["baudRate", "dataBits", "parity", "stopBits"] as const;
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

interface OpenOptions {
  readonly checkParity: boolean;
  readonly exclusive: boolean;
  readonly lowLatency: boolean;
  readonly defaultTimeout: number | undefined;
}

class Port extends OpenTerminal implements SerialPort {
  declare readonly input: WatchedInput;
  readonly path: string;
  readonly #backlog: Backlog;
  readonly #exclusive: boolean;
  readonly #checksParity: boolean;
  readonly #parityCheck: ParityCheck;
  readonly #undrained: Undrained = { bytes: 0, at: 0 };
  readonly #closed = Promise.withResolvers<void>();
  #stopWatching: (() => void) | undefined;
  /** What was asked of a pty, which does not keep it. */
  readonly #framing: Partial<SerialSettings> | undefined;
  readonly #requests: Requests = new Requests(this, this.defaultTimeout);
  #drain: Drain | undefined;
  #breaking = false;
  /** Left to the kernel, stuck output would hold up the exit, and a pty would stay locked. */
  readonly #onUnload = (): void => this.#close()?.finish();
  readonly #onFlush = (queues: string): void => {
    if (queues !== this.channel.queues) return;
    this.#undrained.keptAtFlush = queuedOutput(this.fd);
  };

  constructor(fd: number, path: string, options: OpenOptions) {
    const { exclusive, checkParity, defaultTimeout } = options;
    super(fd, defaultTimeout, (channel) => new WatchedInput(channel));
    this.#backlog = new Backlog(this.input.unread);
    this.path = path;
    this.#exclusive = exclusive;
    this.#checksParity = checkParity;
    this.#parityCheck = new ParityCheck(this.input, path);
    this.#framing = isPty(fd) ? {} : undefined;
    this.#closed.promise.catch(() => {});
    addEventListener("unload", this.#onUnload);
    unsent.flushListeners.add(this.#onFlush);
  }

  /** Call it once the driver has taken these settings. */
  followFraming({ dataBits, parity }: Partial<SerialSettings>): void {
    if (parity !== undefined && this.#checksParity) {
      this.#parityCheck.turn(parity !== "none");
    }
    if (this.#framing === undefined) return;
    if (dataBits !== undefined) this.#framing.dataBits = dataBits;
    if (parity !== undefined) this.#framing.parity = parity;
  }

  get connected(): boolean {
    return this.channel.isOpen && !hasHungUp(this.channel.fd);
  }

  get closed(): Promise<void> {
    // Not from the start, as a port that nothing waits for keeps no process alive.
    this.#stopWatching ??= onHangUp(this.channel, this.#closed.resolve);
    return this.#closed.promise;
  }

  get #goneReason(): string {
    return `${this.path} has gone; it was unplugged, or its other end was closed`;
  }

  /** The same error with the port's path, unless its cause is that the port has gone. */
  protected override explain(action: string, error: unknown): unknown {
    const isOurs = error instanceof TermiosError && isGoneError(error);
    if (!isOurs || !this.channel.isOpen || this.connected) {
      return namePort(error, this.path);
    }
    const message = `Cannot ${action}: ${this.#goneReason}`;
    return codedError(error.syscall, error.code, message);
  }

  protected override openFd(action: string, syscall: string): number {
    if (this.channel.isOpen) return this.channel.fd;
    throw namePort(closedError(action, syscall), this.path);
  }

  /** Runs `work` on the descriptor, which must be open. */
  #use<T>(action: string, syscall: string, work: (fd: number) => T): T {
    try {
      return work(this.openFd(action, syscall));
    } catch (error) {
      throw this.explain(action, error);
    }
  }

  protected override describeEnd(): string {
    return this.channel.isOpen && !this.connected
      ? this.#goneReason
      : super.describeEnd();
  }

  protected override summary(): [name: string, members: object] {
    const { path, fd, connected } = this;
    return ["SerialPort", { path, fd, connected }];
  }

  protected override noteWritten(count: number): void {
    super.noteWritten(count);
    noteSent(this.channel.fd, this.#undrained, count);
  }

  get settings(): SerialSettings {
    const held = this.#use("get the settings", "tcgetattr", tcgetattr);
    return { ...readSettings(held), ...this.#framing };
  }

  get inputQueued(): number {
    if (this.#parityCheck.isOn) this.#parityCheck.bringIn();
    return this.#count(SYS.FIONREAD) + this.input.unread.size;
  }

  get outputQueued(): number {
    return this.#count(SYS.TIOCOUTQ) + unsent.count(this.channel);
  }

  #count(request: number): number {
    const count = new Int32Array(1);
    const action = "count queued bytes";
    this.#use(action, "ioctl", (fd) => control(action, fd, request, count));
    return count[0];
  }

  request(
    data: string | ArrayBufferView | ArrayBuffer,
    end: Uint8Array,
    options?: ReadUntilOptions,
  ): Promise<Uint8Array<ArrayBuffer>>;
  request(
    data: string | ArrayBufferView | ArrayBuffer,
    end: string | RegExp,
    options?: ReadUntilOptions,
  ): Promise<string>;
  async request(
    data: string | ArrayBufferView | ArrayBuffer,
    end: End,
    options: ReadUntilOptions = {},
  ): Promise<Answer> {
    try {
      return await this.#requests.run(data, end, options);
    } catch (cause) {
      // An unplug is one error, whether the flush, the write or the read met it.
      if (!isGoneError(cause) || this.connected) throw cause;
      const message = `Cannot send a request: ${this.#goneReason}`;
      throw new Deno.errors.UnexpectedEof(message, { cause });
    }
  }

  async interact(options: InteractOptions = {}): Promise<void> {
    this.openFd("interact", "read");
    await interact({
      input: this.input,
      backlog: this.#backlog,
      ends: this.input.ends.subscribe,
      hasEnded: () => !this.connected,
      send: (bytes, signal) => this.write(bytes, { signal }),
    }, options);
  }

  configure(changes: Partial<SerialSettings>): void {
    const action = "configure the port";
    const settings = checkSettings(checkObject(action, changes));
    this.#use(action, "tcsetattr", (fd) => {
      if (this.#wouldGarbleOutput(settings)) {
        this.#drainBefore(action, "tcsetattr");
      }
      configurePort(fd, this.path, settings);
      this.followFraming(settings);
    });
  }

  #wouldGarbleOutput(changes: Partial<SerialSettings>): boolean {
    const { bytes, keptAtFlush } = this.#undrained;
    if (bytes === 0 || keptAtFlush !== undefined) return false;
    const after = { ...this.settings, ...changes };
    return WIRE_FORMAT.some((name) => after[name] !== this.settings[name]);
  }

  setSignals(signals: SerialOutputSignals): void {
    const names = ["dataTerminalReady", "requestToSend", "break"] as const;
    checkObject("set the modem lines", signals);
    for (const name of Object.keys(signals)) {
      checkOneOf<string>("set that line", name, names);
    }
    checkSwitches(signals, names);
    this.#use("set the modem lines", "ioctl", (fd) => {
      if (signals.break) this.#drainBefore("send a break", "ioctl");
      writeSignals(fd, signals);
      if (signals.break !== undefined) this.#setBreak(signals.break);
    });
  }

  /** The kernel can wait for the output too, but with no limit. */
  #drainBefore(action: string, syscall: string): void {
    using drain = new Drain(this.channel, this.#undrained);
    if (drain.block(() => drain.isStuck)) return;
    throw codedError(
      syscall,
      "EBUSY",
      `Cannot ${action}: ${this.path} has output that is stuck; flush it first`,
    );
  }

  #setBreak(on: boolean): void {
    writeBreak(this.channel.fd, on);
    this.#breaking = on;
  }

  getSignals(): SerialInputSignals {
    return this.#use("read the modem lines", "ioctl", readSignals);
  }

  /** Runs `work` once the earlier writes have settled, and have left the port. */
  async #afterOutput(
    action: string,
    options: WaitOptions,
    work?: (operation: Operation) => Promise<void>,
  ): Promise<void> {
    const fd = this.openFd(action, "tcdrain");
    const operation = new Operation(action, options);
    try {
      await this.writes.run(operation, async () => {
        using drain = new Drain(this.channel, this.#undrained);
        this.#drain = drain;
        await drain.wait(operation);
        await this.pendingYield;
        operation.check();
        if (hasHungUp(fd)) throw codedError("tcdrain", "EIO", "It has hung up");
        await work?.(operation);
      });
    } catch (error) {
      throw this.explain(action, error);
    }
  }

  async sendBreak(
    duration: number = 250,
    options: WaitOptions = {},
  ): Promise<void> {
    checkMilliseconds("send a break", duration);
    await this.#afterOutput("send a break", options, async (operation) => {
      this.#setBreak(true);
      try {
        const end = now() + duration;
        while (now() < end) {
          await operation.sleep(end - now());
          operation.check();
        }
      } finally {
        if (this.channel.isOpen) this.#setBreak(false);
      }
    });
  }

  drain(options: WaitOptions = {}): Promise<void> {
    return this.#afterOutput("drain", options);
  }

  flush(queue: keyof typeof QUEUES = "both"): void {
    checkOneOf<string>("flush", queue, Object.keys(QUEUES));
    this.#use("flush", "tcflush", (fd) => tcflush(fd, QUEUES[queue]));
  }

  setRs485(settings: Partial<Rs485Settings> = {}): void {
    this.#use("use RS-485", "ioctl", (fd) => writeRs485(fd, settings));
  }

  getRs485(): Rs485Settings {
    return this.#use("use RS-485", "ioctl", readRs485);
  }

  override close(): void {
    this.#close()?.blockWhileMoving();
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.#close()?.inBackground();
    return this.#closed.promise;
  }

  /** It is left to `Closing`, as a copy could not be made when no descriptor is free. */
  protected override closeDescriptor(): void {}

  /** Closes all but the descriptor, which the result has. */
  #close(): Closing | undefined {
    if (!this.channel.isOpen) return undefined;
    const { path } = this;
    const { fd } = this.channel;
    removeEventListener("unload", this.#onUnload);
    unsent.flushListeners.delete(this.#onFlush);
    this.#stopWatching?.();
    this.#drain?.[Symbol.dispose]();
    if (this.#breaking) unlessGone(() => this.#setBreak(false));
    const cutWrite = this.connected && !unsent.isEmpty(this.channel)
      ? lossError(path, "was closed during a write; await the write first")
      : undefined;
    const hasMarks = this.#parityCheck.isOn;
    if (hasMarks) this.input.unread.filter = undefined;
    super.close();
    return new Closing({
      fd,
      path,
      undrained: this.#undrained,
      release: (): void => {
        // The next program would get each 0xff twice.
        if (hasMarks) unlessGone(() => setMarks(fd, false));
        if (this.#exclusive) unlock(fd);
      },
      onEnd: (loss = cutWrite): void => {
        if (loss === undefined) this.#closed.resolve();
        else this.#closed.reject(loss);
      },
    });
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
  const {
    checkParity = true,
    exclusive = true,
    lowLatency = false,
    defaultTimeout,
    ...given
  } = checkObject("open the port", options);
  checkSwitches(options, ["checkParity", "exclusive", "lowLatency"]);
  checkDefaultTimeout(defaultTimeout);
  const own = { checkParity, exclusive, lowLatency, defaultTimeout };
  const settings = { ...DEFAULTS, ...checkSettings(given, Object.keys(own)) };
  if (settings.baudRate === undefined) {
    throw new TypeError("Cannot open the port: the option baudRate is missing");
  }
  finishClosing(checkText("open terminal", path));
  rehearse(settings as SerialSettings);
  const fd = openDevice(path, OPEN_REASONS);
  closeOnError([fd], () => setUp(fd, path, settings, own));
  const port = new Port(fd, path, own);
  try {
    port.followFraming(settings);
  } catch (error) {
    port.close();
    throw namePort(error, path);
  }
  return port;
}

function setUp(
  fd: number,
  path: string,
  settings: Partial<SerialSettings>,
  { exclusive, lowLatency }: OpenOptions,
): void {
  const completeLock = exclusive ? lock(fd, path) : undefined;
  if (!exclusive) checkNotLocked(fd, path);
  try {
    configurePort(fd, path, settings, prepareLine);
    completeLock?.();
    if (lowLatency) setLowLatency(fd, true);
  } catch (error) {
    if (exclusive) unlock(fd);
    throw namePort(error, path);
  }
}
