// Two copies of this package can be in one process. They need one stack of modes
// and one set of hooks, so the first to need them publishes its own, and the others
// call that. These shapes pass between copies, and so hold plain data and functions only.

/** Something in the terminal that escape sequences turn on and off. They are read anew each time. */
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
  /** The terminal is about to be lent, or the job to stop. */
  onPause?(): void;
  /**
   * The features are off and the settings are still on, so take
   * what the terminal has already sent for them. Only with `mayWait` may that be awaited.
   */
  takeReports?(mayWait: boolean): Promise<void> | undefined;
}

export interface HeldMode {
  /** Whether someone else has the terminal for now. */
  isPaused(): boolean;
  /** What is turned on in the terminal now, by this mode and all others. */
  shownFeatures(): readonly Feature[];
  /** Call it when output has changed what one of its features turns off. */
  noteFeatures(): void;
  /** Safe to repeat. */
  end(): void;
}

export interface Loan {
  /** If it is there, the terminal is lent only once it has resolved. */
  readonly ready?: Promise<void>;
  takeBack(): void;
}

export interface ModeKeeper {
  enter(request: ModeRequest): HeldMode;
  /** Puts the modes of the user's terminal aside, and holds back its readers. */
  lend(): Loan;
  /** Puts one terminal's modes aside, for a program that this process relays. */
  handOver(fd: number): Loan;
  /** Restores the terminals, and lets a signal stop or end the whole job. */
  signalJob(signal: Deno.Signal): void;
  /** Whether anything but the keeper listens for the signal. */
  programListens(signal: Deno.Signal): boolean;
  /** Sets the modes again if another program has turned echo or line editing on. */
  repair(): void;
}

/** Any change to the shapes above needs a new name. */
const KEY = Symbol.for("@ttykit/termios.modeKeeper.0.2");

/** The keeper of this process, which is `own` unless another copy came first. */
export function sharedKeeper(own: ModeKeeper): ModeKeeper {
  if (!(KEY in globalThis)) {
    Object.defineProperty(globalThis, KEY, { value: own });
  }
  return Reflect.get(globalThis, KEY);
}
