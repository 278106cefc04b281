// The end of stdin, for a program whose input is a terminal.
//
// A terminal has no lasting end. Each VEOF ends one read, and one that is queued when the
// program turns line editing off is lost. So one is sent whenever the last has gone. It must
// not answer a prompt that the script is about to answer. No event tells of these, so it polls.

import { isReady, READ } from "../../ffi/readiness.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { hasWaitingRead } from "../input/other_readers.ts";
import { BackOff } from "../io/back_off.ts";
import type { Descriptor } from "../io/descriptor.ts";
import type { Operation } from "../io/operation.ts";
import { now } from "../runtime/event_loop.ts";
import type { Master } from "./master.ts";
import type { ProgramOutput } from "./output.ts";

const FIRST_POLL_MS = 10;
const LONGEST_POLL_MS = 1000;
/** How long a script may take from the end of one wait to its answer, or to its next wait. */
const ANSWER_MS = 2000;

/** Never resolves while the pty is open. */
export async function endInput(
  master: Master & { readonly input: ProgramOutput },
  slave: Descriptor,
  operation: Operation,
): Promise<void> {
  const { input } = master;
  const pauses = new BackOff(LONGEST_POLL_MS);
  let wasAsking = false;
  /** A program with line editing off gets one, as it may take each for a key. */
  let hasRawEnd = false;
  for (;;) {
    await operation.sleep(FIRST_POLL_MS + pauses.next());
    operation.check();
    if (master.fd === -1) return;
    const isAsking = slave.isOpen && hasWaitingRead(slave.fd) &&
      !isReady(master.fd, READ);
    // A wait that still goes on when the program has long been reading is not for its prompt.
    const mayAnswer = input.reads.first !== undefined &&
      !(isAsking && wasAsking);
    wasAsking = isAsking;
    if (mayAnswer || now() < input.lastRead + ANSWER_MS) continue;
    if (slave.isOpen && isReady(slave.fd, READ)) continue;
    const settings = tcgetattr(master);
    const end = settings.get("VEOF");
    const isRaw = !settings.get("ICANON");
    if (end === null || isRaw && hasRawEnd) continue;
    hasRawEnd = isRaw;
    await master.passOn(Uint8Array.of(end));
  }
}
