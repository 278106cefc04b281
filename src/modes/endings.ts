// The hooks that restore terminals when the process ends. Each is in place only
// while some mode needs it.

import { system } from "../../ffi/libc.ts";
import { isIgnored, withDisposition } from "../../ffi/signals.ts";
import { signalNumber } from "../../ffi/system.ts";
import { listenFirst, onVerdict } from "../runtime/exit_events.ts";
import {
  isRunnersRepeat,
  isWatching,
  RESTART_WAIT_MS,
  suspendWithRunners,
} from "../runtime/launcher.ts";
import { leaveDenoRawMode, wrapSetRaw } from "../runtime/set_raw.ts";
import { listenUnlessHandled } from "../runtime/signals.ts";
import { isControlling, isInBackground, terminalIdentity } from "./identity.ts";
import type { ModeRequest } from "./shared.ts";
import { isLent, listenForContinue, withTerminalsRestored } from "./stops.ts";
import { allStacks, endAllModes, pauseAllModes, stackOf } from "./terminals.ts";

const SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGTSTP"] as const;

type Unhook = () => void;

function together(...unhooks: Unhook[]): Unhook {
  return () => unhooks.forEach((unhook) => unhook());
}

function onUnload(): void {
  endAllModes();
  updateHooks();
}

function onError(event: Event): void {
  let resume: (() => void) | undefined;
  onVerdict(event, (handled) => {
    if (handled) return resume?.();
    if (resume !== undefined) return;
    resume = pauseAllModes();
    // Still running: something else dealt with it.
    setTimeout(resume, 0);
  });
}

function hookEvents(): Unhook {
  return together(
    listenFirst("unload", onUnload),
    listenFirst("error", onError),
    listenFirst("unhandledrejection", onError),
  );
}

/** Lets `send` stop or end the process by this signal, whoever listens, with the terminals restored. */
export function yieldToSignal(signal: Deno.Signal, send: () => void): void {
  if (signal === "SIGTSTP") {
    return withTerminalsRestored(() => suspendWithRunners(send));
  }
  const beneath = stackOf(0)?.modes[0].restoreTo;
  const leftRaw = beneath?.get("ICANON") === false && !isInBackground(0);
  if (leftRaw) leaveDenoRawMode();
  withTerminalsRestored(() => withDisposition(signal, "default", send));
}

function onSignal(signal: Deno.Signal): void {
  if (isLent() && (signal === "SIGINT" || signal === "SIGQUIT")) return;
  if (signal === "SIGTSTP" && isRunnersRepeat()) return;
  const raise = (): number => system().raise(signalNumber(signal));
  const act = (): void => yieldToSignal(signal, raise);
  if (signal !== "SIGTERM" || !isWatching()) return act();
  const resume = pauseAllModes();
  setTimeout(() => {
    act();
    resume();
  }, RESTART_WAIT_MS);
}

function hookSignals(): Unhook {
  const wanted = SIGNALS.filter((signal) => !isIgnored(signal));
  return together(listenUnlessHandled(wanted, onSignal), listenForContinue());
}

/** The terminal that Deno's own raw modes act on. */
function isProgramTerminal(fd: number): boolean {
  return isControlling(fd) || terminalIdentity(fd) === terminalIdentity(0);
}

function hookSetRaw(): Unhook {
  return wrapSetRaw((raw, change) => {
    const stack = allStacks().find(({ fd }) => isProgramTerminal(fd));
    if (stack === undefined) change();
    else stack.changeBeneath(raw, change);
  });
}

interface Hook {
  isNeeded(fd: number, request: ModeRequest): boolean;
  install(): Unhook;
  unhook?: Unhook;
}

const HOOKS: readonly Hook[] = [
  { isNeeded: () => true, install: hookEvents },
  { isNeeded: (_, { signals }) => signals, install: hookSignals },
  { isNeeded: isProgramTerminal, install: hookSetRaw },
];

/** Adds or removes the hooks to suit the modes, and one that is about to be entered. */
export function updateHooks(incoming?: ModeRequest): void {
  const modes = allStacks().flatMap(({ fd, modes }) =>
    modes.map(({ request }) => ({ fd, request }))
  );
  if (incoming !== undefined) {
    modes.push({ fd: incoming.fd, request: incoming });
  }
  for (const hook of HOOKS) {
    if (modes.some(({ fd, request }) => hook.isNeeded(fd, request))) {
      hook.unhook ??= hook.install();
    } else {
      hook.unhook?.();
      hook.unhook = undefined;
    }
  }
}
