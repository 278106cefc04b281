import { tcgetattr } from "../calls/attributes.ts";
import { isGoneError } from "../calls/errors.ts";
import type { Fd } from "../calls/fd.ts";
import { isInBackground } from "../calls/identity.ts";
import { checkObject, checkSwitches, checkText, show } from "../check.ts";
import { Reader } from "../input/readers.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import { makeUnbuffered, type RestoreOptions } from "../modes/modes.ts";
import { now } from "../runtime/event_loop.ts";
import type { AnswerTest } from "./answers.ts";
import { belongsToAnotherJob, Keyboard } from "./keyboard.ts";
import { isReport } from "../decode/typed.ts";

/** Options of {@linkcode cursorPosition} and {@linkcode queryTerminal}. */
export interface QueryOptions extends RestoreOptions {
  /** The terminal to ask. Default: stdin, or `/dev/tty` when stdin is piped. */
  fd?: Fd;
  /** Aborting it rejects with its reason, once the answer has come or 500 ms have passed. */
  signal?: AbortSignal;
  /** Milliseconds to wait for the answer, before the result is `null`. Default: 500. */
  timeout?: number;
}

const ANSWER_TIMEOUT_MS = 500;
/** How long the attributes may take, once the answer before them has come. */
const ATTRIBUTES_TIMEOUT_MS = 100;

// Every terminal says what it is, and that answer comes after all that it sent before.
const ASK_ATTRIBUTES = "\x1b[c";
// deno-lint-ignore no-control-regex
const ATTRIBUTES = /^\x1b\[\?[\d;]*c$/;
// deno-lint-ignore no-control-regex
const ASKS_ATTRIBUTES = /\x1b(\[0?c|Z)/;
// deno-lint-ignore no-control-regex
const CURSOR_REPORT = /^\x1b\[(\d+);(\d+)R$/;

const isAttributes: AnswerTest = (text) => ATTRIBUTES.exec(text);

/** Runs `work`, for which a timeout or a terminal that has gone only means no answer. */
async function unlessUnanswered(
  keyboard: Keyboard,
  options: WaitOptions,
  work: (operation: Operation) => Promise<unknown>,
): Promise<void> {
  const operation = new Operation("query the terminal", options);
  try {
    await work(operation);
  } catch (error) {
    const isSilent = operation.timedOut || isGoneError(error) ||
      !keyboard.isOpen;
    if (!isSilent) throw error;
  }
}

/**
 * Reads all that the terminal has sent so far, even while the mode is paused, so that
 * the next program gets no report or answer as typing. Keys wait in the source, and
 * reports are dropped. Unless it `mayWait`, it blocks, and returns nothing.
 */
export function drainReports(
  keyboard: Keyboard,
  mayWait: boolean,
): Promise<void> | undefined {
  if (!keyboard.isOpen || isInBackground(keyboard.fd)) return undefined;
  const { source, drains } = keyboard;
  const end = source.answers.expect(isAttributes);
  const reader = new Reader("query");
  keyboard.input.join(reader);
  const finish = (): void => {
    source.answers.settle(end);
    keyboard.rememberAnswers();
    source.takeAll(isReport);
    keyboard.input.leave(reader);
  };
  if (!mayWait) {
    try {
      keyboard.writeNow(ASK_ATTRIBUTES);
      const deadline = now() + ANSWER_TIMEOUT_MS;
      keyboard.blockUntil(() => end.answer !== undefined, deadline);
    } finally {
      finish();
    }
    return undefined;
  }
  const options = { timeout: ANSWER_TIMEOUT_MS };
  const drain = unlessUnanswered(keyboard, options, async (operation) => {
    await keyboard.write(ASK_ATTRIBUTES, operation);
    await keyboard.waitFor(() => end.answer, operation, reader);
  }).finally(() => {
    drains.delete(drain);
    finish();
  });
  drains.add(drain);
  return drain;
}

/** Asks for the attributes too. If they come first, the terminal has ignored the request. */
async function ask(
  keyboard: Keyboard,
  request: string,
  given: RegExp,
  { signal, timeout = ANSWER_TIMEOUT_MS }: WaitOptions,
): Promise<RegExpExecArray | null> {
  const { answers } = keyboard.source;
  const addsAttributes = !ASKS_ATTRIBUTES.test(request);
  const pattern = new RegExp(given);
  const question = answers.expect((text) => {
    if (addsAttributes && isAttributes(text)) return null;
    pattern.lastIndex = 0;
    return pattern.exec(text);
  });
  const end = addsAttributes ? answers.expect(isAttributes) : undefined;
  const last = end ?? question;
  // A hand-over reads the answers before it pauses the query for good.
  keyboard.reader.isPaused = (): boolean =>
    keyboard.isPaused && last.answer === undefined;
  const askedAt = now();
  let answer: RegExpExecArray | null;
  /** Left unread, the rest would reach the next reader or the shell as typing. */
  const readRest = (timeout: number): Promise<void> =>
    unlessUnanswered(
      keyboard,
      { timeout: Math.max(timeout, 0) },
      (operation) => keyboard.waitFor(() => last.answer, operation),
    );
  keyboard.beforeHandOver = (mayWait) => drainReports(keyboard, mayWait);
  try {
    await unlessUnanswered(keyboard, { signal, timeout }, async (operation) => {
      await keyboard.write(end ? request + ASK_ATTRIBUTES : request, operation);
      const take = (): unknown => question.answer ?? end?.answer;
      await keyboard.waitFor(take, operation);
    });
    if (question.answer !== undefined) await readRest(ATTRIBUTES_TIMEOUT_MS);
  } catch (error) {
    if (signal?.aborted) await readRest(askedAt + ANSWER_TIMEOUT_MS - now());
    throw error;
  } finally {
    answer = answers.settle(question);
    if (end !== undefined) answers.settle(end);
    keyboard.rememberAnswers();
  }
  return answer;
}

/**
 * Sends `request` to the terminal, and resolves to the match of the first escape
 * sequence that `answer` fits, or to `null` if the terminal ignores the request, or
 * the job is in the background. Keys that are typed meanwhile go to this package's
 * next reader. It throws `ENOTTY` if `fd` is no terminal.
 *
 * @throws {TermiosError} `ENXIO` if no `fd` is given and the process has no
 * terminal, and `EBUSY` if a read of `Deno.stdin` is waiting.
 *
 * @example
 * ```ts ignore
 * import { queryTerminal } from "@ttykit/termios/keys";
 *
 * const background = await queryTerminal("\x1b]11;?\x07", /\]11;rgb:([\w/]+)/);
 * console.log(background?.[1]); // "0000/0000/0000"
 * ```
 */
export async function queryTerminal(
  request: string,
  answer: RegExp,
  options: QueryOptions = {},
): Promise<RegExpExecArray | null> {
  const action = "query the terminal";
  const { fd, signal, timeout, signals, guardian } = checkObject(
    action,
    options,
  );
  checkSwitches(options, ["signals", "guardian"]);
  checkText(action, request);
  if (!(answer instanceof RegExp)) {
    throw new TypeError(`Cannot ${action}: ${show(answer)} is not a RegExp`);
  }
  // Bad options and an earlier abort must not get as far as the terminal.
  new Operation(action, { signal, timeout }).check();
  if (fd !== undefined) tcgetattr(fd);
  if (belongsToAnotherJob(fd)) return null;
  const keyboard = new Keyboard({ fd, signals, guardian }, {
    action,
    role: "query",
    change: makeUnbuffered,
  });
  try {
    return await ask(keyboard, request, answer, { signal, timeout });
  } finally {
    await keyboard.close();
  }
}

/**
 * Where the cursor is, counted from 1, or `null` if the terminal does not answer.
 * It works alone and inside a {@linkcode readKeys} loop, and throws `ENOTTY` if `fd` is no terminal.
 *
 * @throws {TermiosError} `ENXIO` if no `fd` is given and the process has no
 * terminal, and `EBUSY` if a read of `Deno.stdin` is waiting.
 *
 * @example
 * ```ts ignore
 * import { cursorPosition } from "@ttykit/termios/keys";
 *
 * const position = await cursorPosition();
 * if (position !== null && position.column > 1) console.log();
 * ```
 */
export async function cursorPosition(
  options: QueryOptions = {},
): Promise<{ row: number; column: number } | null> {
  const match = await queryTerminal("\x1b[6n", CURSOR_REPORT, options);
  return match === null
    ? null
    : { row: Number(match[1]), column: Number(match[2]) };
}
