// How this process stops or ends by a signal, once its terminals are restored.

import { system } from "../../ffi/libc.ts";
import {
  isIgnored,
  raiseDefault,
  setDisposition,
  watchForSignal,
  withDisposition,
} from "../../ffi/signals.ts";
import { signalNumber } from "../../ffi/system.ts";
import { isInBackground } from "../calls/identity.ts";
import { tcdrain } from "../calls/line_control.ts";
import { checkRoomForSignals } from "../io/syscalls.ts";
import { stopWithRunners, suspendWithRunners } from "../runtime/task_runner.ts";
import { signalListeners } from "../runtime/signals.ts";

const ENDING_SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"] as const;

/** The signals before which a terminal must be restored. */
export function signalsToCatch(): Deno.Signal[] {
  const group = system().getpgrp();
  // With no shell above it, the kernel lets no Ctrl-Z stop a job. Deno would, for
  // good, once it has had a listener for that.
  const canStop = group === 0 || group !== system().getsid(0);
  const signals: Deno.Signal[] = [...ENDING_SIGNALS];
  if (canStop) signals.push("SIGTSTP");
  return signals.filter((signal) => !isIgnored(signal));
}

export function endBySignal(signal: Deno.Signal, send: () => void): void {
  withDisposition(signal, "default", send);
  // The kernel lets no signal end the first process of a container.
  if (Deno.pid === 1) Deno.exit(128 + signalNumber(signal));
}

export function stopForTerminal(): void {
  stopWithRunners(() => raiseDefault("SIGTTOU"));
}

/** Stops a job that is in the background until `fg`. Until then the terminal has the shell's own settings. */
export function waitForForeground(fd: number): void {
  if (isInBackground(fd)) stopWithRunners(() => tcdrain(fd));
}

/** Runs `stop`, and returns whether a signal came that the program must hear. Any other that ends a program does so at once. */
function isSignalledDuring(stop: () => void): boolean {
  const signals = ENDING_SIGNALS.filter((signal) => !isIgnored(signal));
  let isSignalled = false;
  using undos = new DisposableStack();
  for (const signal of signals) {
    if (signalListeners.programListens(signal)) {
      undos.adopt(watchForSignal(signal), (endWatch) => {
        if (endWatch()) isSignalled = true;
      });
    } else {
      undos.defer(setDisposition(signal, "default"));
    }
  }
  stop();
  undos.dispose();
  return isSignalled;
}

/**
 * Calls `send`, which sends SIGTSTP, and stays stopped for as long as `mustWait` says.
 * No listener can run meanwhile, so it returns early for a signal that has one.
 */
export function stopJob(send: () => void, mustWait: () => boolean): void {
  checkRoomForSignals();
  const stopListening = signalListeners.listen("SIGCONT", () => {});
  let stop = (): void => suspendWithRunners(send);
  try {
    for (;;) {
      const wasContinued = watchForSignal("SIGCONT");
      const isSignalled = isSignalledDuring(stop);
      // A job whose shell has gone does not stop at all.
      if (!wasContinued() || isSignalled || !mustWait()) return;
      stop = stopForTerminal;
    }
  } finally {
    stopListening();
  }
}
