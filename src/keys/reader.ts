import { unlessGone } from "../calls/errors.ts";
import { descriptorOf, type Fd } from "../calls/fd.ts";
import { tcgetwinsize, type WindowSize } from "../calls/window_size.ts";
import {
  checkCallbacks,
  checkMilliseconds,
  checkObject,
  checkSwitches,
  show,
} from "../check.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import { checkRoomForSignals } from "../io/syscalls.ts";
import {
  checkModeOptions,
  makeTransparent,
  type RestoreOptions,
  type ScreenOptions,
} from "../modes/modes.ts";
import { signalListeners } from "../runtime/signals.ts";
import type { Termios } from "../termios/termios.ts";
import type { InputEvent, KeyInput, ResizeInput } from "../decode/events.ts";
import {
  ESCAPE_TIMEOUT_MS,
  Keyboard,
  type KeyboardOptions,
} from "./keyboard.ts";
import { type Reports, startReports } from "./reports.ts";
import { actOnSignalKeys, actsAsSignalKey } from "./signal_keys.ts";
import { isModifier, isReport } from "../decode/typed.ts";

/** Options of {@linkcode readKeys}. */
export interface ReadKeysOptions extends RestoreOptions, ScreenOptions {
  /** Where to read. Default: stdin, or `/dev/tty` when stdin is piped. A pipe or file is just decoded. */
  fd?: Fd;
  /** Aborting it restores the terminal and makes the loop throw its reason. */
  signal?: AbortSignal;
  /** Milliseconds until a lone ESC counts as the Escape key. Default: 50. */
  escapeTimeout?: number;
  /** Ask for pastes as one event each. */
  paste?: boolean;
  /** Ask for clicks, drags and the wheel. `"motion"` also reports the pointer with no button held. */
  mouse?: boolean | "motion";
  /** Ask to hear when the window gains or loses the focus. */
  focus?: boolean;
  /** Ask for the kitty keyboard protocol, which adds repeats and releases. `"presses"` asks only for keys such as Shift+Enter. */
  kitty?: boolean | "presses";
  /** Let Ctrl-C, Ctrl-\ and Ctrl-Z act as usual, even while the loop's body awaits. Default: `false`. */
  signalKeys?: boolean;
  /** Called once the mode and the screen are on, so that the program can draw its first frame. */
  onStart?: () => void;
}

/** Options of {@linkcode readKey}. */
export interface ReadKeyOptions extends WaitOptions, RestoreOptions {
  /** Where to read. Default: stdin, or `/dev/tty` when stdin is piped. */
  fd?: Fd;
  /** Whether Ctrl-C, Ctrl-\ and Ctrl-Z act as usual, or are keys. Default: as the terminal has them, so keys in raw mode. */
  signalKeys?: boolean;
  /** Throw away what was typed before, so that it cannot answer a question that was not seen. Default: `false`. */
  discardTypeahead?: boolean;
}

const RETURNED = Symbol("returned");

/** With no `signalKeys`, they stay as the terminal has them. */
function openKeyboard(
  action: string,
  options: KeyboardOptions,
  signalKeys: boolean | undefined,
): Keyboard {
  const change = (settings: Termios): void => {
    const ISIG = signalKeys ?? settings.get("ISIG");
    makeTransparent(settings);
    settings.set({ ISIG });
  };
  return new Keyboard(options, { action, role: "keys", change });
}

/** Returns a function that gives an event if the terminal's size has changed since the last. */
function watchSize(keyboard: Keyboard): () => ResizeInput | undefined {
  const measure = (): WindowSize | undefined =>
    unlessGone(() => tcgetwinsize(keyboard.fd));
  let known = measure();
  checkRoomForSignals();
  keyboard.onClose(
    signalListeners.listen("SIGWINCH", () => keyboard.noteChange()),
  );
  return () => {
    if (!keyboard.mayHaveResized) return undefined;
    keyboard.mayHaveResized = false;
    const size = measure();
    if (size === undefined) return undefined;
    const { rows, columns } = size;
    if (rows === known?.rows && columns === known.columns) return undefined;
    known = size;
    return { type: "resize", rows, columns };
  };
}

/** One loop's hold on the terminal, which can end while its generator is suspended. */
class KeyLoop {
  readonly #keyboard: Keyboard;
  readonly #options: ReadKeysOptions;
  readonly #operation: Operation;
  /** For reading ahead, beside the loop's own waits. */
  readonly #background = new Operation("read keys", {});
  #takeResize: (() => ResizeInput | undefined) | undefined;
  #reports: Reports | undefined;
  #ending: Promise<void> | undefined;

  constructor(options: ReadKeysOptions, operation: Operation) {
    const { signalKeys = false } = options;
    this.#keyboard = openKeyboard("read keys", options, signalKeys);
    this.#options = options;
    this.#operation = operation;
  }

  start(): void {
    const keyboard = this.#keyboard;
    const { signal, signalKeys, onStart } = this.#options;
    // A failure shows when the generator ends.
    const onAbort = (): void => void this.end().catch(() => {});
    signal?.addEventListener("abort", onAbort);
    keyboard.onClose(() => signal?.removeEventListener("abort", onAbort));
    if (keyboard.previous !== undefined) {
      this.#takeResize = watchSize(keyboard);
      this.#reports = startReports(keyboard, this.#options);
      if (signalKeys && this.#reports.keysAreEncoded) {
        actOnSignalKeys(keyboard, this.#background).catch((error) =>
          this.#operation.cancel(error)
        );
      }
    }
    onStart?.();
  }

  readonly #take = (): InputEvent | undefined =>
    this.#takeResize?.() ?? this.#keyboard.source.take();

  /** Resolves to `null` at the end of input. */
  async next(): Promise<InputEvent | null> {
    for (;;) {
      const event = await this.#keyboard.waitFor(this.#take, this.#operation);
      if (event === null || !this.#passesOver(event)) return event;
    }
  }

  #passesOver(event: InputEvent): boolean {
    const { kitty, signalKeys } = this.#options;
    if (signalKeys && actsAsSignalKey(this.#keyboard, event)) return true;
    if (kitty === "presses" && event.type === "key" && event.release) {
      return true;
    }
    if (event.type === "mouse" && event.action === "release") {
      return event.button.startsWith("wheel");
    }
    // We ask kitty for every key, but a modifier by itself is no key on other terminals.
    return Boolean(kitty) && isModifier(event);
  }

  /** Safe to repeat. */
  end(): Promise<void> {
    this.#ending ??= this.#close();
    return this.#ending;
  }

  async #close(): Promise<void> {
    this.#background.cancel(RETURNED);
    try {
      const lastReports = this.#reports?.end();
      if (lastReports !== undefined) await lastReports;
    } finally {
      await this.#keyboard.close();
    }
  }
}

async function* generate(
  options: ReadKeysOptions,
  operation: Operation,
): AsyncGenerator<InputEvent, void> {
  let loop: KeyLoop | undefined;
  try {
    operation.check();
    loop = new KeyLoop(options, operation);
    loop.start();
    for (;;) {
      const event = await loop.next();
      if (event === null) return;
      yield event;
    }
  } catch (error) {
    if (error !== RETURNED) throw error;
  } finally {
    await loop?.end();
  }
}

function checkSwitchOr(word: string, name: string, value: unknown): void {
  if (value === word || value === undefined || typeof value === "boolean") {
    return;
  }
  throw new TypeError(
    `Cannot use option ${name}: ${show(value)} is not true, false or "${word}"`,
  );
}

function checkReadKeysOptions(options: ReadKeysOptions): void {
  const { fd, escapeTimeout = ESCAPE_TIMEOUT_MS } = checkObject(
    "read keys",
    options,
  );
  checkModeOptions("read keys", options);
  checkSwitches(options, ["paste", "focus", "signalKeys"]);
  checkSwitchOr("motion", "mouse", options.mouse);
  checkSwitchOr("presses", "kitty", options.kitty);
  checkCallbacks(options, ["onStart"]);
  checkMilliseconds("use option escapeTimeout", escapeTimeout);
  if (fd !== undefined) descriptorOf(fd);
}

/**
 * Reads keys and other events until the loop is left or the input ends. The
 * terminal is raw meanwhile, so Ctrl-C is a key unless `signalKeys` is on; `console.log`
 * works as usual.
 * The newest reader of a terminal has its input. The loop throws `ENXIO` if
 * the process has no terminal and no `fd` is given, and `EBUSY` if a read of
 * `Deno.stdin` is waiting.
 *
 * @throws {TypeError} At once, for an option of the wrong type.
 *
 * @example
 * ```ts ignore
 * import { readKeys } from "@ttykit/termios/keys";
 *
 * for await (const event of readKeys({ paste: true, signalKeys: true })) {
 *   if (event.type === "key" && event.key === "Escape") break;
 *   console.log(event);
 * }
 * ```
 */
export function readKeys(
  options: ReadKeysOptions = {},
): AsyncGenerator<InputEvent, void> {
  checkReadKeysOptions(options);
  const operation = new Operation("read keys", { signal: options.signal });
  const events = generate({ ...options }, operation);
  // A generator puts off its end until a pending next() is done, so that one is ended first.
  const finish = events.return.bind(events);
  const fail = events.throw.bind(events);
  events.return = (value) => {
    operation.cancel(RETURNED);
    return finish(value);
  };
  events.throw = (error) => {
    operation.cancel(RETURNED);
    return fail(error);
  };
  return events;
}

/**
 * Waits for one key, and restores the terminal. Other events are passed over.
 * Ctrl-C interrupts as usual, and is a key only where the terminal was raw already.
 * It resolves to `null` at the end of input, and rejects with a
 * `DOMException` named "TimeoutError" once `timeout` has passed.
 *
 * @throws {TermiosError} `ENXIO` if no `fd` is given and the process has no
 * terminal, and `EBUSY` if a read of `Deno.stdin` is waiting.
 *
 * @example
 * ```ts ignore
 * import { readKey } from "@ttykit/termios/keys";
 *
 * const event = await readKey();
 * console.log(event?.key); // "a", "Enter", "ArrowUp"
 * ```
 */
export async function readKey(
  options: ReadKeyOptions = {},
): Promise<KeyInput | null> {
  const operation = new Operation("read a key", options);
  const { fd, signals, guardian, signalKeys, discardTypeahead } = options;
  checkSwitches(options, [
    "signals",
    "guardian",
    "signalKeys",
    "discardTypeahead",
  ]);
  operation.check();
  using keyboard = openKeyboard(
    "read a key",
    { fd, signals, guardian },
    signalKeys,
  );
  const heedsSignalKeys = signalKeys ?? keyboard.previous?.get("ISIG");
  if (discardTypeahead) await keyboard.discardTypeahead(operation);
  for (;;) {
    const event = await keyboard.waitFor(
      () => keyboard.source.take(),
      operation,
    );
    if (event === null) return null;
    if (heedsSignalKeys && actsAsSignalKey(keyboard, event)) continue;
    if (event.type === "key" && !isReport(event)) return event;
  }
}
