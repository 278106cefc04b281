// Deno has raw modes of its own: `setRaw`, and Node's `setRawMode`. Turning one on
// saves the terminal's settings, and Deno writes those back when it is turned off,
// and again at exit, after `unload`. Inside a mode of ours it would save that mode.
// So while one is on we wrap these methods, and show them the settings from before.
// If Deno stops saving, the wrappers are merely needless.

import { nodeProcess, nodeTtyPrototype } from "./node.ts";
import { replaceMethod } from "./patch.ts";

/** Must call `change`, which turns Deno's raw mode on or off, for stdin or else for a file. */
export type AroundSetRaw = (
  raw: boolean,
  change: () => void,
  isStdin: boolean,
) => void;

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** One of the methods may call another, and we call them too. */
let skipsWrappers = false;

function unwrapped(work: () => void): void {
  const before = skipsWrappers;
  skipsWrappers = true;
  try {
    work();
  } finally {
    skipsWrappers = before;
  }
}

function wrap(owner: object, name: string, around: AroundSetRaw): () => void {
  const original: Method | undefined = Reflect.get(owner, name);
  if (original === undefined) return () => {};
  const wrapper: Method = function (...args): unknown {
    if (skipsWrappers) return original.apply(this, args);
    let result: unknown;
    const change = (): void => {
      result = original.apply(this, args);
    };
    const isStdin = this === Deno.stdin || this === nodeProcess()?.stdin;
    unwrapped(() => around(Boolean(args[0]), change, isStdin));
    return result;
  };
  return replaceMethod(owner, name, wrapper);
}

/** Returns a function that takes the wrappers off. */
export function wrapSetRaw(around: AroundSetRaw): () => void {
  const undos = new DisposableStack();
  undos.defer(wrap(Object.getPrototypeOf(Deno.stdin), "setRaw", around));
  undos.defer(wrap(Deno.FsFile.prototype, "setRaw", around));
  // `process.stdin` goes through `Deno.stdin`, even if Node is loaded later.
  undos.defer(wrap(nodeTtyPrototype() ?? {}, "setRawMode", around));
  return () => undos.dispose();
}

function trySetRaw(setRaw: () => void): void {
  try {
    unwrapped(setRaw);
  } catch {
    // The program has closed stdin, or the terminal has gone.
  }
}

/** Turns off a raw mode that Deno or Node has on stdin. Returns a function that turns it on. */
export function leaveDenoRawMode(): () => void {
  const stdin = nodeProcess()?.stdin;
  const setRaw = stdin?.isRaw
    ? (raw: boolean): void => stdin.setRawMode(raw)
    : (raw: boolean): void => Deno.stdin.setRaw(raw);
  trySetRaw(() => setRaw(false));
  return () => trySetRaw(() => setRaw(true));
}

/** Whether a readline or Ink is open on `process.stdin`. Both take these listeners off as they close. */
export function nodeReadsKeys(): boolean {
  const stdin = nodeProcess()?.stdin;
  return ["keypress", "readable"].some((event) => stdin?.listenerCount(event));
}
