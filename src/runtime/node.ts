// Node's side of Deno, which has a reader of stdin and raw modes of its own.

import { resolvePath } from "../../ffi/files.ts";
import { traits } from "../../ffi/traits.ts";
import { defer } from "./event_loop.ts";
import { replaceMethod } from "./patch.ts";

interface Handle {
  /** Whether the stream wants input. Only the stream changes this. */
  reading?: boolean;
  readStart(): number;
  readStop(): void;
}

interface NodeStdin {
  isRaw?: boolean;
  readonly destroyed: boolean;
  readonly readableFlowing: boolean | null;
  setRawMode(raw: boolean): void;
  readonly readableLength: number;
  emit(event: string): boolean;
  read(): Uint8Array | string | null;
  push(bytes: Uint8Array): void;
  listenerCount(event: string): number;
  on(event: string, listener: () => void): void;
  off(event: string, listener: () => void): void;
  _handle?: Handle;
}

interface NodeProcess {
  stdin: NodeStdin;
  getBuiltinModule(name: "node:tty"): { ReadStream: { prototype: object } };
}

/**
 * Node's `process`, unless the program has not used it yet.
 *
 * Loading it takes longer than all of this package, and panics where there is no
 * /proc. Deno has it ready to load until then, which only its insides show. If that
 * sign goes, we load it every time.
 */
export function nodeProcess(): NodeProcess | undefined {
  const deno = Deno as unknown as { internal: symbol } & Record<symbol, object>;
  const insides = deno[deno.internal] ?? {};
  const isWaiting = Reflect.get(insides, "__nodeBootstrapArgs") !== undefined &&
    !("__bootstrapNodeProcess" in insides);
  return isWaiting ? undefined : Reflect.get(globalThis, "process");
}

export function nodeTtyPrototype(): object | undefined {
  return nodeProcess()?.getBuiltinModule("node:tty").ReadStream.prototype;
}

/** Loads Node's side where that is safe, so that `process.stdin` can be stopped before anything reads it. */
export function loadNode(): void {
  const lacksProc = traits.procDescribesSelf &&
    resolvePath("/proc/self/exe") === undefined;
  if (!lacksProc) Reflect.get(globalThis, "process");
}

/** Heard a microtask later: some come before their change, and Ink replaces its listener in one go. */
const CHANGES = ["resume", "newListener", "removeListener", "close"];

/**
 * Keeps `process.stdin`, and so readline and Ink, from reading while it is shut.
 *
 * It stops the stream's handle, as Node does for a child that inherits a stream, and
 * puts off `readStart`, which the stream calls after each `readable` event. The stream
 * does not notice, so whatever the program does to it meanwhile still counts
 * afterwards. If Deno's handle changes, Node's reader takes keys that were ours.
 */
export class StdinGate {
  readonly #stdin: NodeStdin;
  readonly #handle: Handle;
  readonly #readStart: () => number;
  readonly #onChange: () => void;
  readonly #restore: () => void;
  #isOpen = true;

  /** `onChange` hears when the stream may have gained or lost its reader. */
  static install(onChange: () => void): StdinGate | undefined {
    const stdin = nodeProcess()?.stdin;
    if (stdin?._handle?.readStart === undefined) return undefined;
    return new StdinGate(stdin, stdin._handle, onChange);
  }

  private constructor(stdin: NodeStdin, handle: Handle, onChange: () => void) {
    this.#stdin = stdin;
    this.#handle = handle;
    this.#readStart = handle.readStart;
    this.#onChange = onChange;
    this.#restore = replaceMethod(handle, "readStart", this.#startIfOpen);
    // At once, as one readline may close and the next open in the same tick.
    stdin.on("pause", onChange);
    for (const event of CHANGES) stdin.on(event, this.#afterChange);
  }

  get hasReader(): boolean {
    const stdin = this.#stdin;
    const isFlowing = stdin.readableFlowing && stdin.listenerCount("data") > 0;
    const isListened = isFlowing || stdin.listenerCount("readable") > 0;
    return isListened && !stdin.destroyed;
  }

  /** Whether it flows with nobody to hear it. */
  get isDiscarding(): boolean {
    return this.#stdin.readableFlowing === true && !this.hasReader;
  }

  /** Takes what the stream holds for a reader that has gone. It even reads on after its last `readable` listener. */
  takeUnheard(): Uint8Array | undefined {
    const stdin = this.#stdin;
    if (this.hasReader || stdin.readableLength === 0) return undefined;
    // `read` also emits it, and a closed readline has left a listener.
    const emit = stdin.emit;
    stdin.emit = (): boolean => false;
    const chunk = stdin.read() ?? undefined;
    stdin.emit = emit;
    return typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk;
  }

  /** Gives the stream input that has left the kernel. */
  push(bytes: Uint8Array): void {
    this.#stdin.push(bytes);
  }

  setOpen(isOpen: boolean): void {
    if (isOpen === this.#isOpen) return;
    this.#isOpen = isOpen;
    const handle = this.#handle;
    if (!handle.reading || this.#stdin.destroyed) return;
    if (isOpen) this.#readStart.call(handle);
    else handle.readStop();
  }

  remove(): void {
    this.setOpen(true);
    this.#restore();
    for (const event of CHANGES.toReversed()) {
      this.#stdin.off(event, this.#afterChange);
    }
    this.#stdin.off("pause", this.#onChange);
  }

  readonly #startIfOpen = (): number =>
    this.#isOpen ? this.#readStart.call(this.#handle) : 0;

  readonly #afterChange = (): void => defer(this.#onChange);
}
