import { closedError } from "../calls/errors.ts";
import { duplicate } from "../calls/fd.ts";
import { isatty } from "../calls/session.ts";
import { checkBytes, checkData, checkMilliseconds } from "../check.ts";
import { Channel } from "../io/channel.ts";
import { saveOutput } from "./last_close.ts";
import type { END_OF_INPUT, ExpectResult, Pattern } from "../input/matchers.ts";
import { Mutex, Operation, type WaitOptions } from "../io/operation.ts";
import {
  type AnyPattern,
  expect,
  readExactly,
  readUntil,
  type ReadUntilOptions,
  readUntilSilence,
  type SearchTarget,
} from "../input/waits.ts";
import { ENDED, Input } from "../input/input.ts";
import { LARGEST_READ, singleRead } from "../input/single_read.ts";
import { scheduler } from "../io/scheduler.ts";
import { finishWrite } from "../output/send.ts";
import { type Chunk, inputStream } from "../input/stream.ts";
import { outputStream } from "../output/stream.ts";
import { closeAll, openDevice, reopenTerminal } from "../io/syscalls.ts";
import { type PendingWrite, unsent } from "../output/unsent.ts";

/** An open terminal. Every call that takes a descriptor takes this too. */
export interface Terminal extends Disposable {
  /** The descriptor, or -1 once it is closed. */
  readonly fd: number;
  /** The input. Nothing is read ahead. Once a stream has ended or was cancelled, this is a new one. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;
  /** The output. Closing the stream leaves the terminal open, and this is then a new one. */
  readonly writable: WritableStream<Uint8Array>;
  /**
   * Reads by the terminal's own MIN and TIME rules. Resolves to the number of
   * bytes, to 0 when TIME ran out, and to `null` at the end. A read that is
   * aborted or times out has taken no input.
   */
  read(buffer: Uint8Array, options?: WaitOptions): Promise<number | null>;
  /** For a binary protocol: reads up to and with these bytes. It rejects as it does for a text. */
  readUntil(
    end: Uint8Array,
    options?: ReadUntilOptions,
  ): Promise<Uint8Array<ArrayBuffer>>;
  /**
   * Reads until a text or a pattern has come, and resolves to all up to and with the
   * match. What follows stays for the next read, and so does everything if it rejects:
   * with a "TimeoutError", with `Deno.errors.UnexpectedEof` at the end of input, or
   * with a `RangeError` at the limit.
   */
  readUntil(end: string | RegExp, options?: ReadUntilOptions): Promise<string>;
  /** Reads this many bytes. It rejects as `readUntil` does, and has then taken nothing. */
  readExactly(
    count: number,
    options?: WaitOptions,
  ): Promise<Uint8Array<ArrayBuffer>>;
  /**
   * Waits for input, and then until none has come for that long: a Modbus frame, or a
   * screen that has settled. The end of input after some bytes ends it too. It rejects
   * as `readUntil` does, and has then taken nothing.
   */
  readUntilSilence(
    milliseconds: number,
    options?: WaitOptions & { limit?: number },
  ): Promise<Uint8Array<ArrayBuffer>>;
  /**
   * Reads until one of the patterns matches. The match that starts first wins, and
   * then the first in the list. It rejects as `readUntil` does.
   */
  expect(
    patterns: Pattern | readonly Pattern[],
    options?: ReadUntilOptions,
  ): Promise<ExpectResult>;
  /** For a binary protocol: the same with bytes among the patterns. The result then holds bytes. */
  expect(
    patterns:
      | Uint8Array
      | readonly (Uint8Array | string | typeof END_OF_INPUT)[],
    options?: ReadUntilOptions,
  ): Promise<ExpectResult<Uint8Array<ArrayBuffer>>>;
  /**
   * Writes all of the data, a string as UTF-8. What fits goes out before this returns,
   * and the rest is copied. If it rejects, `bytesWritten` tells how much went.
   */
  write(
    data: string | ArrayBufferView | ArrayBuffer,
    options?: WaitOptions,
  ): Promise<void>;
  /** How many bytes the kernel has taken from all writes so far. */
  readonly bytesWritten: number;
  /** Closes it. Pending reads resolve to `null` and pending writes reject. Safe to repeat. */
  close(): void;
}

const NO_OPTIONS: WaitOptions = {};

export function checkDefaultTimeout(timeout: number | undefined): void {
  if (timeout === undefined || timeout === Infinity) return;
  checkMilliseconds("use option defaultTimeout", timeout);
}

/** A {@linkcode Terminal} that owns a non-blocking descriptor. */
export class OpenTerminal implements Terminal {
  readonly input: Input;
  protected readonly channel: Channel;
  protected readonly writes: Mutex = new Mutex();
  /** Set while a write yields to the event loop. Later ones wait too, so that they settle in order. */
  protected pendingYield: Promise<void> | undefined;
  protected readonly defaultTimeout: number | undefined;
  #readable: ReadableStream<Chunk> | undefined;
  #writable: WritableStream<Uint8Array> | undefined;
  #bytesWritten = 0;

  constructor(
    fd: number,
    defaultTimeout?: number,
    newInput: (channel: Channel) => Input = (channel) => new Input(channel),
  ) {
    this.channel = new Channel(fd, this);
    this.channel.sharing = "shared";
    this.input = newInput(this.channel);
    this.defaultTimeout = defaultTimeout;
  }

  get fd(): number {
    return this.channel.isOpen ? this.channel.fd : -1;
  }

  get bytesWritten(): number {
    return this.#bytesWritten;
  }

  /** The descriptor, for an action that needs it open. */
  protected openFd(action: string, syscall: string): number {
    if (!this.channel.isOpen) throw closedError(action, syscall);
    return this.channel.fd;
  }

  protected describeEnd(): string {
    return "the input ended";
  }

  #searchTarget(): SearchTarget {
    this.openFd("read", "read");
    return {
      input: this.input,
      defaultTimeout: this.defaultTimeout,
      describeEnd: () => this.describeEnd(),
      explain: (error) => this.explain("read", error),
    };
  }

  async read(
    buffer: Uint8Array,
    options: WaitOptions = NO_OPTIONS,
  ): Promise<number | null> {
    checkBytes("read", buffer);
    this.openFd("read", "read");
    const operation = new Operation("read", options);
    const { input } = this;
    operation.check();
    if (buffer.length === 0) return 0;
    const wanted = singleRead(input, {
      size: Math.min(buffer.length, LARGEST_READ),
      isStream: false,
      take: () => input.unread.takeInto(buffer),
    });
    const reader = input.startRead();
    try {
      return await input.until(reader, operation, wanted);
    } catch (error) {
      if (error === ENDED) return null;
      throw this.explain("read", error);
    } finally {
      input.endRead(reader);
    }
  }

  readUntil(end: string | RegExp, options?: ReadUntilOptions): Promise<string>;
  readUntil(end: Uint8Array, options?: ReadUntilOptions): Promise<Chunk>;
  async readUntil(
    end: string | RegExp | Uint8Array,
    options: ReadUntilOptions = NO_OPTIONS,
  ): Promise<string | Chunk> {
    return await readUntil(this.#searchTarget(), end, options);
  }

  async readExactly(
    count: number,
    options: WaitOptions = NO_OPTIONS,
  ): Promise<Chunk> {
    return await readExactly(this.#searchTarget(), count, options);
  }

  async readUntilSilence(
    milliseconds: number,
    options: WaitOptions & { limit?: number } = NO_OPTIONS,
  ): Promise<Chunk> {
    return await readUntilSilence(this.#searchTarget(), milliseconds, options);
  }

  expect(
    patterns: Pattern | readonly Pattern[],
    options?: ReadUntilOptions,
  ): Promise<ExpectResult>;
  expect(
    patterns: AnyPattern | readonly AnyPattern[],
    options?: ReadUntilOptions,
  ): Promise<ExpectResult<Chunk>>;
  async expect(
    patterns: AnyPattern | readonly AnyPattern[],
    options: ReadUntilOptions = NO_OPTIONS,
  ): Promise<ExpectResult<string | Chunk>> {
    return await expect(this.#searchTarget(), patterns, options);
  }

  async write(
    data: string | ArrayBufferView | ArrayBuffer,
    options: WaitOptions = NO_OPTIONS,
  ): Promise<void> {
    const { channel, writes } = this;
    const bytes = checkData("write", data);
    this.openFd("write", "write");
    const operation = new Operation("write", options);
    operation.check();
    const isFirst = !writes.isLocked && unsent.isEmpty(channel);
    const sent = isFirst ? this.#writeWhatFits(bytes) : 0;
    this.noteWritten(sent);
    if (isFirst && sent === bytes.length) {
      if (scheduler.turnIsDue) this.#yieldOnce();
      if (this.pendingYield !== undefined) await this.pendingYield;
      return;
    }
    // A copy, because the caller may change or transfer the buffer meanwhile.
    const rest = new Uint8Array(bytes.subarray(sent));
    const onProgress = (count: number): void => this.noteWritten(count);
    const pending = { channel, rest, operation, onProgress };
    unsent.add(pending);
    try {
      await writes.run(operation, async () => {
        await this.finishWrite(pending);
        await this.pendingYield;
      });
    } catch (error) {
      // The end of a mode may have sent it, just before it was given up.
      if (rest.length === 0 || pending.rest.length > 0) {
        throw this.explain("write", error);
      }
    } finally {
      unsent.remove(pending);
    }
  }

  #writeWhatFits(bytes: Uint8Array): number {
    try {
      return this.channel.write(bytes);
    } catch (error) {
      throw this.explain("write", error);
    }
  }

  #yieldOnce(): void {
    this.pendingYield ??= scheduler.nextTurn().then(() => {
      this.pendingYield = undefined;
    });
  }

  /** Every rejection of a read or a write passes through here. */
  protected explain(_action: "read" | "write", error: unknown): unknown {
    return error;
  }

  /** Sends a write that had to wait. */
  protected finishWrite(pending: PendingWrite): Promise<void> {
    return finishWrite(pending);
  }

  protected noteWritten(count: number): void {
    this.#bytesWritten += count;
  }

  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    this.#readable ??= inputStream(this.input, {
      onEnd: () => {
        this.#readable = undefined;
      },
      explain: (error) => this.explain("read", error),
    });
    return this.#readable;
  }

  get writable(): WritableStream<Uint8Array> {
    this.#writable ??= outputStream(
      (chunk, signal) => this.write(chunk, { signal }),
      () => {
        this.#writable = undefined;
      },
    );
    return this.#writable;
  }

  close(): void {
    const { channel } = this;
    if (!channel.isOpen) return;
    if (this.writes.isLocked) {
      this.writes.cancelAll(closedError("write", "write"));
    }
    saveOutput(channel.fd, this.#bytesWritten > 0);
    this.input.terminal.announceClose(channel.fd);
    this.input.close((fd) => this.closeDescriptor(fd));
  }

  protected closeDescriptor(fd: number): void {
    closeAll(fd);
  }

  /** What `console.log` shows: a public type's name, and some of its members. */
  protected summary(): [name: string, members: object] {
    return ["Terminal", { fd: this.fd }];
  }

  [Symbol.for("Deno.customInspect")](
    inspect: typeof Deno.inspect,
    options: Deno.InspectOptions,
  ): string {
    const [name, members] = this.summary();
    return `${name} ${inspect(members, options)}`;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** The terminal on stdin, or else the controlling one. */
export function openUserTerminal(action: string): OpenTerminal {
  if (!isatty(0)) return new OpenTerminal(openDevice("/dev/tty"));
  return new OpenTerminal(reopenTerminal(0) ?? duplicate(action, 0));
}

/**
 * Opens a terminal device: by default the controlling one, which is there even
 * when the standard streams are redirected.
 *
 * @throws {TermiosError} `ENXIO` if the process has no terminal, `ENOENT` if
 * the path does not exist, `EACCES` if the user may not open it, and `ENOTTY`
 * if it is no terminal.
 *
 * @example
 * ```ts ignore
 * import { openTerminal } from "@ttykit/termios";
 *
 * using terminal = openTerminal();
 * const line = new Uint8Array(256);
 * const count = await terminal.read(line, { timeout: 5000 });
 * ```
 */
export function openTerminal(path: string = "/dev/tty"): Terminal {
  return new OpenTerminal(openDevice(path));
}
