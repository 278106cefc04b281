// Hearing of an exit or an uncaught error at the right moment.

import { isWorker } from "./event_loop.ts";
import { nodeProcess } from "./node.ts";

/** Deno sends no `unload` to a Worker or to the REPL. If it did, a guardian there would merely be needless. */
export function missesExit(): boolean {
  return isWorker() || Deno.mainModule.endsWith("/$deno$repl.mts");
}

// Deno calls an event's listeners oldest first, with or without `capture`. One
// that calls `Deno.exit` during `unload` keeps all later ones from running. So we
// move ours to the front of Deno's own list, which hangs on `globalThis` under a
// symbol. If that list cannot be found, ours just stays last.

// With @types/node there are two types named Event, so these name neither.
interface Entry {
  callback: ((event: unknown) => void) | { handleEvent(event: unknown): void };
}

interface TargetData {
  listeners?: Record<string, Entry[] | undefined>;
}

function listenersOf(type: string): Entry[] {
  for (const symbol of Object.getOwnPropertySymbols(globalThis)) {
    const data: TargetData | undefined = Object.getOwnPropertyDescriptor(
      globalThis,
      symbol,
    )?.value;
    const listeners = data?.listeners?.[type];
    if (Array.isArray(listeners)) return listeners;
  }
  return [];
}

/** Adds a global listener that runs before all present ones. Returns a function that removes it. */
export function listenFirst(
  type: string,
  listener: (event: Event) => void,
): () => void {
  // With @types/node there are two types of this name.
  const own = (event: unknown): void => listener(event as Event);
  addEventListener(type, own);
  const listeners = listenersOf(type);
  listeners.unshift(...listeners.splice(-1));
  return () => removeEventListener(type, own);
}

// No hook runs between an uncaught error's event and the exit, and a listener
// after ours may yet handle the error. But once the last listener has run, Deno
// reads the event's `defaultPrevented`, so we give the event a getter of our own.
// If Deno stops reading it, we judge at once: a mode is then off while a later
// listener runs.

type Judge = (handled: boolean) => void;

function installGetter(event: Event, judge: Judge): void {
  Object.defineProperty(event, "defaultPrevented", {
    configurable: true,
    get(): boolean {
      const handled = Reflect.get(Event.prototype, "defaultPrevented", event);
      if (event.eventPhase === Event.NONE) judge(handled);
      return handled;
    },
  });
}

function getterIsRead(): boolean {
  let read = false;
  const target = new EventTarget();
  target.addEventListener(
    "probe",
    (event) =>
      installGetter(event as Event, () => {
        read = true;
      }),
  );
  target.dispatchEvent(new Event("probe", { cancelable: true }));
  return read;
}

// A listener that throws, as an `uncaughtException` handler may, ends the process with
// no further event. So for the length of one event, each entry in Deno's list gets a
// wrapper that sees the throw. If that list cannot be found, such a throw leaves a mode on.

/** Returns a function that takes the wrappers off. */
function watchListeners(type: string, onThrow: () => void): () => void {
  const callbacks = new Map<Entry, Entry["callback"]>();
  const unwrap = (): void => {
    for (const [entry, callback] of callbacks) entry.callback = callback;
    callbacks.clear();
  };
  const wrap = (entry: Entry): void => {
    const { callback } = entry;
    callbacks.set(entry, callback);
    entry.callback = (event: unknown): void => {
      // A listener can be removed only while its entry holds it.
      unwrap();
      try {
        if (typeof callback === "function") callback.call(globalThis, event);
        else callback.handleEvent(event);
      } catch (error) {
        onThrow();
        throw error;
      }
      listenersOf(type).forEach(wrap);
    };
  };
  listenersOf(type).forEach(wrap);
  return unwrap;
}

/** Calls `judge` each time that Deno asks whether the error was handled, and if a listener throws. */
export function afterErrorListeners(event: Event, judge: Judge): void {
  if (!getterIsRead()) return judge(event.defaultPrevented);
  // A throw in any other event's listener becomes an `error` event.
  const isLastChance = event.type === "error";
  const unwrap = isLastChance
    ? watchListeners("error", () => judge(false))
    : undefined;
  installGetter(event, (handled) => {
    unwrap?.();
    judge(handled);
  });
}

/** Node's handlers get a rejection only after Deno has found it unhandled. */
export function nodeMayHandle({ type }: Event): boolean {
  if (type !== "unhandledrejection") return false;
  const node = nodeProcess() as
    | { listenerCount?(event: string): number }
    | undefined;
  return ["unhandledRejection", "uncaughtException"].some((event) =>
    node?.listenerCount?.(event)
  );
}
