// One user's hold on a terminal: descriptors, a mode, and the shared source of events.

import { isReady, READ } from "../../ffi/readiness.ts";
import { buffers } from "../calls/buffers.ts";
import { closedError } from "../calls/errors.ts";
import { descriptorOf, type Fd } from "../calls/fd.ts";
import { isInBackground, isProgramTerminal } from "../calls/identity.ts";
import { tcflush } from "../calls/line_control.ts";
import { isatty } from "../calls/session.ts";
import {
  canWrite,
  Channel,
  checkWritable,
  openInput,
  openOutput,
} from "../io/channel.ts";
import type { Operation } from "../io/operation.ts";
import { OtherReaders } from "../input/other_readers.ts";
import { Reader, type Role } from "../input/readers.ts";
import { ENDED, Input, NOT_NOW, type Wanted } from "../input/input.ts";
import { writeAll, writeNow } from "../output/send.ts";
import { closeAll, END, openDevice, WOULD_BLOCK } from "../io/syscalls.ts";
import {
  type RestoreOptions,
  type ScreenOptions,
  startMode,
} from "../modes/modes.ts";
import type { HeldMode } from "../modes/shared.ts";
import { now } from "../runtime/event_loop.ts";
import { TCIFLUSH } from "../termios/constants.ts";
import type { Termios } from "../termios/termios.ts";
import { LATE_MS } from "./answers.ts";
import { PipelineWatch } from "./pipeline.ts";
import { KeySource } from "./source.ts";

export const ESCAPE_TIMEOUT_MS = 50;

/** A program's own escapes go on with the reports, after ours. */
export interface KeyboardOptions
  extends RestoreOptions, Omit<ScreenOptions, "escapes"> {
  readonly fd?: Fd;
  readonly escapeTimeout?: number;
}

export interface KeyboardUse {
  /** Finishes "Cannot …". */
  readonly action: string;
  readonly role: Role;
  /** Makes the mode. */
  change(settings: Termios): void;
}

/** The descriptor to read, or `undefined` for `/dev/tty`. */
function chosenDescriptor(fd: Fd | undefined): number | undefined {
  if (fd !== undefined) return descriptorOf(fd);
  return isatty(0) ? 0 : undefined;
}

/** Whether the terminal that a keyboard would read is another job's for now. */
export function belongsToAnotherJob(fd: Fd | undefined): boolean {
  const chosen = chosenDescriptor(fd);
  if (chosen !== undefined) return isInBackground(chosen);
  const terminal = openDevice("/dev/tty");
  const isAnothers = isInBackground(terminal);
  closeAll(terminal);
  return isAnothers;
}

export class Keyboard implements Disposable {
  readonly source: KeySource;
  readonly input: Input;
  readonly reader: Reader;
  /** The settings from before. Absent where the input is no terminal. */
  previous: Termios | undefined;
  /** No SIGWINCH reaches a job that is stopped, so the end of a pause sets this too. */
  mayHaveResized = false;
  /** Set while the terminal may send something that the next program must not get. */
  beforeHandOver: ((mayWait: boolean) => Promise<void> | undefined) | undefined;
  /** The waits for such input. The keyboard closes after them. */
  readonly drains = new Set<Promise<void>>();
  readonly #action: string;
  readonly #escapeTimeout: number;
  readonly #pipeline = new PipelineWatch();
  readonly #undos = new DisposableStack();
  #output: Channel | undefined;
  #mode: HeldMode | undefined;
  #others: OtherReaders | undefined;

  constructor(options: KeyboardOptions, use: KeyboardUse) {
    const chosen = chosenDescriptor(options.fd);
    const channel = chosen === undefined
      ? new Channel(openDevice("/dev/tty"))
      : openInput(use.action, chosen);
    this.input = new Input(channel);
    this.onClose(() => this.input.close());
    this.source = KeySource.of(this.input.unread);
    this.reader = new Reader(use.role);
    this.reader.isPaused = (): boolean => this.isPaused;
    this.#action = use.action;
    this.#escapeTimeout = options.escapeTimeout ?? ESCAPE_TIMEOUT_MS;
    try {
      this.input.join(this.reader);
      if (isatty(this.fd)) this.#takeTerminal(options, use);
      this.#closeWith(chosen);
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  #takeTerminal(options: KeyboardOptions, use: KeyboardUse): void {
    if (isProgramTerminal(this.fd)) {
      this.#others = new OtherReaders(use.action, this.fd);
      this.onClose(() => this.#pipeline.close());
      this.#pipeline.start();
    }
    const { signals, guardian, alternateScreen, hideCursor } = options;
    const { onPause, onResume } = options;
    const { mode, previous } = startMode(this.fd, use.change, {
      signals,
      guardian,
      keepOutput: true,
      alternateScreen,
      hideCursor,
      onPause,
      onResume,
    }, {
      onChange: () => this.noteChange(),
      takeReports: (mayWait) => this.beforeHandOver?.(mayWait),
    });
    this.onClose(() => mode.end());
    this.#mode = mode;
    this.previous = previous;
  }

  /** Our own descriptor must not keep a terminal open that the program has closed. */
  #closeWith(chosen: number | undefined): void {
    const { closeListeners } = this.input.terminal;
    const listener = (fd: number): void => {
      if (fd === chosen) this[Symbol.dispose]();
    };
    closeListeners.add(listener);
    this.onClose(() => closeListeners.delete(listener));
  }

  /** Has `undo` called when this is disposed of, before whatever was set up earlier is undone. */
  onClose(undo: () => void): void {
    this.#undos.defer(undo);
  }

  get fd(): number {
    return this.input.channel.fd;
  }

  get isOpen(): boolean {
    return this.input.channel.isOpen;
  }

  /** Whether someone else has the terminal for now, and so gets its input. */
  get isPaused(): boolean {
    return this.#mode?.isPaused() ?? false;
  }

  /** The window or the mode has changed, so every waiter on this terminal checks again. */
  noteChange(): void {
    this.mayHaveResized = true;
    this.input.unread.changes.notify();
    this.input.readers.update();
  }

  /** A flush must spare an older prompt's keys and a query's answer, so it may have to wait. */
  async discardTypeahead(operation: Operation): Promise<void> {
    const take = (): true | undefined => {
      if (this.input.readers.hasQuery) return undefined;
      if (this.previous !== undefined) tcflush(this.fd, TCIFLUSH);
      return true;
    };
    await this.#until(this.reader, operation, { take, bringIn: () => NOT_NOW });
  }

  /** Resolves once it has the input, and no other reader can be about to start. */
  async settle(operation: Operation): Promise<void> {
    await this.waitFor(() => true, operation);
    if (this.isOpen) await this.#others?.settle();
  }

  /** A late answer must be known for one, even if every descriptor is closed meanwhile. */
  rememberAnswers(): void {
    if (this.source.answers.owed) {
      this.input.terminal.keepUntil = now() + LATE_MS;
    }
  }

  /** Decodes until `pick` gives something, and resolves to `null` if the input ends first. */
  waitFor<T>(
    pick: () => T | undefined,
    operation: Operation,
    reader: Reader = this.reader,
  ): Promise<T | null> {
    const take = (isSilent: boolean): T | undefined => {
      if (isSilent) this.source.flush();
      let picked = pick();
      while (picked === undefined && this.source.decodeMore()) picked = pick();
      return picked;
    };
    return this.#until(reader, operation, {
      take,
      bringIn: () => this.#bringIn(),
      patience: () => this.#patience(),
      lastTry: (error) =>
        error === ENDED && this.isOpen ? take(true) : undefined,
      wakeUps: this.#pipeline.subscribe,
    });
  }

  async #until<T>(
    reader: Reader,
    operation: Operation,
    wanted: Wanted<T>,
  ): Promise<T | null> {
    try {
      return await this.input.until(reader, operation, wanted);
    } catch (error) {
      if (error === ENDED) return null;
      throw error;
    }
  }

  #bringIn(): number {
    return this.input.fill(this.source.amountToRead(this.fd));
  }

  #patience(): number {
    const toFlush = this.source.timeToFlush(this.#escapeTimeout);
    if (toFlush <= 0) return 0;
    // A secret with a letter missing is worse than a lost key.
    if (this.reader.role === "prompt") this.#others?.check();
    return Math.min(toFlush, this.#others?.poll() ?? Infinity);
  }

  /** Reads until `isDone` or the deadline, for when the event loop cannot turn. */
  blockUntil(isDone: () => boolean, deadline: number): void {
    // Its other end may be this very thread.
    if (buffers.readsMaster(this.fd)) return;
    while (!isDone() && now() < deadline) {
      if (this.source.decodeMore()) continue;
      const count = this.#bringIn();
      if (count === END || count === NOT_NOW) return;
      if (count !== WOULD_BLOCK) continue;
      isReady(this.fd, READ, Math.max(0, Math.ceil(deadline - now())));
    }
  }

  /** A way to write to the terminal, even if the one to read it cannot. */
  get #writer(): Channel {
    if (!this.isOpen) throw closedError(this.#action, "write");
    if (canWrite(this.fd)) return this.input.channel;
    if (this.#output === undefined) {
      const output = openOutput(this.#action, this.fd);
      this.onClose(() => output.close());
      this.#output = output;
    }
    checkWritable(this.#action, this.#output.fd);
    return this.#output;
  }

  async write(text: string, operation: Operation): Promise<void> {
    await writeAll(this.#writer, new TextEncoder().encode(text), operation);
  }

  writeNow(text: string): void {
    writeNow(this.#writer, text);
  }

  /** Disposes of it, at once unless the terminal's last reports are awaited. */
  async close(): Promise<void> {
    while (this.drains.size > 0) await Promise.allSettled(this.drains);
    this[Symbol.dispose]();
  }

  /** Safe to repeat. */
  [Symbol.dispose](): void {
    this.#undos.dispose();
  }
}
