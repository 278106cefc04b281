// Two versions of this package can be in one process. They need one stack of
// modes and one set of hooks, so the first to need them publishes its own, and
// the others call that.
//
// These shapes pass between versions, and so hold plain data and functions only.
// A later version may add members, and must raise `version` and check it before it
// uses one. Nothing here may change or go.

/** Something in the terminal that escape sequences turn on and off. Before version 2, each is one line of text. */
export interface Feature {
  readonly on: string;
  readonly off: string;
}

export interface ModeRequest {
  /** The terminal. The keeper takes a copy. */
  readonly fd: number;
  /** The `struct termios` from before the mode. */
  readonly previous: Uint8Array;
  /** Puts the mode's settings on the terminal and returns their struct, or throws and changes nothing. */
  apply(): Uint8Array;
  readonly features: readonly Feature[];
  readonly signals: boolean;
  readonly guardian: boolean;
  /** The mode has been put aside, or is back. */
  onChange?(): void;
  /** Every mode is back, and the program may draw. */
  onResume?(): void;
  /** From version 2 on: the terminal is about to be lent, or the job to stop. */
  onPause?(): void;
  /**
   * From version 2 on: the features are off and the settings are still on, so take
   * what the terminal has already sent for them. Only with `mayWait` may that be awaited.
   */
  takeReports?(mayWait: boolean): Promise<void> | undefined;
}

export interface HeldMode {
  /** Whether someone else has the terminal for now. */
  isPaused(): boolean;
  /** Safe to repeat. */
  end(): void;
}

export interface Loan {
  /** If it is there, the terminal is lent only once it has resolved. */
  readonly ready?: Promise<void>;
  takeBack(): void;
}

export interface ModeKeeper {
  readonly version: number;
  enter(request: ModeRequest): HeldMode;
  /** Puts the present modes aside, and returns a function that brings them back. */
  lend(): () => void;
  /** Restores the terminals, and lets a signal stop or end the whole job. */
  signalJob(signal: Deno.Signal): void;
  /** Whether anything but the keeper listens for the signal. */
  programListens(signal: Deno.Signal): boolean;
  /** From version 2 on: as `lend`, but it does not block. */
  startLoan?(): Loan;
  /** From version 2 on: sets the modes again if another program has turned echo or line editing on. */
  repair?(): void;
  /** From version 3 on: puts one terminal's modes aside, for a program that this process relays. */
  handOver?(fd: number): Loan;
}

const KEY = Symbol.for("@ttykit/termios.modeKeeper");

/** The keeper of this process, which is `own` unless another copy came first. */
export function sharedKeeper(own: ModeKeeper): ModeKeeper {
  if (!(KEY in globalThis)) {
    Object.defineProperty(globalThis, KEY, { value: own });
  }
  return Reflect.get(globalThis, KEY);
}
