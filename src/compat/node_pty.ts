/**
 * node-pty's Unix interface, so that packages which need node-pty run with no addon.
 *
 * @example
 * ```ts ignore
 * import { spawn } from "@ttykit/termios/node-pty";
 *
 * const shell = spawn("sh", [], { name: "xterm-256color", cols: 100, rows: 30 });
 * shell.onData((text) => console.log(text));
 * shell.onExit(({ exitCode }) => console.log("exited with", exitCode));
 * shell.write("ls; exit\r");
 * ```
 *
 * @module
 */

import { Buffer } from "node:buffer";
import { constants } from "node:os";
import process from "node:process";
import { Duplex } from "node:stream";
import type { Terminal } from "../../mod.ts";
import { tcsetwinsize, Termios } from "../calls/mod.ts";
import { hasCode } from "../calls/errors.ts";
import {
  openPty,
  type PtyProcess,
  spawnPty,
  type SpawnPtyOptions,
} from "../pty/mod.ts";
import { passOn } from "../pty/master.ts";

/** Options of {@linkcode open}. */
export interface IPtyOpenOptions {
  /** The width. Default: 80. */
  cols?: number;
  /** The height. Default: 24. */
  rows?: number;
  /** How text is encoded, or `null` to get Buffers. Default: `"utf8"`. */
  encoding?: string | null;
}

/** Options of {@linkcode spawn}. */
export interface IPtyForkOptions extends IPtyOpenOptions {
  /** The value of `TERM`. Default: that of `env`, or else `"xterm"`. */
  name?: string;
  /** The folder to start in. */
  cwd?: string;
  /** The whole environment. Default: `process.env`. */
  env?: Record<string, string | undefined>;
  /** Have a write of `flowControlPause` or `flowControlResume` pause or resume, and not be sent. */
  handleFlowControl?: boolean;
  /** Default: Ctrl-S. */
  flowControlPause?: string;
  /** Default: Ctrl-Q. */
  flowControlResume?: string;
  /** Any but this process's own throws. */
  uid?: number;
  /** Any but this process's own throws. */
  gid?: number;
  /** Ignored, as it is for Windows. */
  useConpty?: boolean;
  /** Ignored, as it is for Windows. */
  useConptyDll?: boolean;
  /** Ignored, as it is for Windows. */
  conptyInheritCursor?: boolean;
}

/** Another of node-pty's names for the options. */
export type IBasePtyForkOptions = IPtyForkOptions;

/** Another of node-pty's names for the options. */
export type IWindowsPtyForkOptions = IPtyForkOptions;

/** What removes a listener. */
export interface IDisposable {
  /** Removes it. */
  dispose(): void;
}

/** Adds a listener. */
export type IEvent<T> = (listener: (event: T) => unknown) => IDisposable;

/** A listener for {@linkcode IPty.on}. */
export type Listener = (...args: never[]) => unknown;

/** A program on a pty. */
export interface IPty {
  /** The program's process id. */
  readonly pid: number;
  /** The width. */
  readonly cols: number;
  /** The height. */
  readonly rows: number;
  /** The program that is in the foreground. */
  readonly process: string;
  /** The path of the pty's slave. */
  readonly ptsName: string;
  /** The master's descriptor. */
  readonly fd: number;
  /** As the option of that name. */
  handleFlowControl: boolean;
  /** Output: strings, or with `encoding: null`, Buffers. */
  readonly onData: IEvent<string>;
  /** The end, after all of the output. `signal` is 0 unless one ended it. */
  readonly onExit: IEvent<{ exitCode: number; signal?: number }>;
  /** Types into it. Does nothing once it has ended. */
  write(data: string | Uint8Array): void;
  /** Changes the size. Does nothing once it has ended. */
  resize(
    columns: number,
    rows: number,
    pixelSize?: { width: number; height: number },
  ): void;
  /** Sends a signal, SIGHUP by default. JavaScript may give its number. It never throws. */
  kill(signal?: string): void;
  /** Stops the output, which soon holds the program back. It lasts until 200 ms after the exit at most. */
  pause(): void;
  /** Reads again. */
  resume(): void;
  /** Does nothing, as on Unix. */
  clear(): void;
  /** Closes the pty, and sends SIGHUP. */
  destroy(): void;
  /** Listens for "data", "exit", "close", or any event of a Node stream. */
  on(event: string, listener: Listener): void;
  /** The same as `on`. */
  addListener(event: string, listener: Listener): void;
  /** Listens once. */
  once(event: string, listener: Listener): void;
  /** Calls an event's listeners, and says whether it had any. */
  emit(event: string, ...args: unknown[]): boolean;
  /** An event's listeners. */
  listeners(event: string): Listener[];
  /** Removes a listener. */
  removeListener(event: string, listener: Listener): void;
  /** Removes an event's listeners. */
  removeAllListeners(event?: string): void;
  /** Pipes the output to a Node stream. */
  pipe<T>(destination: T, options?: { end?: boolean }): T;
  /** Changes how the output is decoded. */
  setEncoding(encoding: string): void;
  /** Types the last input. */
  end(data?: string | Uint8Array): void;
}

/** One end of a pty from {@linkcode open}. It is a Node `Duplex`. */
export interface IPtyEnd {
  /** Listens for "data" or any other event. */
  on(event: string, listener: Listener): this;
  /** Writes to this end. */
  write(data: string | Uint8Array): boolean;
  /** Closes this end. */
  destroy(): this;
}

/** A pty with no program. */
export interface IOpenPty extends IPty {
  /** The end that a terminal emulator holds. */
  readonly master: IPtyEnd;
  /** A program's end. */
  readonly slave: IPtyEnd;
}

type Encoding = Parameters<Duplex["setEncoding"]>[0];
type AnyListener = (...args: unknown[]) => void;

const READ_SIZE = 64 << 10;
/** How long node-pty lets a pause outlast the program. */
const EXIT_GRACE_MS = 200;
/** Where node-pty gives the kernel's short name of a program, and not its path: the length of that name. */
const SHORT_NAME_LENGTHS: Record<string, number | undefined> = { darwin: 16 };
/** They tell of a terminal that the program is not on. */
const OTHER_TERMINALS_VARIABLES = [
  "TMUX",
  "TMUX_PANE",
  "STY",
  "WINDOW",
  "WINDOWID",
  "TERMCAP",
  "COLUMNS",
  "LINES",
];

/** A terminal as a Node stream, which closes it once its input has been read to the end. */
class TerminalStream extends Duplex {
  readonly #terminal: Terminal;
  readonly #buffer = new Uint8Array(READ_SIZE);
  readonly #closing = Promise.withResolvers<void>();
  #mayPause = true;

  constructor(terminal: Terminal, options: IPtyOpenOptions) {
    const encoding = encodingOf(options);
    super({ encoding, defaultEncoding: encoding ?? "utf8" });
    this.#terminal = terminal;
    this.resume();
  }

  get whenClosed(): Promise<void> {
    return this.#closing.promise;
  }

  /** Delivers the rest, whoever pauses. */
  finish(): void {
    this.#mayPause = false;
    this.resume();
  }

  override pause(): this {
    return this.#mayPause ? super.pause() : this;
  }

  /** A listener's error is uncaught, as in Node, and must not stop the stream that called it. */
  override emit(event: string | symbol, ...args: unknown[]): boolean {
    try {
      return super.emit(event, ...args);
    } catch (error) {
      reportError(error);
      return true;
    } finally {
      // Not in listeners, as a package may remove them all.
      if (event === "end") this.destroy();
      if (event === "close") this.#closing.resolve();
    }
  }

  override _read(): void {
    this.#terminal.read(this.#buffer).then((count) => {
      if (count !== null) {
        this.push(Buffer.from(this.#buffer.subarray(0, count)));
        return;
      }
      this.push(null);
      // A stream that is paused, and has nothing left, ends only when it is asked.
      this.read(0);
    }, (error) => this.destroy(error));
  }

  override _write(
    chunk: Uint8Array,
    _encoding: string,
    done: () => void,
  ): void {
    // Keys for a program that has gone have nowhere to go.
    passOn(this.#terminal, chunk).catch(() => {}).then(() => done());
  }

  override _destroy(
    error: Error | null,
    done: (error: Error | null) => void,
  ): void {
    this.#terminal.close();
    done(error);
  }
}

class Pty implements IPty {
  cols: number;
  rows: number;
  handleFlowControl: boolean;
  readonly pid: number = -1;
  readonly fd: number;
  readonly ptsName: string;
  protected readonly stream: TerminalStream;
  readonly #terminal: Terminal;
  readonly #options: IPtyForkOptions;

  constructor(terminal: Terminal, ptsName: string, options: IPtyForkOptions) {
    const { rows, columns } = sizeOf(options);
    this.cols = columns;
    this.rows = rows;
    this.handleFlowControl = Boolean(options.handleFlowControl);
    this.fd = terminal.fd;
    this.ptsName = ptsName;
    this.stream = new TerminalStream(terminal, options);
    this.#terminal = terminal;
    this.#options = options;
  }

  get process(): string {
    return process.argv[0];
  }

  readonly onData: IEvent<string> = (listener) =>
    this.#listen("data", listener);

  readonly onExit: IPty["onExit"] = (listener) =>
    this.#listen(
      "exit",
      (exitCode: number, signal: number) => listener({ exitCode, signal }),
    );

  #listen(event: string, listener: Listener): IDisposable {
    this.on(event, listener);
    return { dispose: () => this.removeListener(event, listener) };
  }

  write(data: string | Uint8Array): void {
    const { flowControlPause, flowControlResume } = this.#options;
    if (this.handleFlowControl) {
      if (data === (flowControlPause || "\x13")) return this.pause();
      if (data === (flowControlResume || "\x11")) return this.resume();
    }
    // A copy, as the stream may hold it for a while.
    const chunk = typeof data === "string" ? data : Buffer.from(data);
    if (this.stream.writable) this.stream.write(chunk);
  }

  resize(
    columns: number,
    rows: number,
    pixelSize?: { width: number; height: number },
  ): void {
    if (!(columns > 0 && rows > 0 && Number.isFinite(columns + rows))) {
      throw new Error("resizing must be done using positive cols and rows");
    }
    if (this.stream.destroyed) return;
    tcsetwinsize(this.#terminal, {
      ...sizeOf({ cols: columns, rows }),
      xPixels: Math.trunc(pixelSize?.width ?? 0),
      yPixels: Math.trunc(pixelSize?.height ?? 0),
    });
    this.cols = columns;
    this.rows = rows;
  }

  kill(_signal?: string): void {}

  pause(): void {
    this.stream.pause();
  }

  resume(): void {
    this.stream.resume();
  }

  clear(): void {}

  destroy(): void {
    this.stream.destroy();
    this.kill();
  }

  on(event: string, listener: Listener): void {
    this.stream.on(event, listener as AnyListener);
  }

  addListener(event: string, listener: Listener): void {
    this.on(event, listener);
  }

  once(event: string, listener: Listener): void {
    this.stream.once(event, listener as AnyListener);
  }

  emit(event: string, ...args: unknown[]): boolean {
    // Here a listener's error is the caller's.
    return Duplex.prototype.emit.call(this.stream, event, ...args);
  }

  listeners(event: string): Listener[] {
    return this.stream.listeners(event) as Listener[];
  }

  removeListener(event: string, listener: Listener): void {
    this.stream.removeListener(event, listener as AnyListener);
  }

  removeAllListeners(event?: string): void {
    const events = event === undefined ? this.stream.eventNames() : [event];
    for (const name of events) this.stream.removeAllListeners(name);
  }

  pipe<T>(destination: T, options?: { end?: boolean }): T {
    this.stream.pipe(destination as Duplex, options);
    return destination;
  }

  setEncoding(encoding: string): void {
    this.stream.setEncoding(encoding as Encoding);
  }

  end(data?: string | Uint8Array): void {
    if (this.stream.writable) this.stream.end(data);
  }
}

class Program extends Pty {
  override readonly pid: number;
  readonly #child: PtyProcess;
  readonly #file: string;

  constructor(child: PtyProcess, file: string, options: IPtyForkOptions) {
    super(child, child.name, options);
    this.pid = child.pid;
    this.#child = child;
    this.#file = file;
    child.status.then((status) => this.#reportExit(status));
  }

  override get process(): string {
    const name = this.#child.foregroundProgram;
    if (name === undefined) return this.#file;
    const length = SHORT_NAME_LENGTHS[Termios.sane().abi.os];
    if (length === undefined) return name;
    // A login shell has a dash in front.
    return name.replace(/^.*\/|^-/, "").slice(0, length);
  }

  override kill(signal?: string | number): void {
    const numbered = Object.entries(constants.signals)
      .find(([, number]) => number === signal);
    try {
      this.#child.kill((numbered?.[0] || signal || "SIGHUP") as Deno.Signal);
    } catch {
      // node-pty ignores a signal that it cannot send.
    }
  }

  /** Where node-pty drops the output that a pause still holds back, this delivers it. */
  async #reportExit({ code, signal }: Deno.CommandStatus): Promise<void> {
    const timer = setTimeout(() => this.stream.finish(), EXIT_GRACE_MS);
    await this.stream.whenClosed;
    clearTimeout(timer);
    if (signal === null) this.stream.emit("exit", code, 0);
    else this.stream.emit("exit", 0, code - 128);
  }
}

/** `undefined` stands for Buffers. */
function encodingOf({ encoding }: IPtyOpenOptions): Encoding | undefined {
  if (encoding === null) return undefined;
  const name = encoding || "utf8";
  if (Buffer.isEncoding(name)) return name;
  const error = new TypeError(`Unknown encoding: ${name}`);
  throw Object.assign(error, { code: "ERR_UNKNOWN_ENCODING" });
}

function sizeOf(
  { cols, rows }: IPtyOpenOptions,
): { rows: number; columns: number } {
  return { rows: Math.trunc(rows || 24), columns: Math.trunc(cols || 80) };
}

function environmentOf(
  { env, name }: IPtyForkOptions,
  cwd: string,
): Record<string, string> {
  const isOurs = !env || env === process.env;
  const variables: Record<string, string> = {};
  for (const [key, value] of Object.entries(env || process.env)) {
    const isStale = isOurs && OTHER_TERMINALS_VARIABLES.includes(key);
    if (value !== undefined && !isStale) variables[key] = String(value);
  }
  return { ...variables, PWD: cwd, TERM: name || variables.TERM || "xterm" };
}

/** node-pty's own, which differ a little from a new pty's. */
function settingsFor(encoding: Encoding | undefined): Termios {
  const settings = Termios.sane().set({
    IXANY: true,
    IMAXBEL: true,
    BRKINT: true,
    HUPCL: true,
    ECHOK: true,
  });
  return settings.has("IUTF8")
    ? settings.set({ IUTF8: encoding === "utf8" })
    : settings;
}

/** As in node-pty, a program that cannot start says why on its terminal, and exits with 1. */
function start(file: string, options: SpawnPtyOptions): PtyProcess {
  try {
    return spawnPty(file, options);
  } catch (error) {
    if (!hasCode(error, "ENOENT", "ENOTDIR", "EACCES")) throw error;
    const args = ["-c", 'printf "%s\\n" "$0"; exit 1', error.message];
    return spawnPty("/bin/sh", { ...options, args, cwd: undefined });
  }
}

/**
 * Runs a program on a new pty.
 *
 * @throws {TermiosError} `ENOTSUP` for a `uid` or a `gid` other than this process's own.
 * @throws {TypeError} For an unknown `encoding`.
 *
 * @example
 * ```ts ignore
 * import { spawn } from "@ttykit/termios/node-pty";
 *
 * spawn("ls", ["--color"]).onData((text) => console.log(text));
 * ```
 */
export function spawn(
  file?: string,
  args?: readonly string[] | string,
  options?: IPtyForkOptions,
): IPty {
  if (typeof args === "string") {
    throw new Error("args as a string is not supported on unix.");
  }
  const given = options ?? {};
  const cwd = given.cwd || process.cwd();
  const ids = { uid: given.uid ?? undefined, gid: given.gid ?? undefined };
  const child = start(file || "sh", {
    ...ids,
    args: args ?? [],
    cwd,
    env: environmentOf(given, cwd),
    clearEnv: true,
    size: sizeOf(given),
    settings: settingsFor(encodingOf(given)),
    endWithProgram: true,
  });
  return new Program(child, file || "sh", given);
}

/**
 * An older name of {@linkcode spawn}.
 *
 * @throws {TermiosError} As `spawn` does.
 *
 * @example
 * ```ts ignore
 * import { fork } from "@ttykit/termios/node-pty";
 *
 * fork("ls").onData((text) => console.log(text));
 * ```
 */
export const fork: typeof spawn = spawn;
/**
 * An older name of {@linkcode spawn}.
 *
 * @throws {TermiosError} As `spawn` does.
 *
 * @example
 * ```ts ignore
 * import { createTerminal } from "@ttykit/termios/node-pty";
 *
 * createTerminal("ls").onData((text) => console.log(text));
 * ```
 */
export const createTerminal: typeof spawn = spawn;

class OpenPty extends Pty implements IOpenPty {
  readonly master: IPtyEnd;
  readonly slave: IPtyEnd;

  constructor(options: IPtyOpenOptions) {
    // Checked before there is a pty to leak.
    encodingOf(options);
    const { master, slave, name } = openPty({ size: sizeOf(options) });
    super(master, name, options);
    this.master = this.stream as unknown as IPtyEnd;
    this.slave = new TerminalStream(slave, options) as unknown as IPtyEnd;
  }
}

/**
 * Opens a pty with no program.
 *
 * @throws {TermiosError} `EMFILE` if the process is out of descriptors.
 *
 * @example
 * ```ts ignore
 * import { open } from "@ttykit/termios/node-pty";
 *
 * const pty = open({ cols: 100, rows: 30 });
 * console.log(pty.ptsName);
 * pty.destroy();
 * ```
 */
export function open(options?: IPtyOpenOptions): IOpenPty {
  return new OpenPty(options ?? {});
}

/** For `import pty from "node-pty"`. */
const nodePty: {
  spawn: typeof spawn;
  fork: typeof spawn;
  createTerminal: typeof spawn;
  open: typeof open;
} = { spawn, fork, createTerminal, open };
export default nodePty;
