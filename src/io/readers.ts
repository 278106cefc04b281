// Who has a terminal's input. The newest reader does, unless a password prompt is
// open. A loan is a reader that takes nothing, and so holds back all older ones.

import { terminalIdentity } from "../calls/identity.ts";
import { isatty } from "../calls/session.ts";
import { startTimer } from "../runtime/event_loop.ts";
import { loadNode, StdinGate } from "../runtime/node.ts";

export interface Reader {
  /** A query takes only its answer, so it never has the input. */
  readonly role: "reader" | "prompt" | "query";
  /** Whether its mode has been put aside. */
  readonly isPaused?: boolean;
}

/** One terminal may have thousands of reads queued, so neighbours share a place. */
interface Place {
  readonly reader: Reader;
  count: number;
}

interface KeptInput {
  clear(): void;
}

function isAwake(role: Reader["role"]): (place: Place) => boolean {
  return ({ reader }) => reader.role === role && !reader.isPaused;
}

const isOpenPrompt = isAwake("prompt");
const isOpenQuery = isAwake("query");

function takesInput({ reader }: Place): boolean {
  return reader.role !== "query";
}

export class ReaderList {
  /** Oldest first. */
  protected places: Place[] = [];
  readonly #waiters = new Set<() => void>();

  /** Makes it the newest reader, until the result is called, once. */
  join(reader: Reader): () => void {
    const last = this.places.at(-1);
    const place = last?.reader === reader ? last : { reader, count: 0 };
    if (place !== last) this.places.push(place);
    place.count++;
    this.notify();
    return () => {
      place.count--;
      if (place.count > 0) return;
      this.places = this.places.filter((other) => other !== place);
      this.notify();
    };
  }

  get hasPrompt(): boolean {
    return this.places.some(({ reader }) => reader.role === "prompt");
  }

  hasInput(reader: Reader): boolean {
    const { places } = this;
    const holder = places.find(isOpenPrompt) ?? places.findLast(takesInput);
    return holder?.reader === reader && !reader.isPaused;
  }

  /** For whoever cannot tell an answer from typing, and so must wait for the queries. */
  hasInputAlone(reader: Reader): boolean {
    return this.hasInput(reader) && !this.places.some(isOpenQuery);
  }

  /**
   * Hears when the input may have changed hands. That is a tick later, so that code
   * which starts its next read as soon as one has ended keeps the input.
   */
  readonly subscribe = (notify: () => void): () => void => {
    let cancel: (() => void) | undefined;
    const waiter = (): void => {
      cancel ??= startTimer(0, notify);
    };
    this.#waiters.add(waiter);
    return () => {
      this.#waiters.delete(waiter);
      cancel?.();
    };
  };

  /** Call it when a reader is paused or resumed. */
  notify(): void {
    for (const waiter of this.#waiters) waiter();
  }
}

const NODE: Reader = { role: "reader" };

/** The list of the terminal on stdin, where `process.stdin` is a reader too. */
class StdinReaderList extends ReaderList {
  kept: KeptInput | undefined;
  /** There while the list has a reader of ours, if the program has loaded Node's side. */
  #gate: StdinGate | undefined;
  #takenByNode = 0;

  override join(reader: Reader): () => void {
    // Loaded later, it could take a whole secret before we knew of it.
    if (reader.role === "prompt") loadNode();
    // Whatever reads `process.stdin` by now is older.
    this.#followNode();
    return super.join(reader);
  }

  override hasInput(reader: Reader): boolean {
    // No event tells that Node's side has been loaded.
    if (this.#gate === undefined) this.#steerGate();
    return super.hasInput(reader);
  }

  override notify(): void {
    this.#steerGate();
    super.notify();
  }

  #steerGate(): void {
    if (this.places.every(({ reader }) => reader === NODE)) {
      this.#gate?.remove();
      this.#gate = undefined;
      this.places = [];
      return;
    }
    const gate = this.#followNode();
    gate?.setOpen(this.hasInputAlone(NODE));
  }

  #followNode(): StdinGate | undefined {
    this.#gate ??= StdinGate.install(() => this.notify());
    const gate = this.#gate;
    if (gate === undefined) return undefined;
    const others = this.places.filter(({ reader }) => reader !== NODE);
    const isListed = others.length < this.places.length;
    if (!gate.hasReader) this.places = others;
    else if (!isListed) this.places.push({ reader: NODE, count: 1 });
    if (gate.bytesRead !== this.#takenByNode) {
      this.#takenByNode = gate.bytesRead;
      // Node has taken later keys, so these would come out of their order.
      this.kept?.clear();
    }
    return gate;
  }
}

// These two outlast their terminals' descriptors, as a loan needs none.
const onStdin = new StdinReaderList();
const onControlling = new ReaderList();

/** The list of the terminal with this identity. `kept` is its input that has left the kernel. */
export function readersOf(identity: string, kept: KeptInput): ReaderList {
  if (identity === terminalIdentity(0) && isatty(0)) {
    onStdin.kept = kept;
    return onStdin;
  }
  return identity === "controlling" ? onControlling : new ReaderList();
}

/** Holds back the present readers of the program's own terminal, until the result is called. */
export function lendInput(): () => void {
  const loan: Reader = { role: "reader" };
  const lists = isatty(0) ? [onStdin, onControlling] : [onControlling];
  const leaves = lists.map((list) => list.join(loan));
  return () => leaves.forEach((leave) => leave());
}
