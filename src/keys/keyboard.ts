// One user's hold on a terminal: a descriptor, a mode, and the shared source of events.

import { isReady, READ } from "../../ffi/readiness.ts";
import { descriptorOf, duplicate, type Fd } from "../calls/fd.ts";
import { type KeptInput, keptInputs } from "../calls/kept_input.ts";
import { isatty } from "../calls/session.ts";
import {
  closeOnError,
  END,
  openDevice,
  reopenTerminal,
  WOULD_BLOCK,
} from "../io/descriptor.ts";
import type { Operation } from "../io/operation.ts";
import { closeWatched, watch } from "../io/poller.ts";
import { nextTurn, sliceIsOver } from "../io/scheduler.ts";
import { writeAll } from "../io/transfer.ts";
import {
  makeTransparent,
  type RestoreOptions,
  type ScreenOptions,
  startMode,
} from "../modes/modes.ts";
import type { HeldMode } from "../modes/shared.ts";
import type { Termios } from "../termios/termios.ts";
import { InputSource } from "./source.ts";
import { shareSource } from "./sources.ts";

export const ESCAPE_TIMEOUT_MS = 50;
/** Input that never pauses must not hold off timers, or a timeout. */
const READS_BETWEEN_CHECKS = 256;

export interface KeyboardOptions extends RestoreOptions, ScreenOptions {
  readonly fd?: Fd;
  readonly escapeTimeout?: number;
}

/**
 * A descriptor of our own. Opening the terminal anew gives one that can be
 * non-blocking without changing the flags that the shell shares.
 */
function openOwn(source: Fd | undefined): { fd: number; blocking: boolean } {
  if (source === undefined && !isatty(0)) {
    return { fd: openDevice("/dev/tty"), blocking: false };
  }
  const fd = descriptorOf(source ?? 0);
  const reopened = reopenTerminal(fd);
  if (reopened !== undefined) return { fd: reopened, blocking: false };
  return { fd: duplicate("read keys", fd), blocking: true };
}

export class Keyboard implements Disposable {
  readonly fd: number;
  readonly source: InputSource;
  /** The settings from before. Absent where the input is no terminal. */
  readonly previous: Termios | undefined;
  readonly #blocking: boolean;
  /** What the caller's `Terminal` has read and not handed out, which comes first. */
  readonly #kept: KeptInput | undefined;
  readonly #escapeTimeout: number;
  readonly #mode: HeldMode | undefined;
  readonly #release: (() => void) | undefined;
  #reads = 0;

  /** `change` makes the mode. `onChange` hears when that is put aside, or is back. */
  constructor(
    options: KeyboardOptions,
    change: (settings: Termios) => void = makeTransparent,
    onChange?: () => void,
  ) {
    const { fd, blocking } = openOwn(options.fd);
    this.fd = fd;
    this.#blocking = blocking;
    this.#kept = keptInputs.get(descriptorOf(options.fd ?? 0));
    this.#escapeTimeout = options.escapeTimeout ?? ESCAPE_TIMEOUT_MS;
    if (!isatty(fd)) {
      this.source = new InputSource();
      return;
    }
    const { signals, guardian, alternateScreen, hideCursor, onResume } =
      options;
    const { mode, previous } = closeOnError(
      [fd],
      () =>
        startMode(fd, change, {
          signals,
          guardian,
          keepOutput: true,
          alternateScreen,
          hideCursor,
          onResume,
        }, {
          onChange: () => {
            onChange?.();
            this.source.notify();
          },
        }),
    );
    const { source, release } = shareSource(fd);
    this.source = source;
    this.previous = previous;
    this.#mode = mode;
    this.#release = release;
  }

  /** Whether someone else has the terminal for now, and so gets its input. */
  get isPaused(): boolean {
    return this.#mode?.isPaused() ?? false;
  }

  /** Reads until `take` gives something. Resolves to `null` if the input ends first. */
  async waitFor<T>(
    take: () => T | undefined,
    operation: Operation,
  ): Promise<T | null> {
    if (sliceIsOver()) await nextTurn();
    for (;;) {
      operation.check();
      const taken = take();
      if (taken !== undefined) return taken;
      if (this.isPaused || this.source.isFull) {
        await operation.wait((notify) => this.source.subscribe(notify));
        continue;
      }
      const count = this.#read();
      if (count === END) return take() ?? null;
      this.#reads++;
      if (count === WOULD_BLOCK) await this.#waitForInput(operation);
      else if (this.#reads % READS_BETWEEN_CHECKS === 0) {
        operation.checkTime();
        if (sliceIsOver()) await nextTurn();
      }
    }
  }

  #read(): number {
    const mayBlock = this.#blocking && !this.#kept?.length;
    if (mayBlock && !isReady(this.fd, READ)) return WOULD_BLOCK;
    return this.source.readFrom(this.fd, this.#kept);
  }

  async #waitForInput(operation: Operation): Promise<void> {
    const limit = this.source.timeToFlush(this.#escapeTimeout);
    if (limit <= 0) return this.source.flush();
    await operation.waitAtMost(limit, (notify) => {
      const unwatch = watch(this.fd, READ, notify);
      const unsubscribe = this.source.subscribe(notify);
      return () => {
        unwatch();
        unsubscribe();
      };
    });
  }

  write(text: string, operation: Operation): Promise<void> {
    return writeAll(this.fd, new TextEncoder().encode(text), operation);
  }

  [Symbol.dispose](): void {
    try {
      this.#release?.();
    } finally {
      this.#mode?.end();
      closeWatched(this.fd);
    }
  }
}
