// One `interact`: taking the user's terminal, stopping with the program, and giving the terminal back.

import { isGoneError } from "../calls/errors.ts";
import { isatty } from "../calls/session.ts";
import { ESC } from "../decode/escapes.ts";
import { ENDED, NOT_NOW } from "../input/input.ts";
import { OtherReaders } from "../input/other_readers.ts";
import { anyOf } from "../io/notifier.ts";
import { Operation } from "../io/operation.ts";
import { scheduler } from "../io/scheduler.ts";
import { suspend } from "../modes/job_control.ts";
import { keeper } from "../modes/keeper.ts";
import { makeTransparent, startMode } from "../modes/modes.ts";
import type { Feature, HeldMode, Loan } from "../modes/shared.ts";
import { delay, startTimer } from "../runtime/event_loop.ts";
import { signalListeners } from "../runtime/signals.ts";
import type { Feed } from "./backlog.ts";
import { Display } from "./display.ts";
import { withoutOldQueries } from "./old_queries.ts";
import type { Peer } from "./peer.ts";
import { passKeys, type Typist } from "./typing.ts";
import { type Destination, sizeOf } from "./user.ts";

/** How long a stdout that is stuck may hold up an abort. */
const ABORT_PATIENCE_MS = 1000;
const PIPE_MS = 50;

const DETACHED = Symbol("detached");

export interface Parts extends Typist {
  readonly peer: Peer;
  readonly feed: Feed;
  readonly destination: Destination;
  readonly signal: AbortSignal | undefined;
}

class Relay {
  readonly #parts: Parts;
  readonly #fd: number;
  readonly #hasTerminal: boolean;
  /** Whether the output reaches the user's terminal, and so can turn its modes on. */
  readonly #isSeen: boolean;
  readonly #display: Display;
  readonly #operation: Operation;
  readonly #done = new AbortController();
  /** Keys that came before the detach key stay the peer's. */
  readonly #dropKeys = new AbortController();
  #loan: Loan | undefined;
  #mode: HeldMode | undefined;
  #hasStopped = false;
  /** The last output goes out although the terminal is not ours. */
  #isForced = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#fd = parts.user.channel.fd;
    this.#hasTerminal = isatty(this.#fd);
    this.#isSeen = parts.destination !== "elsewhere";
    this.#operation = new Operation("interact", { signal: parts.signal });
    this.#display = new Display(parts.feed, {
      mayShow: (bytes) => this.#mayShow(bytes),
      onNoted: () => this.#mode?.noteFeatures(),
    });
  }

  get #holdsTerminal(): boolean {
    return this.#mode?.isPaused() === false;
  }

  #mayShow(bytes: Uint8Array): boolean {
    if (this.#holdsTerminal || !this.#isSeen || this.#isForced) return true;
    // An older prompt may keep the terminal for long, and plain text turns nothing on.
    const waitsForPrompt = this.#mode === undefined &&
      this.#parts.user.readers.hasPrompt;
    return waitsForPrompt && !bytes.includes(ESC);
  }

  /** Resolves to whether the peer has ended. */
  async run(): Promise<boolean> {
    const { peer, feed } = this.#parts;
    using display = this.#display;
    const mayWait = !peer.hasEnded() && !peer.program?.hasEmulator;
    if (this.#isSeen) feed.editOld((old) => withoutOldQueries(old, mayWait));
    const typing = this.#passKeys().catch(this.#fail);
    const showing = display.run();
    showing.catch((error) => this.#operation.cancel(error));
    let isDetached = false;
    try {
      await this.#waitForEnd();
      peer.input.takeRest();
    } catch (error) {
      isDetached = error === DETACHED;
      if (!isDetached) throw error;
    } finally {
      feed.stop();
      this.#done.abort();
      if (!isDetached) this.#dropKeys.abort();
      await typing;
      await this.#showRest(showing).finally(() => this.#giveBack());
    }
    return !isDetached;
  }

  readonly #fail = (error: unknown): void => {
    const isOver = this.#done.signal.aborted ||
      !this.#parts.peer.input.channel.isOpen;
    const wasFlushed = error instanceof Deno.errors.Interrupted;
    if (!isOver && !wasFlushed && !isGoneError(error)) {
      this.#operation.cancel(error);
    }
  };

  async #waitForEnd(): Promise<void> {
    const { peer, peer: { program }, feed, destination } = this.#parts;
    using undos = new DisposableStack();
    if (program !== undefined) {
      undos.defer(signalListeners.listen("SIGWINCH", this.#followSize));
      undos.defer(program.watchStops(() => {
        this.#hasStopped = true;
        // It may have put the screen back before it stopped.
        peer.input.takeRest();
        feed.changes.notify();
      }));
    }
    this.#followSize();
    while (!peer.hasEnded()) {
      if (this.#hasStopped && this.#display.isIdle) {
        this.#hasStopped = false;
        // The pipe's reader stops with us, and must first pass on the last output.
        if (destination === "pipe") await delay(PIPE_MS);
        if (this.#holdsTerminal) suspend();
        program?.resume();
        continue;
      }
      await this.#operation.wait(anyOf(peer.ends, feed.changes.subscribe));
      this.#operation.check();
    }
  }

  readonly #followSize = (): void => {
    const { program } = this.#parts.peer;
    const size = sizeOf(this.#fd);
    if (program === undefined || size === undefined) return;
    program.resize(size);
    if (this.#isSeen) this.#display.followResize(program.formerHeights);
  };

  /** After a stop or a loan, the screen has been someone else's. */
  readonly #onResume = (): void => {
    const { peer: { program }, feed, destination } = this.#parts;
    if (this.#done.signal.aborted) return;
    if (this.#isSeen) feed.unshift(feed.modes.takeUnfinished());
    this.#followSize();
    const picture = destination === "terminal" ? program?.picture() : undefined;
    if (picture !== undefined) feed.push(new TextEncoder().encode(picture));
    else if (this.#isSeen) program?.redraw();
  };

  /** Waits for an older prompt to end, and then puts the script's own modes aside. */
  async #takeTerminal(operation: Operation): Promise<void> {
    const { user, reader, feed, peer } = this.#parts;
    await user.until(reader, operation, {
      take: () => true,
      bringIn: () => NOT_NOW,
    });
    // The stack asks the modes for their `on` and `off` each time, so they are always the latest.
    const features: Feature[] = this.#isSeen ? [feed.modes] : [];
    const onChange = (): void => feed.changes.notify();
    this.#loan = keeper().handOver(this.#fd);
    const options = { onResume: this.#onResume };
    this.#mode =
      startMode(this.#fd, makeTransparent, options, { features, onChange })
        .mode;
    onChange();
    if (this.#isSeen && feed.needsRedraw) peer.program?.redraw();
  }

  async #passKeys(): Promise<void> {
    const { peer, peer: { program } } = this.#parts;
    const operation = new Operation("interact", { signal: this.#done.signal });
    const send = (keys: Uint8Array): Promise<void> =>
      peer.send(keys, this.#dropKeys.signal, this.#hasTerminal).catch(
        this.#fail,
      );
    try {
      if (this.#hasTerminal) await this.#takeTerminal(operation);
      await passKeys(this.#parts, send, operation);
    } catch (error) {
      if (error !== ENDED) throw error;
      if (!this.#hasTerminal) return await program?.endInput(operation);
      // The user's terminal has hung up, so the program's does too.
      if (program !== undefined) return program.hangUp();
    }
    this.#operation.cancel(DETACHED);
  }

  /** A job that the program has left may never stop printing, so this does not wait for the end. */
  async #showRest(showing: Promise<void>): Promise<void> {
    const { feed, signal, destination } = this.#parts;
    const display = this.#display;
    using undos = new DisposableStack();
    const hurry = (): void =>
      undos.defer(
        startTimer(ABORT_PATIENCE_MS, () => display.giveUp(signal?.reason)),
      );
    if (signal?.aborted) hurry();
    signal?.addEventListener("abort", hurry);
    undos.defer(() => signal?.removeEventListener("abort", hurry));
    this.#isForced = this.#isSeen && !this.#holdsTerminal && feed.size > 0;
    if (this.#isForced) feed.unshift(new TextEncoder().encode(feed.modes.on));
    display.end();
    await showing;
    // What the stack writes to the terminal could overtake what is still in a pipe.
    const isBehindPipe = destination === "pipe" && this.#holdsTerminal;
    if (this.#isForced || isBehindPipe) await display.write(feed.modes.off);
  }

  async #giveBack(): Promise<void> {
    await this.#loan?.ready;
    try {
      this.#mode?.end();
    } finally {
      this.#loan?.takeBack();
    }
  }
}

export async function relay(parts: Parts): Promise<boolean> {
  const { fd } = parts.user.channel;
  if (isatty(fd)) await new OtherReaders("interact", fd).settle();
  try {
    return await new Relay(parts).run();
  } finally {
    // A script that is between two of its waits starts the next, and so keeps what was shown.
    await scheduler.currentTurn;
    await delay(0);
  }
}
