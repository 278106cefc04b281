// A small outside process that puts the terminal back if this one dies unannounced.

import { getenv, toCString, toCStringArray } from "../../ffi/memory.ts";
import { isReady, READ, WRITE } from "../../ffi/readiness.ts";
import { codedError } from "../calls/errors.ts";
import { isProgramTerminal } from "../calls/identity.ts";
import { DEV_NULL, killAndReap, spawnWithPipes } from "../process/spawn.ts";
import { isBlocking } from "../io/channel.ts";
import {
  closeAll,
  readOnce,
  reopenTerminal,
  setBlocking,
  writeOnce,
} from "../io/syscalls.ts";
import { closeWithWorker } from "../runtime/event_loop.ts";

// It reads states on 0, answers each on 1, and has the terminal on 3. The end of
// its input means that we died. It saves settings with the system's own stty, so
// no format has to be known here. It compares them without the window's size and
// the flags that the kernel changes by itself. Nothing is ever inserted into this text.
const SCRIPT = `
trap '' HUP INT QUIT TERM TSTP TTIN TTOU PIPE
set -f
settings() {
  IFS=';'
  for part in $(stty -a <&3); do
    case $part in *rows* | *columns*) continue ;; esac
    unset IFS
    for word in $part; do
      case $word in *pendin | *flusho) ;; *) echo "$word" ;; esac
    done
  done
}
original=$(stty -g <&3) || exit
state=idle
echo
while read -r next text; do
  state=$next undo=$text
  [ "$state" != held ] || ours=$(settings)
  echo
done
[ "$state" != idle ] || exit
printf %b "$undo" >&3
if [ "$state" = changing ] || [ "$(settings)" = "$ours" ]; then
  stty "$original" <&3
fi
`;

const ANSWER_TIMEOUT_MS = 10_000;

/**
 * `idle`: leave the terminal alone. `held`: restore it if it still holds what it
 * holds now. `changing`: restore it whatever it holds.
 */
export type GuardianState = "idle" | "held" | "changing";

/**
 * The guardian's printf does not try again. On Linux a write that must not block fails
 * while anyone else writes, as the user's shell does when it reports our death.
 */
function openBlocking(terminal: number, closers: DisposableStack): number {
  // Opening a serial port again would raise its DTR and RTS.
  if (isBlocking(terminal) || !isProgramTerminal(terminal)) return terminal;
  const reopened = reopenTerminal(terminal);
  if (reopened === undefined) return terminal;
  closers.defer(() => closeAll(reopened));
  setBlocking(reopened);
  return reopened;
}

export class Guardian {
  /** The escape sequences that it was last told. */
  undo = "";
  readonly #commands: number;
  readonly #answers: number;
  readonly #undos = new DisposableStack();

  /** The terminal's present settings are the ones that it will put back. */
  constructor(terminal: number) {
    using closers = new DisposableStack();
    const blocking = openBlocking(terminal, closers);
    const child = spawnWithPipes((input, output) => ({
      path: "/bin/sh",
      argv: ["sh", "-c", SCRIPT, "termios-guardian"],
      envp: toCStringArray([
        toCString(`PATH=/usr/bin:/bin:${getenv("PATH") ?? "/sbin"}`),
      ]),
      files: [input, output, DEV_NULL, blocking],
      // Out of reach of a signal to our whole job.
      leads: "group",
      // One that comes before it has left would stop it, and we would wait for ever.
      blocks: ["SIGINT", "SIGQUIT", "SIGTSTP"],
    }));
    this.#commands = child.input;
    this.#answers = child.output;
    for (const fd of [child.input, child.output]) {
      this.#undos.defer(() => closeAll(fd));
      // So a Worker that is terminated counts as having died.
      this.#undos.adopt(closeWithWorker(fd), (cancel) => cancel?.());
    }
    this.#undos.defer(() => killAndReap(child.pid));
    if (this.#answered()) return;
    this.dismiss();
    throw codedError(
      "posix_spawn",
      "ENOENT",
      "Cannot start the guardian: it needs a working stty on the PATH",
    );
  }

  #answered(): boolean {
    return isReady(this.#answers, READ, ANSWER_TIMEOUT_MS) &&
      readOnce(this.#answers, new Uint8Array(1)) === 1;
  }

  /** `undo` is the escape sequences to write after a death. */
  tell(state: GuardianState, undo: string): void {
    this.undo = undo;
    const encoder = new TextEncoder();
    // In octal, no byte can end the line or be trimmed from it.
    const octal = Array.from(
      encoder.encode(undo),
      (byte) => `\\0${byte.toString(8).padStart(3, "0")}`,
    );
    let line: Uint8Array = encoder.encode(`${state} ${octal.join("")}\n`);
    try {
      while (
        line.length > 0 && isReady(this.#commands, WRITE, ANSWER_TIMEOUT_MS)
      ) {
        line = line.subarray(writeOnce(this.#commands, line));
      }
      this.#answered();
    } catch {
      // Someone killed it. The modes work without it.
    }
  }

  dismiss(): void {
    this.#undos.dispose();
  }
}
