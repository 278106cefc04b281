// One user's hold on a terminal: descriptors, a mode, and the shared source of events.

import { isReady, READ } from "../../ffi/readiness.ts";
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
import { anyOf, type Operation } from "../io/operation.ts";
import { OtherReaders } from "../input/other_readers.ts";
import type { Reader, ReaderList } from "../io/readers.ts";
import { onInput } from "../input/input.ts";
import { scheduler } from "../io/scheduler.ts";
import { writeAll, writeNow } from "../output/send.ts";
import { closeAll, END, openDevice, WOULD_BLOCK } from "../io/syscalls.ts";
import { terminalStates } from "../io/terminal_state.ts";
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
import { InputSource } from "./source.ts";

export const ESCAPE_TIMEOUT_MS = 50;
/** Input that never pauses must not hold off timers, or a timeout. */
const READS_BETWEEN_CHECKS = 256;

export interface KeyboardOptions extends RestoreOptions, ScreenOptions {
  readonly fd?: Fd;
  readonly escapeTimeout?: number;
}

export interface KeyboardUse {
  /** Finishes "Cannot …". */
  readonly action: string;
  readonly role: Reader["role"];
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

export class Keyboard implements Reader, Disposable {
  readonly source: InputSource;
  readonly readers: ReaderList;
  readonly role: Reader["role"];
  /** The settings from before. Absent where the input is no terminal. */
  previous: Termios | undefined;
  /** No SIGWINCH reaches a job that is stopped, so the end of a pause sets this too. */
  mayHaveResized = false;
  /** Set while the terminal may send something that the next program must not get. */
  beforeHandOver: ((mayWait: boolean) => Promise<void> | undefined) | undefined;
  /** The waits for such input. The keyboard closes after them. */
  readonly drains = new Set<Promise<void>>();
  readonly #action: string;
  readonly #input: Channel;
  readonly #escapeTimeout: number;
  readonly #pipeline = new PipelineWatch();
  /** Run last first. */
  readonly #undos: (() => void)[] = [];
  #output: Channel | undefined;
  #mode: HeldMode | undefined;
  #others: OtherReaders | undefined;
  #reads = 0;

  constructor(options: KeyboardOptions, use: KeyboardUse) {
    const chosen = chosenDescriptor(options.fd);
    this.#input = chosen === undefined
      ? new Channel(openDevice("/dev/tty"))
      : openInput(use.action, chosen);
    this.onClose(() => this.#input.close());
    this.source = InputSource.of(this.#input.unread);
    this.readers = this.#input.state.readers;
    this.role = use.role;
    this.#action = use.action;
    this.#escapeTimeout = options.escapeTimeout ?? ESCAPE_TIMEOUT_MS;
    try {
      this.onClose(this.readers.join(this));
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
    const { escapes, onPause, onResume } = options;
    const { mode, previous } = startMode(this.fd, use.change, {
      signals,
      guardian,
      keepOutput: true,
      alternateScreen,
      hideCursor,
      escapes,
      onPause,
      onResume,
    }, {
      onChange: () => this.noteResize(),
      takeReports: (mayWait) => this.beforeHandOver?.(mayWait),
    });
    this.onClose(() => mode.end());
    this.#mode = mode;
    this.previous = previous;
  }

  /** Our own descriptor must not keep a terminal open that the program has closed. */
  #closeWith(chosen: number | undefined): void {
    const { closeListeners } = this.#input.state;
    const listener = (fd: number): void => {
      if (fd === chosen) this[Symbol.dispose]();
    };
    closeListeners.add(listener);
    this.onClose(() => closeListeners.delete(listener));
  }

  /** Has `undo` called when this is disposed of, before whatever was set up earlier is undone. */
  onClose(undo: () => void): void {
    this.#undos.push(undo);
  }

  get fd(): number {
    return this.#input.fd;
  }

  get isOpen(): boolean {
    return this.#input.isOpen;
  }

  /** Whether someone else has the terminal for now, and so gets its input. */
  get isPaused(): boolean {
    return this.#mode?.isPaused() ?? false;
  }

  /** Has every waiter on this terminal check again. */
  wake(): void {
    this.#input.unread.notify();
    this.readers.notify();
  }

  noteResize(): void {
    this.mayHaveResized = true;
    this.wake();
  }

  /** A flush must spare an older prompt's keys and a query's answer, so it may have to wait. */
  async discardTypeahead(operation: Operation): Promise<void> {
    while (this.isOpen && !this.readers.hasInputAlone(this)) {
      await operation.wait(this.readers.subscribe);
      operation.check();
    }
    if (this.isOpen && this.previous !== undefined) tcflush(this.fd, TCIFLUSH);
  }

  /** Resolves once it has the input, and no other reader can be about to start. */
  async settle(operation: Operation): Promise<void> {
    await this.waitFor(() => true, operation);
    if (this.isOpen) await this.#others?.settle();
  }

  /** A late answer must be known for one, even if every descriptor is closed meanwhile. */
  rememberAnswers(): void {
    if (this.source.answers.owed) {
      this.#input.state.keepUntil = now() + LATE_MS;
    }
  }

  /**
   * Reads until `take` gives something, and resolves to `null` if the input ends first.
   * It neither takes nor reads while `mayRead` says no.
   */
  async waitFor<T>(
    take: () => T | undefined,
    operation: Operation,
    mayRead: () => boolean = () => this.readers.hasInput(this),
  ): Promise<T | null> {
    const { source } = this;
    if (scheduler.turnIsDue) await scheduler.nextTurn();
    for (;;) {
      operation.check();
      if (!this.isOpen) return null;
      const isAllowed = mayRead();
      const taken = isAllowed ? take() : undefined;
      if (taken !== undefined) return taken;
      if (!isAllowed) {
        await operation.wait(this.readers.subscribe);
        continue;
      }
      if (source.isFull) {
        await operation.wait((notify) => this.#input.unread.subscribe(notify));
        continue;
      }
      const count = source.advance(this.#input);
      if (count === END) return take() ?? null;
      this.#reads++;
      if (count === WOULD_BLOCK) await this.#waitForInput(operation);
      else if (this.#reads % READS_BETWEEN_CHECKS === 0) {
        operation.checkTime();
        if (scheduler.turnIsDue) await scheduler.nextTurn();
      }
    }
  }

  async #waitForInput(operation: Operation): Promise<void> {
    const toFlush = this.source.timeToFlush(this.#escapeTimeout);
    if (toFlush <= 0) return this.source.flush();
    const toPoll = this.#others?.poll() ?? Infinity;
    // A secret with a letter missing is worse than a lost key.
    if (this.role === "prompt") this.#others?.check();
    await operation.waitAtMost(
      Math.min(toFlush, toPoll),
      anyOf(onInput(this.#input), this.#pipeline.subscribe),
    );
  }

  /** Reads until `isDone` or the deadline, for when the event loop cannot turn. */
  blockUntil(isDone: () => boolean, deadline: number): void {
    // Its other end may be this very thread.
    if (terminalStates.ofMaster(this.fd) !== undefined) return;
    while (!isDone() && !this.source.isFull && now() < deadline) {
      const count = this.source.advance(this.#input);
      if (count === END) return;
      if (count !== WOULD_BLOCK) continue;
      isReady(this.fd, READ, Math.max(0, Math.ceil(deadline - now())));
    }
  }

  /** A way to write to the terminal, even if the one to read it cannot. */
  get #writer(): Channel {
    if (!this.isOpen) throw closedError(this.#action, "write");
    if (canWrite(this.fd)) return this.#input;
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
    const undo = this.#undos.pop();
    if (undo === undefined) return this.wake();
    try {
      undo();
    } finally {
      this[Symbol.dispose]();
    }
  }
}
