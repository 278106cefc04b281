// This copy's keeper: every terminal's modes, and the hooks that put them aside when
// the process ends or stops. Everything outside this folder goes through `keeper()`.

import { system } from "../../ffi/libc.ts";
import { signalNumber } from "../../ffi/system.ts";
import {
  isControlling,
  isInBackground,
  terminalIdentity,
} from "../calls/identity.ts";
import { lendInput } from "../input/terminals.ts";
import { checkRoomForSignals } from "../io/syscalls.ts";
import { startTimer } from "../runtime/event_loop.ts";
import { afterErrorListeners, listenFirst } from "../runtime/exit_events.ts";
import { wrapSetRaw } from "../runtime/set_raw.ts";
import { signalListeners } from "../runtime/signals.ts";
import { isForwardedDuplicate } from "../runtime/task_runner.ts";
import { isWatching, RESTART_WAIT_MS } from "../runtime/watch.ts";
import {
  type HeldMode,
  type Loan,
  type ModeKeeper,
  type ModeRequest,
  sharedKeeper,
} from "./shared.ts";
import { type Layer, ModeStack } from "./stack.ts";
import {
  endBySignal,
  pauseDenoRawMode,
  signalsToCatch,
  stdinIsRaw,
  stopForTerminal,
  stopJob,
} from "./stopping.ts";

/** Long enough for a signal that came with the SIGCONT, as from `kill %1`, to be heard. */
const BACKGROUND_GRACE_MS = 100;

type Undo = () => void;

/** Something that is in place only while some mode needs it. */
class Hook {
  readonly #install: () => Undo[];
  #users = 0;
  #undos: Undo[] = [];

  constructor(install: () => Undo[]) {
    this.#install = install;
  }

  /** Returns a function to call once. */
  use(): Undo {
    if (this.#users === 0) this.#undos = this.#install();
    this.#users++;
    return () => {
      this.#users--;
      if (this.#users > 0) return;
      for (const undo of this.#undos.splice(0)) undo();
    };
  }
}

/** A callback that throws does not stop the others. */
function callEach(callbacks: readonly ((() => void) | undefined)[]): void {
  for (const callback of callbacks) {
    try {
      callback?.();
    } catch (error) {
      reportError(error);
    }
  }
}

function announcePause(modes: readonly ModeRequest[]): void {
  callEach(modes.map(({ onPause }) => onPause).reverse());
}

function announceResume(modes: readonly ModeRequest[]): void {
  callEach(modes.map(({ onChange }) => onChange));
  callEach(modes.map(({ onResume }) => onResume));
}

function takeReports(
  modes: readonly ModeRequest[],
  mayWait: boolean,
): Promise<void> | undefined {
  const waits = modes.flatMap((mode) => mode.takeReports?.(mayWait) ?? []);
  if (waits.length === 0) return undefined;
  return Promise.allSettled(waits).then(() => {});
}

class Keeper implements ModeKeeper {
  readonly version = 3;
  /** By the terminal's identity. */
  readonly #stacks = new Map<string, ModeStack>();
  /** What ends each mode, oldest first. */
  readonly #enders = new Set<Undo>();
  #borrowers = 0;
  /** The pauses that are waiting for reports. No borrower starts before all are over. */
  readonly #waits = new Set<Promise<void>>();
  /** What ends the pauses of stops that are not over. */
  readonly #stops: Undo[] = [];
  #cancelStopAgain: Undo | undefined;
  /** The next SIGCONT is that of a stop which has been dealt with. */
  #continueIsKnown = false;

  readonly #exitHook = new Hook(() => [
    listenFirst("unload", () => this.#onUnload()),
    listenFirst("error", (event) => this.#onError(event)),
    listenFirst("unhandledrejection", (event) => this.#onError(event)),
  ]);

  readonly #signalHook = new Hook(() => {
    checkRoomForSignals();
    this.#continueIsKnown = false;
    return [
      signalListeners.listenUnlessHandled(
        signalsToCatch(),
        (signal) => this.#onSignal(signal),
      ),
      signalListeners.listen("SIGCONT", () => this.#onContinue()),
    ];
  });

  readonly #setRawHook = new Hook(() => [
    wrapSetRaw((raw, change) => {
      const stack = this.#programStack;
      if (stack === undefined) change();
      else stack.runDenoSetRaw(raw, change);
    }),
  ]);

  get #all(): ModeStack[] {
    return [...this.#stacks.values()];
  }

  get #programStack(): ModeStack | undefined {
    return this.#all.find(({ isProgramTerminal }) => isProgramTerminal);
  }

  get #activeModes(): ModeRequest[] {
    return this.#all.flatMap(({ active }) => active);
  }

  enter(request: ModeRequest): HeldMode {
    const terminal = terminalIdentity(request.fd);
    const stack = this.#stacks.get(terminal) ?? new ModeStack(request);
    this.#stacks.set(terminal, stack);
    const { mode, end } = this.#push(terminal, stack, request);
    return { isPaused: () => stack.isPaused(mode), end };
  }

  #push(
    terminal: string,
    stack: ModeStack,
    request: ModeRequest,
  ): { mode: Layer; end: Undo } {
    const unhooks: Undo[] = [];
    let mode: Layer | undefined;
    const end = (): void => {
      if (!this.#enders.delete(end)) return;
      try {
        if (mode !== undefined) stack.remove(mode);
      } finally {
        if (!stack.hasModes) {
          this.#stacks.delete(terminal);
          stack.close();
        }
        for (const unhook of unhooks) unhook();
      }
    };
    this.#enders.add(end);
    try {
      // The hooks go first, so that no signal finds the mode on and unguarded.
      unhooks.push(this.#exitHook.use());
      if (request.signals) unhooks.push(this.#signalHook.use());
      if (stack.isProgramTerminal) unhooks.push(this.#setRawHook.use());
      mode = stack.push(request);
    } catch (error) {
      end();
      throw error;
    }
    return { mode, end };
  }

  lend(): Undo {
    return this.#lend(false).takeBack;
  }

  startLoan(): Loan {
    return this.#lend(true);
  }

  handOver(fd: number): Loan {
    const terminal = terminalIdentity(fd);
    announcePause(this.#stacks.get(terminal)?.active ?? []);
    return this.#pauseTerminals([terminal], true);
  }

  programListens(signal: Deno.Signal): boolean {
    return signalListeners.programListens(signal);
  }

  signalJob(signal: Deno.Signal): void {
    this.#yieldTo(signal, () => system().kill(0, signalNumber(signal)));
  }

  repair(): void {
    for (const stack of this.#all) stack.repair();
  }

  #lend(mayWait: boolean): Loan {
    announcePause(this.#activeModes);
    const returnInput = lendInput();
    const { ready, takeBack } = this.#pause(mayWait);
    this.#borrowers++;
    return {
      ready,
      takeBack: (): void => {
        this.#borrowers--;
        try {
          takeBack();
        } finally {
          returnInput();
        }
      },
    };
  }

  /** Puts every terminal back for now. Taking them back is safe to repeat. */
  #pause(mayWait = false): Loan {
    const terminals = [...this.#stacks.keys()];
    const pauses = this.#pauseTerminals(terminals, mayWait);
    let resumeDenoRawMode: Undo | undefined;
    const leaveDenoRawMode = (): void => {
      // A mode that is newer than the pause decides the settings.
      if (this.#programStack?.active.length) return;
      resumeDenoRawMode = pauseDenoRawMode();
    };
    if (pauses.ready === undefined) leaveDenoRawMode();
    return {
      ready: pauses.ready?.then(leaveDenoRawMode),
      takeBack: (): void => {
        resumeDenoRawMode?.();
        resumeDenoRawMode = undefined;
        pauses.takeBack();
      },
    };
  }

  #pauseTerminals(terminals: readonly string[], mayWait: boolean): Loan {
    const resumes = terminals.map((each) => this.#pauseTerminal(each, mayWait));
    const takeBack = (): void => {
      const before = new Set(this.#activeModes);
      for (const resume of resumes) resume();
      announceResume(this.#activeModes.filter((mode) => !before.has(mode)));
    };
    if (!mayWait || this.#waits.size === 0) return { takeBack };
    return { ready: this.#waitsEnded(), takeBack };
  }

  async #waitsEnded(): Promise<void> {
    while (this.#waits.size > 0) await Promise.allSettled(this.#waits);
  }

  /**
   * The pause holds the old settings from its start. Reports that are on their way
   * must not be echoed, so until they are in, a mode on top of it keeps the present ones.
   */
  #pauseTerminal(terminal: string, mayWait: boolean): Undo {
    const stack = this.#stacks.get(terminal);
    if (stack === undefined) return () => {};
    const modes = stack.active;
    const present = stack.presentSettings().toBytes();
    const cover = modes.length === 0 ? undefined : this.#push(terminal, stack, {
      fd: stack.fd,
      previous: present,
      apply: () => present,
      features: [],
      signals: modes.some(({ signals }) => signals),
      guardian: modes.some(({ guardian }) => guardian),
      takeReports: (mayWait) => takeReports(modes, mayWait),
    });
    const pause = stack.pause(cover?.mode);
    callEach(modes.map(({ onChange }) => onChange));
    const wait = takeReports(modes, mayWait)?.finally(() => {
      this.#waits.delete(wait!);
      cover?.end();
    });
    if (wait === undefined) cover?.end();
    else this.#waits.add(wait);
    return () => {
      if (stack.hasModes) stack.remove(pause);
    };
  }

  #onUnload(): void {
    const asksForReports = this.#activeModes.some((mode) => mode.takeReports);
    if (asksForReports) this.#pause();
    for (const end of [...this.#enders].reverse()) end();
  }

  #onError(event: Event): void {
    let takeBack: Undo | undefined;
    afterErrorListeners(event, (handled) => {
      if (handled) return takeBack?.();
      if (takeBack !== undefined) return;
      takeBack = this.#pause().takeBack;
      // Still running: something else dealt with it.
      startTimer(0, takeBack);
    });
  }

  #onSignal(signal: Deno.Signal): void {
    const isForBorrower = signal === "SIGINT" || signal === "SIGQUIT";
    if (isForBorrower && this.#borrowers > 0) return;
    if (signal === "SIGTSTP" && isForwardedDuplicate()) return;
    const raise = (): number => system().raise(signalNumber(signal));
    if (signal !== "SIGTERM" || !isWatching()) {
      return this.#yieldTo(signal, raise);
    }
    const { takeBack } = this.#pause();
    startTimer(RESTART_WAIT_MS, () => {
      this.#yieldTo(signal, raise);
      takeBack();
    });
  }

  /** Lets `send` stop or end the process by this signal, whoever listens, with the terminals restored. */
  #yieldTo(signal: Deno.Signal, send: () => void): void {
    if (signal === "SIGTSTP") announcePause(this.#activeModes);
    const wasRaw = stdinIsRaw();
    this.#stops.push(this.#pause().takeBack);
    const mustWait = (): boolean =>
      this.#mustWaitForForeground() ||
      wasRaw && this.#borrowers === 0 && isInBackground(0);
    if (signal === "SIGTSTP") stopJob(send, mustWait);
    else endBySignal(signal, send);
    this.#continueIsKnown = true;
    this.#takeTerminalsBack();
  }

  /** For the stops that we cannot see coming, such as SIGSTOP. */
  #onContinue(): void {
    if (this.#continueIsKnown) this.#continueIsKnown = false;
    else if (!isForwardedDuplicate()) this.#takeTerminalsBack();
  }

  #mustWaitForForeground(): boolean {
    return this.#borrowers === 0 &&
      this.#all.some(({ fd }) => isInBackground(fd));
  }

  /** Applies the modes again. After `bg` it stops once more, as any program that needs the terminal does. */
  #takeTerminalsBack(): void {
    this.#cancelStopAgain?.();
    if (this.#mustWaitForForeground()) {
      this.#cancelStopAgain = startTimer(BACKGROUND_GRACE_MS, this.#stopAgain);
    } else if (this.#stops.length > 0) {
      for (const takeBack of this.#stops.splice(0)) takeBack();
    } else {
      const controlled = this.#all.filter(({ fd }) => isControlling(fd));
      for (const stack of controlled) stack.reapply();
      announceResume(controlled.flatMap(({ active }) => active));
    }
  }

  readonly #stopAgain = (): void => {
    if (this.#mustWaitForForeground()) {
      stopForTerminal();
      this.#continueIsKnown = true;
    }
    this.#takeTerminalsBack();
  };
}

const OWN = new Keeper();

export function keeper(): ModeKeeper {
  return sharedKeeper(OWN);
}

/** Lends every terminal, whichever copy of the package has the keeper. */
export function startLoan(): Loan {
  const shared = keeper();
  if (shared === OWN) return OWN.startLoan();
  // That copy knows only its own readers.
  const returnInput = lendInput();
  const loan = shared.startLoan?.() ?? { takeBack: shared.lend() };
  const takeBack = (): void => {
    returnInput();
    loan.takeBack();
  };
  return { ready: loan.ready, takeBack };
}
