// The modes of one terminal. Its settings and its screen follow from them.

import { withDisposition } from "../../ffi/signals.ts";
import { trySettings } from "../calls/apply.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { unlessGone } from "../calls/errors.ts";
import {
  isControlling,
  isInBackground,
  isProgramTerminal,
} from "../calls/identity.ts";
import { type Channel, checkWritable, openOutput } from "../io/channel.ts";
import { writeNow } from "../output/send.ts";
import { TCSANOW } from "../termios/constants.ts";
import { isSettingName } from "../termios/settings.ts";
import { Termios } from "../termios/termios.ts";
import { Guardian } from "./guardian.ts";
import type { Feature, ModeRequest } from "./shared.ts";

export const ALTERNATE_SCREEN: Feature = {
  on: "\x1b[?1049h",
  off: "\x1b[?1049l",
};
export const HIDDEN_CURSOR: Feature = { on: "\x1b[?25l", off: "\x1b[?25h" };

/** A mode, or with no request a pause, which puts all that is beneath it aside. */
export interface Layer {
  readonly request?: ModeRequest;
  /** What the terminal holds while this is the top layer. */
  settings: Termios;
}

function isSameFeature(a: Feature, b: Feature | undefined): boolean {
  return a.on === b?.on && a.off === b.off;
}

/** Each feature once. The screen goes first, because each screen has its own keyboard state. */
function combineFeatures(features: readonly Feature[]): Feature[] {
  const screen = features.filter(({ on }) => on === ALTERNATE_SCREEN.on);
  const byText = new Map<string, Feature>();
  for (const feature of [...screen, ...features]) {
    byText.set(JSON.stringify([feature.on, feature.off]), feature);
  }
  return [...byText.values()];
}

function turnOn(features: readonly Feature[]): string {
  return features.map(({ on }) => on).join("");
}

function turnOff(features: readonly Feature[]): string {
  return features.map(({ off }) => off).reverse().join("");
}

/** `settings`, changed as `before` was changed into `after`. */
function withChanges(
  settings: Termios,
  before: Termios,
  after: Termios,
): Termios {
  const named = before.diff(after).filter(({ name }) => isSettingName(name));
  const changes = Object.fromEntries(named.map(({ name, to }) => [name, to]));
  return settings.clone().set(changes);
}

export class ModeStack {
  readonly identity: string;
  /** Whether Deno's own raw modes act on this terminal. */
  readonly isProgramTerminal: boolean;
  /** Our own, since the caller may close theirs first. */
  readonly #channel: Channel;
  /** What the terminal had before its first mode. */
  readonly #base: Layer;
  /** Oldest first. */
  readonly #layers: Layer[] = [];
  /** The settings and the features that the terminal was last given. */
  #applied: Termios;
  #shown: Feature[] = [];
  #guardian: Guardian | undefined;

  constructor(identity: string, { fd, previous }: ModeRequest) {
    this.identity = identity;
    this.#applied = Termios.fromBytes(previous);
    this.#base = { settings: this.#applied };
    this.isProgramTerminal = isProgramTerminal(fd);
    this.#channel = openOutput("enter the mode", fd);
  }

  get fd(): number {
    return this.#channel.fd;
  }

  get hasModes(): boolean {
    return this.#layers.some(({ request }) => request !== undefined);
  }

  /** The modes that are not paused, oldest first. */
  get active(): ModeRequest[] {
    const layers = this.#layers.slice(this.#pauseIndex + 1);
    return layers.map(({ request }) => request!);
  }

  get #pauseIndex(): number {
    return this.#layers.findLastIndex(({ request }) => request === undefined);
  }

  get #top(): Layer {
    return this.#layers.at(-1) ?? this.#base;
  }

  /** The layer beneath the active modes, whose settings come back after them. */
  get #beneath(): Layer {
    return this.#layers[this.#pauseIndex] ?? this.#base;
  }

  isPaused(mode: Layer): boolean {
    const index = this.#layers.lastIndexOf(mode);
    return index !== -1 && index < this.#pauseIndex;
  }

  /** Applies a mode. It is recorded only if that succeeds. */
  push(request: ModeRequest): Layer {
    if (request.features.length > 0) checkWritable("enter the mode", this.fd);
    // Whatever the program has changed by itself comes back after this mode.
    this.#noteSettings(Termios.fromBytes(request.previous));
    const mode = { request, settings: this.#applied };
    if (request.guardian) this.#guardian ??= this.#startGuardian();
    this.#guarded(request.features, () => {
      mode.settings = Termios.fromBytes(request.apply());
      this.#applied = mode.settings;
      this.#layers.push(mode);
    });
    return mode;
  }

  /** What the top layer has now, with whatever the program has changed by itself. */
  presentSettings(): Termios {
    return isInBackground(this.fd) ? this.#applied : this.#current();
  }

  /** Puts aside all that is beneath `spared`, or with none, every mode. */
  pause(spared?: Layer): Layer {
    // Within an older pause, the borrower's settings are the ones to come back to.
    if (this.active.length === 0) this.#noteSettings(this.presentSettings());
    const pause = { settings: this.#beneath.settings };
    const index = spared === undefined
      ? this.#layers.length
      : this.#layers.lastIndexOf(spared);
    this.#guarded([], () => this.#layers.splice(index, 0, pause));
    return pause;
  }

  /** Ends a mode or a pause, wherever it is in the stack. */
  remove(layer: Layer): void {
    const index = this.#layers.lastIndexOf(layer);
    if (index === -1) return;
    const isPause = layer.request === undefined;
    const features = this.#layers.flatMap(({ request }) =>
      isPause ? request?.features ?? [] : []
    );
    const wasTop = layer === this.#top;
    const change = (): void => {
      this.#layers.splice(index, 1);
      // The program or the borrower may have changed what we gave the terminal.
      const mustRestore = !isPause || this.#top.request !== undefined;
      if (wasTop && mustRestore) this.#applied = this.presentSettings();
    };
    this.#guarded(features, change, isPause);
  }

  /** After a stop that could not be caught, the shell may have set up the terminal for itself. */
  reapply(): void {
    if (!this.#hasOwnSettings() || this.#applied.equals(this.#current())) {
      return;
    }
    this.#set(this.#applied);
    // Off first, because one of the features is a stack in the terminal.
    writeNow(this.#channel, turnOff(this.#shown) + turnOn(this.#shown));
  }

  /** Undoes what a program in the same pipeline does as it ends. */
  repair(): void {
    if (!this.#hasOwnSettings() || isInBackground(this.fd)) return;
    const current = this.#current();
    const cameOn = (name: "ECHO" | "ICANON"): boolean =>
      current.get(name) && !this.#applied.get(name);
    if (cameOn("ECHO") || cameOn("ICANON")) this.#set(this.#applied);
  }

  #hasOwnSettings(): boolean {
    return isControlling(this.fd) &&
      !this.#applied.equals(this.#beneath.settings);
  }

  /** Lets `change` turn Deno's own raw mode on or off beneath our modes, so that Deno never saves one of them. */
  runDenoSetRaw(raw: boolean, change: () => void, isStdin: boolean): void {
    const hasActive = this.active.length > 0;
    const inside = this.#current();
    const before = hasActive ? this.#beneath.settings : inside;
    this.#guarded([], () => {
      if (hasActive) this.#set(before);
      try {
        change();
      } finally {
        const after = this.#current();
        // The change outlasts our modes. A file's raw mode does not, as we could not
        // turn it off before a signal ends the process.
        const lasts = !raw || isStdin && hasActive;
        if (lasts && !before.equals(after)) this.#beneath.settings = after;
        if (hasActive) {
          this.#set(raw ? withChanges(inside, before, after) : this.#applied);
        } else if (!raw && !before.equals(after)) {
          this.#base.settings = after;
          this.#applied = after;
        }
      }
    });
  }

  /** For a change that was made beneath the active modes while they were paused. */
  putBeneath(settings: Termios): void {
    if (this.active.length === 0) return;
    this.#beneath.settings = settings;
    this.#set(this.#applied);
  }

  /** The guardian holds a copy of what turns the features off. */
  noteFeatures(): void {
    const isStale = this.#guardian !== undefined &&
      this.#guardian.undo !== turnOff(this.#shown);
    if (isStale) this.#guarded([], () => {});
  }

  close(): void {
    this.#guardian?.dismiss();
    this.#channel.close();
  }

  #noteSettings(settings: Termios): void {
    this.#top.settings = settings;
    this.#applied = settings;
  }

  /** The one place where the terminal is brought in line with the stack. */
  #update(takesTerminal: boolean): void {
    const { settings } = this.#top;
    const wanted = combineFeatures(
      this.active.flatMap(({ features }) => features),
    );
    const [applied, shown] = [this.#applied, this.#shown];
    this.#applied = settings;
    this.#shown = wanted;
    let kept = 0;
    while (kept < shown.length && isSameFeature(shown[kept], wanted[kept])) {
      kept++;
    }
    try {
      writeNow(this.#channel, turnOff(shown.slice(kept)));
    } finally {
      const differs = applied !== settings && !applied.equals(settings);
      if (differs && takesTerminal) this.#set(settings);
      else if (differs) this.#giveBack(applied, settings);
    }
    writeNow(this.#channel, turnOn(wanted.slice(kept)));
  }

  /** What the terminal was last given, once it has gone. */
  #current(): Termios {
    return unlessGone(() => tcgetattr(this.fd)) ?? this.#applied;
  }

  #set(settings: Termios): void {
    unlessGone(() => trySettings(this.fd, TCSANOW, settings));
  }

  /** Writes settings back, unless the shell has the terminal by now and has set its own. */
  #giveBack(applied: Termios, settings: Termios): void {
    if (!isControlling(this.fd)) return this.#set(settings);
    if (isInBackground(this.fd) && !applied.equals(this.#current())) return;
    withDisposition("SIGTTOU", "ignore", () => this.#set(settings));
  }

  /** It learns what to put back by looking, so outer modes step aside for that. */
  #startGuardian(): Guardian {
    if (this.active.length === 0) return new Guardian(this.fd);
    this.#set(this.#beneath.settings);
    try {
      return new Guardian(this.fd);
    } finally {
      this.#set(this.#applied);
    }
  }

  /** Changes the stack and then the terminal, with the guardian told before and after. */
  #guarded(
    incoming: readonly Feature[],
    change: () => void,
    takesTerminal = false,
  ): void {
    const most = combineFeatures([...this.#shown, ...incoming]);
    this.#guardian?.tell("changing", turnOff(most));
    try {
      change();
      this.#update(takesTerminal);
    } finally {
      if (this.#layers.some(({ request }) => request?.guardian)) {
        const isHeld = this.active.length > 0 ||
          !this.#applied.equals(this.#base.settings);
        this.#guardian?.tell(isHeld ? "held" : "idle", turnOff(this.#shown));
      } else {
        this.#guardian?.dismiss();
        this.#guardian = undefined;
      }
    }
  }
}
