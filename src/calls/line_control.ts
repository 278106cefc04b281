import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { system } from "../../ffi/libc.ts";
import { SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { checkConstant, checkInteger, INT_MAX } from "../check.ts";
import { now } from "../runtime/event_loop.ts";
import { buffers, drainWouldFreeze } from "./buffers.ts";
import { checkedCall, descriptorOf, type Fd, queryInt } from "./fd.ts";

const { actions } = HOST_ABI.constants;

/** What `tcflow` does for TCIOFF and TCION in the BSDs' libcs. */
function sendFlowCharacter(fd: number, action: number): number {
  const { termios, constants: { cc } } = HOST_ABI;
  const struct = new Uint8Array(termios.size);
  if (system().tcgetattr(fd, struct) === -1) return -1;
  const index = action === actions.TCIOFF ? cc.VSTOP : cc.VSTART;
  const character = struct[termios.fields.c_cc.offset + index];
  if (character === cc._POSIX_VDISABLE) return 0;
  return Number(system().write(fd, Uint8Array.of(character), 1n));
}

/** After this many failures in a row, the cause is taken not to be a signal. */
const MAX_INTERRUPTIONS = 64;

/**
 * Runs a call on another thread. Its errno stays on that thread, so a failure
 * that was no interruption is repeated on this one, where it fails at once.
 */
async function offThread(
  fd: Fd,
  call: (fd: number) => Promise<number>,
  repeat: (fd: number) => void,
): Promise<void> {
  for (let failures = 0; failures < MAX_INTERRUPTIONS; failures++) {
    // Asked each time, because the owner may have closed it since.
    const number = descriptorOf(fd);
    const usable = queryInt(number, SYS.TIOCOUTQ) !== undefined &&
      system().isatty(number) === 1;
    if (!usable) break;
    const started = now();
    if (await call(number) !== -1) return;
    // A call that got as far as waiting can only have been interrupted.
    if (now() - started > 5) failures = 0;
  }
  repeat(descriptorOf(fd));
}

/**
 * Blocks until everything written to the terminal has been sent.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `EIO` if it has hung up.
 *
 * @example
 * ```ts
 * import { isatty, tcdrain } from "@ttykit/termios";
 *
 * if (isatty(Deno.stdout)) tcdrain(Deno.stdout);
 * ```
 */
export function tcdrain(fd: Fd): void {
  if (drainWouldFreeze(descriptorOf(fd))) return;
  checkedCall(
    "tcdrain",
    "drain output",
    fd,
    (number) => system().tcdrain(number),
  );
}

/**
 * {@linkcode tcdrain} on another thread. Keep the descriptor open until it settles.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `EIO` if it has hung up.
 *
 * @example
 * ```ts
 * import { isatty, tcdrainAsync } from "@ttykit/termios";
 *
 * if (isatty(Deno.stdout)) await tcdrainAsync(Deno.stdout);
 * ```
 */
export async function tcdrainAsync(fd: Fd): Promise<void> {
  if (drainWouldFreeze(descriptorOf(fd))) return;
  await offThread(fd, (number) => system().tcdrainAsync(number), tcdrain);
}

/**
 * Sends a break, and blocks meanwhile: 0.25 to 0.5 s for a `duration` of 0.
 * glibc reads another duration as milliseconds, and rounds it up to tenths of a
 * second; other libcs ignore it. A serial port's `sendBreak` does not round.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `EIO` if it has hung up.
 *
 * @example
 * ```ts ignore
 * import { openTerminal, tcsendbreak } from "@ttykit/termios";
 *
 * using line = openTerminal("/dev/ttyUSB0");
 * tcsendbreak(line);
 * ```
 */
export function tcsendbreak(fd: Fd, duration: number = 0): void {
  checkInteger("send a break", duration, 0, INT_MAX);
  checkedCall(
    "tcsendbreak",
    "send a break",
    fd,
    (number) => system().tcsendbreak(number, duration),
  );
}

/**
 * {@linkcode tcsendbreak} on another thread. Keep the descriptor open until it settles.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `EIO` if it has hung up.
 *
 * @example
 * ```ts ignore
 * import { openTerminal, tcsendbreakAsync } from "@ttykit/termios";
 *
 * using line = openTerminal("/dev/ttyUSB0");
 * await tcsendbreakAsync(line);
 * ```
 */
export async function tcsendbreakAsync(
  fd: Fd,
  duration: number = 0,
): Promise<void> {
  checkInteger("send a break", duration, 0, INT_MAX);
  await offThread(
    fd,
    (number) => system().tcsendbreakAsync(number, duration),
    (number) => tcsendbreak(number, duration),
  );
}

/**
 * Throws away unread input (`TCIFLUSH`), unsent output (`TCOFLUSH`) or both (`TCIOFLUSH`).
 * A `write` that loses bytes by it rejects with `Deno.errors.Interrupted`.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `EIO` if it has hung up.
 * @throws {RangeError} If `queue` is none of the three.
 *
 * @example
 * ```ts ignore
 * import { tcflush, TCIFLUSH } from "@ttykit/termios";
 *
 * tcflush(Deno.stdin, TCIFLUSH);
 * ```
 */
export function tcflush(fd: Fd, queue: number): void {
  checkConstant("flush", queue, ["TCIFLUSH", "TCOFLUSH", "TCIOFLUSH"], actions);
  const number = descriptorOf(fd);
  const dropsInput = queue !== actions.TCOFLUSH;
  const forKernel = buffers.saveWatchedInput(number, dropsInput)
    ? sparingProgramOutput(queue)
    : queue;
  if (forKernel !== undefined) {
    checkedCall(
      "tcflush",
      "flush",
      fd,
      () => system().tcflush(number, forKernel),
    );
  }
  if (dropsInput) buffers.discardInput(number);
  if (queue !== actions.TCIFLUSH) buffers.discardOutput(number);
}

/** What is left of a master's flush, without the part that could drop output which nobody has seen. */
function sparingProgramOutput(queue: number): number | undefined {
  const { TCIFLUSH, TCOFLUSH } = actions;
  const [output, keys] = traits.masterHasOwnQueues
    ? [TCIFLUSH, TCOFLUSH]
    : [TCOFLUSH, TCIFLUSH];
  return queue === output ? undefined : keys;
}

/**
 * Stops (`TCOOFF`) or restarts (`TCOON`) output, or asks the other side to
 * stop (`TCIOFF`) or go on (`TCION`).
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `EIO` if it has hung up.
 * @throws {RangeError} If `action` is none of the four.
 *
 * @example
 * ```ts ignore
 * import { tcflow, TCOON } from "@ttykit/termios";
 *
 * tcflow(Deno.stdout, TCOON);
 * ```
 */
export function tcflow(fd: Fd, action: number): void {
  checkConstant(
    "control flow",
    action,
    ["TCOOFF", "TCOON", "TCIOFF", "TCION"],
    actions,
  );
  const sendsCharacter = action === actions.TCIOFF || action === actions.TCION;
  const call = sendsCharacter && traits.flowCharactersNeedIxoff
    ? sendFlowCharacter
    : system().tcflow;
  checkedCall("tcflow", "control flow", fd, (number) => call(number, action));
}
