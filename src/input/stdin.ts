// The readers of the terminal on stdin, where `process.stdin` is a reader too.

import { defer } from "../runtime/event_loop.ts";
import { loadNode, StdinGate } from "../runtime/node.ts";
import { Reader, ReaderList } from "./readers.ts";
import type { UnreadInput } from "./unread.ts";

export class StdinReaderList extends ReaderList {
  readonly #unread: UnreadInput;
  readonly #node = new Reader("bytes");
  /** There while we read or keep input, if the program has loaded Node's side. */
  #gate: StdinGate | undefined;
  #ownReaders = 0;
  #isNodeListed = false;

  constructor(unread: UnreadInput) {
    super();
    this.#unread = unread;
  }

  override join(reader: Reader): void {
    // Loaded later, it could take a whole secret before we knew of it.
    if (reader.role === "prompt") loadNode();
    this.#ownReaders++;
    // Whatever reads `process.stdin` by now is older.
    this.#followNode();
    super.join(reader);
  }

  override leave(reader: Reader): void {
    super.leave(reader);
    this.#ownReaders--;
    // Loaded later, it could take newer keys before those that we keep.
    if (this.#ownReaders === 0 && this.#unread.length > 0) loadNode();
    this.#followNode();
  }

  /** No event tells that Node's side has been loaded, and a new listener is heard a moment late. */
  override refresh(): void {
    this.#followNode();
  }

  get #isGateNeeded(): boolean {
    return this.#ownReaders > 0 || this.#unread.length > 0;
  }

  /** Lists `process.stdin` as a reader for as long as something listens to it. */
  readonly #followNode = (): void => {
    if (this.#isGateNeeded) {
      this.#gate ??= StdinGate.install(this.#followNode);
    } else {
      this.#gate?.remove();
      this.#gate = undefined;
    }
    const unheard = this.#gate?.takeUnheard();
    if (unheard !== undefined) this.#unread.unshift(unheard);
    const hasReader = this.#gate?.hasReader ?? false;
    if (hasReader === this.#isNodeListed) return this.onChange();
    this.#isNodeListed = hasReader;
    if (hasReader) super.join(this.#node);
    else super.leave(this.#node);
  };

  protected override onChange(): void {
    const gate = this.#gate;
    if (gate === undefined) return;
    const hasInput = this.mayTake(this.#node);
    // A program may resume the stream only to stay alive.
    gate.setOpen(hasInput || this.#ownReaders === 0 && gate.isDiscarding);
    // Its listeners must not run in the middle of our caller's work.
    if (hasInput && this.#unread.length > 0) defer(this.#giveKeptInput);
  }

  readonly #giveKeptInput = (): void => {
    const { length } = this.#unread;
    if (length === 0 || !this.mayTake(this.#node)) return;
    this.#gate!.push(this.#unread.take(length));
    this.#followNode();
  };
}
