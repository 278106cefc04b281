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
import {
  afterErrorListeners,
  listenFirst,
  nodeMayHandle,
} from "../runtime/exit_events.ts";
import { wrapSetRaw } from "../runtime/set_raw.ts";
import { signalListeners } from "../runtime/signals.ts";
import {
  passSignalOn,
  releaseSignals,
  takeSignal,
  trapSignals,
  wrapReadSync,
} from "../runtime/sync_signals.ts";
import { isForwardedDuplicate } from "../runtime/task_runner.ts";
import { isWatching, RESTART_WAIT_MS } from "../runtime/watch.ts";
import { DenoRawPause, stdinIsRaw } from "./deno_raw.ts";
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
  signalsToCatch,
  stopForTerminal,
  stopJob,
} from "./stopping.ts";
import { waitForStdin } from "./sync_read.ts";

/** Long enough for a signal that came with the SIGCONT, as from `kill %1`, to be heard. */
const BACKGROUND_GRACE_MS = 100;

type Undo = () => void;

/** Something that is in place only while some mode needs it. */
class Hook {
  readonly #install: (undos: DisposableStack) => void;
  #users = 0;
  #undos: DisposableStack | undefined;

  constructor(install: (undos: DisposableStack) => void) {
    this.#install = install;
  }

  /** Returns a function to call once. */
  use(): Undo {
    if (this.#users === 0) {
      using undos = new DisposableStack();
      this.#install(undos);
      this.#undos = undos.move();
    }
    this.#users++;
    return () => {
      this.#users--;
      if (this.#users === 0) this.#undos?.dispose();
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
  /** By the terminal's identity. */
  readonly #stacks = new Map<string, ModeStack>();
  /** What ends each mode, oldest first. */
  readonly #enders = new Set<Undo>();
  #borrowers = 0;
  /** The pauses that are waiting for reports. No borrower starts before all are over. */
  readonly #waits = new Set<Promise<void>>();
  /** What ends the pauses of stops that are not over. */
  readonly #stops: Undo[] = [];
  /** The raw modes of Deno's own that are off for now, oldest first. */
  readonly #denoPauses = new Set<DenoRawPause>();
  #cancelStopAgain: Undo | undefined;
  /** The next SIGCONT is that of a stop which has been dealt with. */
  #continueIsKnown = false;
  /** The signals that the signal hook listens for, while it is in place. */
  #heard: Deno.Signal[] = [];

  readonly #exitHook = new Hook((undos) => {
    undos.defer(listenFirst("unload", () => this.#onUnload()));
    for (const type of ["error", "unhandledrejection"]) {
      undos.defer(listenFirst(type, (event) => this.#onError(event)));
    }
  });

  readonly #signalHook = new Hook((undos) => {
    checkRoomForSignals();
    this.#continueIsKnown = false;
    const act = (signal: Deno.Signal): void => this.#onSignal(signal);
    const signals = signalsToCatch();
    this.#heard = [...signals, "SIGCONT"];
    undos.defer(() => {
      this.#heard = [];
    });
    undos.defer(signalListeners.listenUnlessHandled(signals, act));
    undos.defer(signalListeners.listen("SIGCONT", () => this.#onContinue()));
    undos.defer(wrapReadSync((size) => waitForStdin(size, this.#hearSignals)));
    undos.defer(releaseSignals);
  });

  readonly #setRawHook = new Hook((undos) => {
    undos.defer(wrapSetRaw((...call) => this.#onSetRaw(...call)));
  });

  get #all(): ModeStack[] {
    return [...this.#stacks.values()];
  }

  get #programStack(): ModeStack | undefined {
    return this.#userStacks.at(0);
  }

  get #activeModes(): ModeRequest[] {
    return this.#all.flatMap(({ active }) => active);
  }

  get #userModes(): ModeRequest[] {
    return this.#userStacks.flatMap(({ active }) => active);
  }

  /** What a loan or a stop gives up. Any other terminal, such as a device, keeps its modes. */
  get #userStacks(): ModeStack[] {
    return this.#all.filter(({ isProgramTerminal }) => isProgramTerminal);
  }

  enter(request: ModeRequest): HeldMode {
    const terminal = terminalIdentity(request.fd);
    const stack = this.#stacks.get(terminal) ??
      new ModeStack(terminal, request);
    this.#stacks.set(terminal, stack);
    const { mode, end } = this.#push(stack, request);
    return {
      isPaused: () => stack.isPaused(mode),
      noteFeatures: () => stack.noteFeatures(),
      shownFeatures: () => stack.active.flatMap(({ features }) => features),
      end,
    };
  }

  #push(
    stack: ModeStack,
    request: ModeRequest,
  ): { mode: Layer; end: Undo } {
    using undos = new DisposableStack();
    undos.defer(() => {
      if (stack.hasModes) return;
      this.#stacks.delete(stack.identity);
      stack.close();
    });
    // The hooks go first, so that no signal finds the mode on and unguarded.
    undos.defer(this.#exitHook.use());
    if (request.signals) {
      undos.defer(this.#signalHook.use());
      // A synchronous read may follow, and must hear a signal that comes before it.
      trapSignals(this.#heard);
    }
    if (stack.isProgramTerminal) undos.defer(this.#setRawHook.use());
    const mode = undos.adopt(stack.push(request), (mode) => stack.remove(mode));
    const ending = undos.move();
    const end = (): void => {
      this.#enders.delete(end);
      ending.dispose();
    };
    this.#enders.add(end);
    return { mode, end };
  }

  handOver(fd: number): Loan {
    const terminal = terminalIdentity(fd);
    announcePause(this.#stacks.get(terminal)?.active ?? []);
    const stacks = this.#all.filter(({ identity }) => identity === terminal);
    return this.#pauseStacks(stacks, true);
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

  lend(): Loan {
    announcePause(this.#userModes);
    const returnInput = lendInput();
    const { ready, takeBack } = this.#pause(this.#userStacks, true);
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

  /** Puts these terminals back for now, from Deno's own raw mode too. Taking them back is safe to repeat. */
  #pause(stacks: readonly ModeStack[], mayWait = false): Loan {
    const pauses = this.#pauseStacks(stacks, mayWait);
    const undos = new DisposableStack();
    let denoPause: DenoRawPause | undefined;
    const pauseDenoRawMode = (): void => {
      // A mode that is newer than the pause decides the settings.
      if (this.#programStack?.active.length) return;
      denoPause = DenoRawPause.start();
      if (denoPause === undefined) return;
      this.#denoPauses.add(denoPause);
      undos.adopt(denoPause, (ended) => this.#denoPauses.delete(ended));
      undos.defer(this.#setRawHook.use());
    };
    if (pauses.ready === undefined) pauseDenoRawMode();
    return {
      ready: pauses.ready?.then(pauseDenoRawMode),
      takeBack: (): void => {
        undos.dispose();
        const settings = denoPause?.end();
        denoPause = undefined;
        pauses.takeBack();
        if (settings !== undefined) this.#programStack?.putBeneath(settings);
      },
    };
  }

  #pauseStacks(stacks: readonly ModeStack[], mayWait: boolean): Loan {
    const resumes = stacks.map((stack) => this.#pauseStack(stack, mayWait));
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
  #pauseStack(stack: ModeStack, mayWait: boolean): Undo {
    // A callback for an earlier stack may have ended them.
    if (!stack.hasModes) return () => {};
    const modes = stack.active;
    const present = stack.presentSettings().toBytes();
    const interim = modes.length === 0 ? undefined : this.#push(stack, {
      fd: stack.fd,
      previous: present,
      apply: () => present,
      features: [],
      signals: modes.some(({ signals }) => signals),
      guardian: modes.some(({ guardian }) => guardian),
      takeReports: (mayWait) => takeReports(modes, mayWait),
    });
    const pause = stack.pause(interim?.mode);
    callEach(modes.map(({ onChange }) => onChange));
    const wait = takeReports(modes, mayWait)?.finally(() => {
      this.#waits.delete(wait!);
      interim?.end();
    });
    if (wait === undefined) interim?.end();
    else this.#waits.add(wait);
    return () => {
      if (stack.hasModes) stack.remove(pause);
    };
  }

  #onSetRaw(raw: boolean, change: () => void, isStdin: boolean): void {
    if (isStdin) [...this.#denoPauses].at(-1)?.noteSetRaw(raw);
    const stack = this.#programStack;
    if (stack === undefined) change();
    else stack.runDenoSetRaw(raw, change, isStdin);
  }

  #onUnload(): void {
    const asksForReports = this.#activeModes.some((mode) => mode.takeReports);
    if (asksForReports) this.#pause(this.#all);
    for (const end of [...this.#enders].reverse()) end();
  }

  #onError(event: Event): void {
    let takeBack: Undo | undefined;
    afterErrorListeners(event, (handled) => {
      if (handled) return takeBack?.();
      if (takeBack !== undefined) return;
      // A device would edit and echo what it receives while Node's handler runs.
      const stacks = nodeMayHandle(event) ? this.#userStacks : this.#all;
      takeBack = this.#pause(stacks).takeBack;
      // Still running: something else dealt with it.
      startTimer(0, takeBack);
    });
  }

  #onSignal(signal: Deno.Signal): void {
    if (signal !== "SIGTERM" || !isWatching()) return this.#obey(signal);
    const { takeBack } = this.#pause(this.#all);
    startTimer(RESTART_WAIT_MS, () => {
      this.#obey(signal);
      takeBack();
    });
  }

  /** Does what the listeners would, for code that does not let them run. */
  readonly #hearSignals = (): void => {
    for (;;) {
      trapSignals(this.#heard);
      const signal = takeSignal();
      if (signal === undefined) return;
      if (signal === "SIGCONT") {
        if (!isForwardedDuplicate()) this.#takeTerminalsBack();
        this.#continueIsKnown = true;
        passSignalOn(signal);
      } else if (this.programListens(signal)) passSignalOn(signal);
      else this.#obey(signal);
    }
  };

  /** Gives a signal that the program does not listen for its usual effect. */
  #obey(signal: Deno.Signal): void {
    const isForBorrower = signal === "SIGINT" || signal === "SIGQUIT";
    if (isForBorrower && this.#borrowers > 0) return;
    if (signal === "SIGTSTP" && isForwardedDuplicate()) return;
    this.#yieldTo(signal, () => system().raise(signalNumber(signal)));
  }

  /** Lets `send` stop or end the process by this signal, whoever listens, with the terminals restored. */
  #yieldTo(signal: Deno.Signal, send: () => void): void {
    const isStop = signal === "SIGTSTP";
    if (isStop) announcePause(this.#userModes);
    const wasRaw = stdinIsRaw();
    const pause = this.#pause(isStop ? this.#userStacks : this.#all);
    this.#stops.push(pause.takeBack);
    const mustWait = (): boolean =>
      this.#mustWaitForForeground() ||
      wasRaw && this.#borrowers === 0 && isInBackground(0);
    releaseSignals();
    if (isStop) stopJob(send, mustWait);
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

/** Lends the user's terminal, whichever copy of the package has the keeper. */
export function startLoan(): Loan {
  if (keeper() === OWN) return OWN.lend();
  // That copy knows only its own readers.
  const returnInput = lendInput();
  const loan = keeper().lend();
  const takeBack = (): void => {
    returnInput();
    loan.takeBack();
  };
  return { ready: loan.ready, takeBack };
}
