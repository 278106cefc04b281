// Giving the terminal up while the process is stopped, and taking it back after `fg`.

import { raiseDefault } from "../../ffi/signals.ts";
import { isRunnersRepeat, stopWithRunners } from "../runtime/launcher.ts";
import { listen } from "../runtime/signals.ts";
import { isInBackground } from "./identity.ts";
import { allStacks, announceResume, pauseAllModes } from "./terminals.ts";

/** Long enough for a signal that came with the SIGCONT, as from `kill %1`, to be heard. */
const BACKGROUND_GRACE_MS = 100;

const resumes: (() => void)[] = [];
let backgroundTimer: ReturnType<typeof setTimeout> | undefined;
let borrowers = 0;
/** The next SIGCONT is that of a stop which has been dealt with. */
let continueIsKnown = false;

function inBackground(): boolean {
  return allStacks().some(({ fd }) => isInBackground(fd));
}

/** Applies the modes again. After `bg` it stops once more, as any program that needs the terminal does. */
function takeTerminalsBack(): void {
  clearTimeout(backgroundTimer);
  if (borrowers === 0 && inBackground()) {
    backgroundTimer = setTimeout(stopAgain, BACKGROUND_GRACE_MS);
  } else if (resumes.length > 0) {
    for (const resume of resumes.splice(0)) resume();
  } else {
    announceResume(allStacks().flatMap((stack) => stack.reapply()));
  }
}

function stopAgain(): void {
  if (inBackground()) {
    stopWithRunners(() => raiseDefault("SIGTTOU"));
    continueIsKnown = true;
  }
  takeTerminalsBack();
}

/** Catches the stops that we cannot see coming, such as SIGSTOP. Returns a function that stops. */
export function listenForContinue(): () => void {
  continueIsKnown = false;
  return listen("SIGCONT", () => {
    if (continueIsKnown) continueIsKnown = false;
    else if (!isRunnersRepeat()) takeTerminalsBack();
  });
}

/** Restores the terminals around something that stops or kills the process. */
export function withTerminalsRestored(stop: () => void): void {
  resumes.push(pauseAllModes());
  stop();
  continueIsKnown = true;
  takeTerminalsBack();
}

export function isLent(): boolean {
  return borrowers > 0;
}

/** Returns a function that takes the terminals back. */
export function lend(): () => void {
  const resume = pauseAllModes();
  borrowers++;
  return () => {
    borrowers--;
    resume();
  };
}
