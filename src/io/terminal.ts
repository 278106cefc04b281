import { READ } from "../../ffi/readiness.ts";
import { codedError, type TermiosError } from "../calls/errors.ts";
import { KeptInput } from "../calls/kept_input.ts";
import { checkBytes, show } from "../check.ts";
import { BUSY_BYTES, busyTurn, holdLine } from "./busy_line.ts";
import { openDevice } from "./descriptor.ts";
import { saveOutput } from "./last_close.ts";
import { Lane, Operation, type WaitOptions } from "./operation.ts";
import { disown, own } from "./ownership.ts";
import { readByRules } from "./read_rules.ts";
import { readUntil, type ReadUntilOptions } from "./read_until.ts";
import { nextTurn, turnIsOverdue } from "./scheduler.ts";
import { CLOSED, type Input, InputStream, outputStream } from "./streams.ts";
import { type Read, writeAll, writeAvailable } from "./transfer.ts";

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
  /**
   * Reads until a text or a pattern has come, and resolves to all up to and with the
   * match. What follows stays for the next read, and so does everything if it rejects:
   * with a "TimeoutError", with `Deno.errors.UnexpectedEof` at the end of input, or
   * with a `RangeError` at the limit.
   */
  readUntil(end: string | RegExp, options?: ReadUntilOptions): Promise<string>;
  /**
   * Writes all of the data, a string as UTF-8. What fits goes out before this returns,
   * and the rest is copied. If it rejects, `bytesWritten` tells how much went.
   */
  write(data: Uint8Array | string, options?: WaitOptions): Promise<void>;
  /** How many bytes the kernel has taken from all writes so far. */
  readonly bytesWritten: number;
  /** Closes it. Pending reads resolve to `null` and pending writes reject. Safe to repeat. */
  close(): void;
}

const NO_OPTIONS: WaitOptions = {};

function toBytes(data: Uint8Array | string): Uint8Array {
  if (typeof data === "string") return new TextEncoder().encode(data);
  if (data instanceof Uint8Array) return data;
  throw new TypeError(
    `Cannot write: ${show(data)} is not a Uint8Array or a string`,
  );
}

/** A {@linkcode Terminal} that owns a non-blocking descriptor. */
export class OpenTerminal implements Terminal {
  #fd: number;
  #readable: InputStream | undefined;
  #writable: WritableStream<Uint8Array> | undefined;
  #bytesWritten = 0;
  #isBusy = false;
  protected readonly kept: KeptInput = new KeptInput();
  protected readonly reads: Lane = new Lane();
  protected readonly writes: Lane = new Lane();
  readonly #input: Input = {
    kept: this.kept,
    reads: this.reads,
    next: (buffer, operation) => this.#readSomething(buffer, operation),
  };

  constructor(fd: number) {
    this.#fd = fd;
    own(fd, this, this.kept);
  }

  get fd(): number {
    return this.#fd;
  }

  get bytesWritten(): number {
    return this.#bytesWritten;
  }

  /** The descriptor, for an action that needs it open. */
  protected openFd(action: string, syscall: string): number {
    if (this.#fd === -1) throw closedError(action, syscall);
    return this.#fd;
  }

  /** One read, once it is this operation's turn. */
  protected readInto(read: Read): Promise<number | null> {
    return readByRules(read);
  }

  async #readFairly(
    buffer: Uint8Array,
    operation: Operation,
  ): Promise<number | null> {
    if (this.#isBusy) await busyTurn();
    else if (turnIsOverdue()) await nextTurn();
    operation.check();
    if (this.#fd === -1) return null;
    const count = await this.readInto({
      fd: this.#fd,
      kept: this.kept,
      buffer,
      operation,
    });
    this.#isBusy = count !== null && count >= BUSY_BYTES;
    if (!this.#isBusy) holdLine();
    return count;
  }

  /** For readers that have no way to say that TIME ran out. */
  async #readSomething(
    buffer: Uint8Array,
    operation: Operation,
  ): Promise<number | null> {
    for (;;) {
      const count = await this.#readFairly(buffer, operation);
      if (count !== 0) return count;
      await operation.ready(this.#fd, READ);
    }
  }

  async read(
    buffer: Uint8Array,
    options: WaitOptions = NO_OPTIONS,
  ): Promise<number | null> {
    checkBytes("read", buffer);
    this.openFd("read", "read");
    const operation = new Operation("read", options);
    this.#readable?.endAbandonedRead();
    try {
      return await this.reads.run(
        operation,
        () => buffer.length === 0 ? 0 : this.#readFairly(buffer, operation),
      );
    } catch (error) {
      if (error === CLOSED) return null;
      throw error;
    }
  }

  async readUntil(
    end: string | RegExp,
    options: ReadUntilOptions = NO_OPTIONS,
  ): Promise<string> {
    this.openFd("read", "read");
    this.#readable?.endAbandonedRead();
    return await readUntil(this.#input, end, options);
  }

  async write(
    data: Uint8Array | string,
    options: WaitOptions = NO_OPTIONS,
  ): Promise<void> {
    const bytes = toBytes(data);
    const fd = this.openFd("write", "write");
    const operation = new Operation("write", options);
    operation.check();
    const sent = this.writes.busy ? 0 : writeAvailable(fd, bytes);
    this.noteWritten(sent);
    if (sent === bytes.length && !this.writes.busy) {
      if (turnIsOverdue()) await nextTurn();
      return;
    }
    // A copy, because the caller may change or transfer the buffer meanwhile.
    const rest = new Uint8Array(bytes.subarray(sent));
    await this.writes.run(
      operation,
      () => writeAll(fd, rest, operation, (count) => this.noteWritten(count)),
    );
  }

  protected noteWritten(count: number): void {
    this.#bytesWritten += count;
  }

  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    this.#readable ??= new InputStream(this.#input, () => {
      this.#readable = undefined;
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
    const fd = this.#fd;
    if (fd === -1) return;
    this.#fd = -1;
    this.reads.cancelAll(CLOSED);
    if (this.writes.busy) this.writes.cancelAll(closedError("write", "write"));
    saveOutput(fd, this.#bytesWritten > 0);
    disown(fd);
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

export function closedError(action: string, syscall: string): TermiosError {
  return codedError(
    syscall,
    "EBADF",
    `Cannot ${action}: the terminal is closed`,
  );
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
