// This copy's keeper of modes. Everything outside this folder goes through `keeper()`.

import { system } from "../../ffi/libc.ts";
import { signalNumber } from "../../ffi/system.ts";
import { programListens } from "../runtime/signals.ts";
import { updateHooks, yieldToSignal } from "./endings.ts";
import {
  type HeldMode,
  type ModeKeeper,
  type ModeRequest,
  sharedKeeper,
} from "./shared.ts";
import { lend } from "./stops.ts";
import { addMode } from "./terminals.ts";

function updatingHooks<T>(change: () => T): T {
  try {
    return change();
  } finally {
    updateHooks();
  }
}

function enter(request: ModeRequest): HeldMode {
  // The hooks go first, so that no signal finds the mode on and unguarded.
  updateHooks(request);
  const { isPaused, end } = updatingHooks(() => addMode(request));
  return { isPaused, end: () => updatingHooks(end) };
}

function signalJob(signal: Deno.Signal): void {
  const send = (): number => system().kill(0, signalNumber(signal));
  yieldToSignal(signal, send);
}

const OWN: ModeKeeper = { version: 1, enter, lend, signalJob, programListens };

export function keeper(): ModeKeeper {
  return sharedKeeper(OWN);
}
