// Web Serial's "connect" and "disconnect" events, which both `Serial` and its ports have.

type Handler = ((event: Event) => void) | null;
type Listener = EventListenerOrEventListenerObject | null;

interface Entry {
  readonly type: string;
  readonly listener: Listener;
  readonly capture: boolean;
  readonly removal: AbortController;
}

const TYPES = ["connect", "disconnect"];

function isCapture(options: boolean | EventListenerOptions = false): boolean {
  return Boolean(typeof options === "object" ? options?.capture : options);
}

/** An `EventTarget` does not tell whether anything listens, so this one keeps count. */
export class ConnectionTarget extends EventTarget {
  readonly #entries = new Set<Entry>();
  readonly #handlers = new Map<string, Handler>();
  readonly #onCount: (change: number) => void;

  /** `onCount` hears 1 for each listener that comes, and -1 for each that goes. */
  constructor(onCount: (change: number) => void = (): void => {}) {
    super();
    this.#onCount = onCount;
  }

  get onconnect(): Handler {
    return this.#handlers.get("connect") ?? null;
  }

  set onconnect(handler: Handler) {
    this.#setHandler("connect", handler);
  }

  get ondisconnect(): Handler {
    return this.#handlers.get("disconnect") ?? null;
  }

  set ondisconnect(handler: Handler) {
    this.#setHandler("disconnect", handler);
  }

  #setHandler(type: string, handler: Handler): void {
    this.#handlers.set(type, handler);
    if (handler) this.addEventListener(type, this.#callHandler);
    else this.removeEventListener(type, this.#callHandler);
  }

  readonly #callHandler: Listener = (event): void =>
    this.#handlers.get(event.type)?.call(this, event as Event);

  override addEventListener(
    type: string,
    listener: Listener,
    options?: boolean | AddEventListenerOptions,
  ): void {
    const { once, signal }: AddEventListenerOptions = Object(options);
    const capture = isCapture(options);
    const isNew = TYPES.includes(type) && listener && !signal?.aborted &&
      this.#find(type, listener, capture) === undefined;
    if (isNew) {
      const entry = { type, listener, capture, removal: new AbortController() };
      const forget = (): void => this.#forget(entry);
      const untilRemoved = { capture, signal: entry.removal.signal };
      if (once) super.addEventListener(type, forget, untilRemoved);
      signal?.addEventListener("abort", forget, untilRemoved);
      this.#entries.add(entry);
      this.#onCount(1);
    }
    super.addEventListener(type, listener, options);
  }

  override removeEventListener(
    type: string,
    listener: Listener,
    options?: boolean | EventListenerOptions,
  ): void {
    super.removeEventListener(type, listener, options);
    this.#forget(this.#find(type, listener, isCapture(options)));
  }

  #find(type: string, listener: Listener, capture: boolean): Entry | undefined {
    return this.#entries.values().find((entry) =>
      entry.type === type && entry.listener === listener &&
      entry.capture === capture
    );
  }

  #forget(entry: Entry | undefined): void {
    if (entry === undefined || !this.#entries.delete(entry)) return;
    entry.removal.abort();
    this.#onCount(-1);
  }
}

/** Fires an event at a port, and then at its parent. Deno bubbles events only in a DOM tree. */
export function fire(
  type: "connect" | "disconnect",
  port: EventTarget,
  parent: EventTarget | undefined,
): void {
  port.dispatchEvent(new Event(type, { bubbles: true }));
  const bubbled = new Event(type, { bubbles: true });
  Object.defineProperty(bubbled, "target", { value: port });
  parent?.dispatchEvent(bubbled);
}
