// Terminals that move much data go one at a time, in a line. A terminal that was
// just sent a key goes ahead of them all, as soon as its answer is there.
import { isReady, READ } from "../../ffi/readiness.ts";
import { hasReader, notifyReaders } from "./poller.ts";
import {
  nextTurn,
  sliceIsOver,
  waitBriefly,
  waitBrieflyForAnswer,
} from "./scheduler.ts";

/** A read of this many bytes makes a terminal busy. A pty on macOS holds twice as much. */
export const BUSY_BYTES = 512;

/** A later answer is left to the poller. */
const ANSWER_MS = 20;
// A program that types as fast as it is answered must not starve the line. So only
// some answers go ahead in each round, which is longer when the line is.
const ANSWERS_IN_A_ROUND = 3;
const ROUND_MS = { least: 0.25, forEach: 0.07, most: 3 };

const line: (() => void)[] = [];
let occupied = false;
let isHeld = false;
let roundEnd = 0;
let answersLeft = 0;
let expected: { fd: number; until: number; waitedFor: boolean } | undefined;

export function expectAnswer(fd: number): void {
  expected = { fd, until: performance.now() + ANSWER_MS, waitedFor: false };
  if (occupied) queueMicrotask(deliverAnswer);
}

/** Stops the line until the next turn, so that a quiet terminal's consumer runs undisturbed. */
export function holdLine(): void {
  isHeld ||= occupied;
}

function mayGoAhead(): boolean {
  if (!occupied) return true;
  const now = performance.now();
  if (now >= roundEnd) {
    const { least, forEach, most } = ROUND_MS;
    roundEnd = now + Math.min(least + line.length * forEach, most);
    answersLeft = ANSWERS_IN_A_ROUND;
  }
  return answersLeft > 0;
}

/** The first time, it sleeps for a moment, which also gives the other program a processor. */
function answerCame(): boolean {
  if (expected === undefined || !mayGoAhead()) return false;
  const { fd, until, waitedFor } = expected;
  expected.waitedFor = true;
  const wait = occupied ? waitBriefly : waitBrieflyForAnswer;
  const came = waitedFor ? isReady(fd, READ) : wait(fd);
  if (came) {
    answersLeft--;
    holdLine();
  }
  if (came || performance.now() > until) expected = undefined;
  return came;
}

/** Straight after a write the answer cannot be there yet, so a first try to read would be wasted. */
export function waitForAnswer(fd: number): void {
  if (expected?.fd === fd) answerCame();
}

/** Whether a read that found nothing may sleep for a moment, as nobody else is waiting. */
export function lineIsEmpty(): boolean {
  return !occupied;
}

/** Wakes a read that is already waiting for the answer. */
function deliverAnswer(): void {
  const fd = expected?.fd ?? -1;
  if (!hasReader(fd) || !answerCame()) return;
  notifyReaders(fd);
  isHeld = true;
}

/** Whether a busy terminal must stop, and let the event loop turn. */
function mustGiveWay(): boolean {
  if (!isHeld) deliverAnswer();
  return isHeld || sliceIsOver();
}

/** Resolves when the caller may move its next chunk. */
export async function busyTurn(): Promise<void> {
  if (occupied) await new Promise<void>((resolve) => line.push(resolve));
  occupied = true;
  // A second time for input that came during the first, and no more, or the line could starve.
  for (let turns = 0; turns < 2 && mustGiveWay(); turns++) {
    isHeld = false;
    await nextTurn();
  }
  isHeld = false;
  const next = line.shift();
  occupied = next !== undefined;
  next?.();
}
