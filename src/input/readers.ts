// Who has a terminal's input. The newest reader does, unless a password prompt is open.
// A `Terminal` is as new as its newest read or stream, and its reads go first, in order.

import { LinkedList } from "../io/linked_list.ts";
import { Notifier } from "../io/notifier.ts";
import { startTimer } from "../runtime/event_loop.ts";

/**
 * A query takes only its answer, so it reads beside whoever has the input. A reader of
 * `"bytes"` cannot tell that answer from typing, and so waits for it. What only looks
 * ahead takes nothing, and joins no list.
 */
export type Role = "bytes" | "keys" | "prompt" | "query" | "lookahead";

export class Reader {
  /** Tells when it may have got the input. */
  readonly wakeUps = new Notifier();
  /** Whether its mode has been put aside. */
  isPaused: (() => boolean) | undefined;

  /** `reads` are those of its `Terminal`. */
  constructor(readonly role: Role, readonly reads?: LinkedList<Reader>) {}
}

function isAwake(reader: Reader): boolean {
  return !reader.isPaused?.();
}

export class ReaderList {
  /** Oldest first, and with no queries. */
  readonly #readers = new LinkedList<Reader>();
  #prompts: Reader[] = [];
  #queries: Reader[] = [];
  #holder: Reader | undefined;
  /** Set while the input is on its way back to an older reader. */
  #cancelHandOver: (() => void) | undefined;

  /** Makes it the newest reader. */
  join(reader: Reader): void {
    const { role, reads } = reader;
    if (role === "query") this.#queries.push(reader);
    else this.#readers.append(reader);
    if (role === "prompt") this.#prompts.push(reader);
    this.#choose(reads?.first ?? reader);
  }

  leave(reader: Reader): void {
    const { role, reads } = reader;
    const isOther = (other: Reader): boolean => other !== reader;
    if (role === "query") this.#queries = this.#queries.filter(isOther);
    else this.#readers.remove(reader);
    if (role === "prompt") this.#prompts = this.#prompts.filter(isOther);
    this.#choose(reads?.first);
  }

  get hasPrompt(): boolean {
    return this.#prompts.length > 0;
  }

  get hasQuery(): boolean {
    return this.#queries.some(isAwake);
  }

  /** Nothing may be taken, from the kernel or from the unread input, while this says no. */
  mayTake(reader: Reader): boolean {
    if (!isAwake(reader)) return false;
    if (reader.role === "query" || reader.role === "lookahead") return true;
    if (reader !== this.#holder) return false;
    return reader.role !== "bytes" || !this.hasQuery;
  }

  /** Call it when a reader is paused or resumed. */
  update(): void {
    this.#choose(undefined);
  }

  /** Takes note of readers that do not join by themselves. */
  refresh(): void {}

  protected onChange(): void {}

  #rightful(): Reader | undefined {
    const newest = this.#readers.last;
    return this.#prompts.find(isAwake) ?? newest?.reads?.first ?? newest;
  }

  /**
   * Only `next` gets the input at once. Any other gets it a tick later, so that code
   * which starts its next read as soon as one has ended keeps it.
   */
  #choose(next: Reader | undefined): void {
    const rightful = this.#rightful();
    if (rightful === next || rightful === this.#holder || !rightful) {
      this.#cancelHandOver?.();
      this.#cancelHandOver = undefined;
      this.#holder = rightful;
    } else {
      this.#holder = undefined;
      this.#cancelHandOver ??= startTimer(0, this.#handOver);
    }
    this.#holder?.wakeUps.notify();
    for (const query of this.#queries) query.wakeUps.notify();
    this.onChange();
  }

  readonly #handOver = (): void => this.#choose(this.#rightful());
}
