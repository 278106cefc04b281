// Hearing of an exit or an uncaught error at the right moment.

// Deno calls an event's listeners oldest first, with or without `capture`. One
// that calls `Deno.exit` during `unload` keeps all later ones from running. So we
// move ours to the front of Deno's own list, which hangs on `globalThis` under a
// symbol. If that list cannot be found, ours just stays last.

interface TargetData {
  listeners?: Record<string, unknown[] | undefined>;
}

function listenersOf(type: string): unknown[] {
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

/** Calls `judge` each time that Deno asks whether the error was handled. */
export function afterErrorListeners(event: Event, judge: Judge): void {
  if (getterIsRead()) installGetter(event, judge);
  else judge(event.defaultPrevented);
}
