import { tcgetattr } from "../calls/attributes.ts";
import {
  codedError,
  hasCode,
  isGoneError,
  type TermiosError,
  unlessGone,
} from "../calls/errors.ts";
import { descriptorOf, type Fd } from "../calls/fd.ts";
import { isControlling } from "../calls/identity.ts";
import { isatty } from "../calls/session.ts";
import { tcgetwinsize } from "../calls/window_size.ts";
import { checkObject, checkSwitches, checkText } from "../check.ts";
import { Operation } from "../io/operation.ts";
import { interruptJob, suspend } from "../modes/job_control.ts";
import { makeTransparent, type RestoreOptions } from "../modes/modes.ts";
import type { Termios } from "../termios/termios.ts";
import type { InputEvent } from "../decode/events.ts";
import { pastedBytes, restOfPaste } from "../decode/paste.ts";
import { Keyboard } from "./keyboard.ts";
import { MaskedLine } from "./masked_line.ts";
import { readPipedSecret } from "./piped_secret.ts";
import {
  type LineEvent,
  MAX_SECRET_LENGTH,
  type Secret,
  SecretLine,
} from "./secret_line.ts";

/** Options of {@linkcode readPassword}. */
export interface PasswordOptions extends RestoreOptions {
  /** Written to the terminal once echo is off. Default: `"Password: "`. */
  prompt?: string;
  /** Shown for each character, such as `"*"`. Default: nothing. */
  mask?: string;
  /** The terminal to ask on, or a pipe or file to read one line from. Default: stdin, or `/dev/tty` when stdin is piped. */
  fd?: Fd;
  /** Aborting it restores the terminal and rejects with its reason. */
  signal?: AbortSignal;
  /** Throw away what was typed before the prompt, so that it is not taken for the password. Default: `true`. */
  discardTypeahead?: boolean;
}

type Ending = Exclude<LineEvent, "SIGTSTP"> | "hangup";

/** One prompt, from its text to the key that ends it. */
class Prompt {
  readonly line: SecretLine;
  readonly #keyboard: Keyboard;
  readonly #operation: Operation;
  readonly #text: string;
  readonly #mask: MaskedLine;

  constructor(
    keyboard: Keyboard,
    operation: Operation,
    text: string,
    mask: string,
  ) {
    this.line = new SecretLine(keyboard.previous!);
    this.#keyboard = keyboard;
    this.#operation = operation;
    this.#text = text;
    this.#mask = new MaskedLine(text, mask);
  }

  async run(): Promise<Ending> {
    const keyboard = this.#keyboard;
    await this.#show(this.#text);
    try {
      return await this.#edit();
    } finally {
      const newline = keyboard.previous!.get("OPOST") ? "\n" : "\r\n";
      if (keyboard.isOpen) keyboard.writeNow(newline);
    }
  }

  async #edit(): Promise<Ending> {
    const keyboard = this.#keyboard;
    const take = (): InputEvent | undefined => keyboard.source.take();
    for (;;) {
      const event = await keyboard.waitFor(take, this.#operation);
      if (event === null || !keyboard.isOpen) return "hangup";
      const ending = this.#type(event);
      await this.#updateMask();
      if (ending === undefined) continue;
      if (ending !== "SIGTSTP") return ending;
      if (!isControlling(keyboard.fd)) continue;
      suspend();
      // The user sees a new prompt, and the kernel too drops a line at Ctrl-Z.
      this.line.clear();
      this.#mask.reset();
      await this.#show(this.#text);
    }
  }

  #type(event: InputEvent): LineEvent | undefined {
    if (event.type !== "paste") return this.line.type(event);
    const { ending, length } = this.line.paste(pastedBytes(event));
    const rest = restOfPaste(event, length);
    if (rest.text !== "") this.#keyboard.source.giveBack(rest);
    return ending;
  }

  #updateMask(): Promise<void> {
    const { fd } = this.#keyboard;
    const columns = (): number =>
      unlessGone(() => tcgetwinsize(fd))?.columns ?? 0;
    return this.#show(this.#mask.change(this.line.length, columns));
  }

  async #show(text: string): Promise<void> {
    if (text === "" || !this.#keyboard.isOpen) return;
    await this.#keyboard.write(text, this.#operation);
  }
}

/** Enter stays as the terminal had it, so that a line that is typed ahead suits whoever reads next. */
function makeSecret(settings: Termios): void {
  const ICRNL = settings.get("ICRNL");
  makeTransparent(settings);
  settings.set({ ICRNL });
}

async function ask(
  options: PasswordOptions,
  operation: Operation,
): Promise<Secret | null> {
  const { prompt = "Password: ", mask = "", fd, signals, guardian } = options;
  const { discardTypeahead = true } = options;
  using keyboard = new Keyboard({ fd, signals, guardian }, {
    action: "read a password",
    role: "prompt",
    change: makeSecret,
  });
  // A terminal that has hung up has no settings.
  if (keyboard.previous === undefined) return null;
  const isOurs = isControlling(keyboard.fd);
  const asking = new Prompt(keyboard, operation, prompt, mask);
  if (discardTypeahead) await keyboard.discardTypeahead(operation);
  await keyboard.settle(operation);
  const ending = await asking.run();
  if (ending === "enter") return asking.line;
  if (ending === "eof" || ending === "hangup") return null;
  // The program's listener must find the terminal as it was.
  keyboard[Symbol.dispose]();
  // A key on someone else's terminal must not end this process.
  if (isOurs) await interruptJob(ending);
  throw new Deno.errors.Interrupted(
    "Cannot read a password: it was interrupted from the keyboard",
  );
}

function hasHungUp(fd: number): boolean {
  try {
    tcgetattr(fd);
    return false;
  } catch (error) {
    return hasCode(error, "EIO");
  }
}

/** A terminal that goes at any step gives `null`. Never having had one is an error. */
async function askUnlessGone(
  options: PasswordOptions,
  operation: Operation,
): Promise<Secret | null> {
  try {
    return await ask(options, operation);
  } catch (error) {
    if (!isGoneError(error) || error === options.signal?.reason) throw error;
    const { syscall, code } = error as TermiosError;
    if (syscall !== "open" || hasHungUp(0)) return null;
    throw codedError(
      syscall,
      code,
      "Cannot read a password: this process has no controlling terminal; start it from one " +
        "(ssh -t, docker run -it), or pipe the password in and pass { fd: Deno.stdin }",
    );
  }
}

function checkSecret({ text, overflowed, isGarbled }: Secret): string {
  if (overflowed) {
    throw new RangeError(
      `Cannot read a password: it is longer than ${MAX_SECRET_LENGTH} characters`,
    );
  }
  if (isGarbled) {
    throw new Deno.errors.InvalidData(
      "Cannot read a password: it has bytes that are not UTF-8; set the encoding of the terminal or the file to UTF-8",
    );
  }
  return text;
}

/**
 * Asks for a secret without echoing it. Resolves to `null` on Ctrl-D at an
 * empty line or on a hang-up. Ctrl-C restores echo and sends SIGINT; if the
 * process lives on, this rejects with `Deno.errors.Interrupted`. Input that is
 * not UTF-8 rejects with `Deno.errors.InvalidData`, and too much with a `RangeError`.
 *
 * @throws {TermiosError} `ENXIO` if no `fd` is given and the process has no
 * terminal, and `EBUSY` if a read of `Deno.stdin` is waiting, which would take
 * part of the secret.
 *
 * @example
 * ```ts ignore
 * import { readPassword } from "@ttykit/termios";
 *
 * const password = await readPassword();
 * ```
 */
export async function readPassword(
  options: PasswordOptions = {},
): Promise<string | null> {
  const { prompt = "", mask = "", fd, signal } = checkObject(
    "read a password",
    options,
  );
  checkText("show the prompt", prompt);
  checkText("show the mask", mask);
  checkSwitches(options, ["discardTypeahead", "signals", "guardian"]);
  const operation = new Operation("read a password", { signal });
  operation.check();
  const secret = fd === undefined || isatty(fd)
    ? await askUnlessGone(options, operation)
    : await readPipedSecret(descriptorOf(fd), operation);
  return secret === null ? null : checkSecret(secret);
}
