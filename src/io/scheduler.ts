// Who reads or writes next, and who may wait for a moment.

import { waitForInput } from "../../ffi/readiness.ts";
import { SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { queryInt } from "../calls/fd.ts";
import { Alarm, quickTurn } from "../runtime/event_loop.ts";

// Reads that find data never wait, so a busy stream could starve timers and sockets.
// All terminals share one slice of time. Once it is over, they let the event loop turn.

const SLICE_MS = 2;

let sliceStart = 0;
let alarm: Alarm | undefined;
let turn: Promise<void> | undefined;

/** Starts a new slice, if timers and sockets have been served since the last one began. */
export function startSlice(): void {
  if (alarm?.hasRung === false) return;
  alarm = new Alarm();
  sliceStart = performance.now();
}

export function sliceIsOver(): boolean {
  return performance.now() - sliceStart > SLICE_MS;
}

/** Quiet terminals go on for longer, so that they seldom wait for a turn that the busy ones made due. */
export function turnIsOverdue(): boolean {
  return performance.now() - sliceStart > SLICE_MS * 1.5;
}

function eventLoopTurn(): Promise<unknown> {
  if (alarm?.hasRung === false && sliceIsOver()) return alarm.ringing();
  return quickTurn();
}

export function nextTurn(): Promise<void> {
  turn ??= eventLoopTurn().then(() => {
    turn = undefined;
    startSlice();
  });
  return turn;
}

/** The turn that is under way, if there is one. */
export function currentTurn(): Promise<void> | undefined {
  return turn;
}

// Waking from a sleep takes longer than the kernel needs to pass input on, and
// asking how much is there does not sleep. So where input is all but certain, we
// ask in a loop for some microseconds. An idle terminal never gets here.
// The benchmark's rows "key", "serial" and "busy" show the gain.

/** For a terminal that has just given much. */
export const REFILL_MS = 0.015;
/** For a program that answered the last write within this time. */
export const INSTANT_ANSWER_MS = 0.05;

/** Whether input came within the time. */
export function spinForInput(fd: number, milliseconds: number): boolean {
  if (!traits.readSleepsUntilRefilled) return false;
  const deadline = performance.now() + milliseconds;
  while (performance.now() < deadline) {
    if (queryInt(fd, SYS.FIONREAD)) return true;
  }
  return false;
}

// Handing a wait to the poller's thread and back costs more than a child takes
// to answer a key. So while answers keep coming quickly, a read first sleeps
// right here, for a moment. Each miss doubles the number of reads that do not try.

const PATIENCE_MICROSECONDS = 250;
const MOST_SKIPPED = 1024;

let penalty = 0;
let toSkip = 0;
let answersInstantly = false;

/** Whether input came within the moment. */
export function waitBriefly(fd: number): boolean {
  if (turnIsOverdue()) return false;
  if (toSkip > 0) {
    toSkip--;
    return false;
  }
  const came = waitForInput(fd, PATIENCE_MICROSECONDS);
  penalty = came ? 0 : Math.min(penalty * 2 + 1, MOST_SKIPPED);
  toSkip = penalty;
  return came;
}

/** The same, straight after a write, when no busy terminal needs the processor. */
export function waitBrieflyForAnswer(fd: number): boolean {
  const started = performance.now();
  const cameAtOnce = answersInstantly && spinForInput(fd, INSTANT_ANSWER_MS);
  const came = cameAtOnce || waitBriefly(fd);
  answersInstantly = came && performance.now() - started < INSTANT_ANSWER_MS;
  return came;
}
