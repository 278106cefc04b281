// What a key reader can ask the terminal to report, and taking the last of it.

import { type RestoreOptions, startMode } from "../modes/modes.ts";
import type { Feature } from "../modes/shared.ts";
import type { Keyboard } from "./keyboard.ts";
import { drainReports } from "./queries.ts";

const REPORTS = {
  paste: { on: "\x1b[?2004h", off: "\x1b[?2004l" },
  mouse: {
    on: "\x1b[?1000h\x1b[?1002h\x1b[?1006h",
    off: "\x1b[?1006l\x1b[?1002l\x1b[?1000l",
  },
  focus: { on: "\x1b[?1004h", off: "\x1b[?1004l" },
  // Every flag. With releases but not all keys as sequences, kitty sends Enter, Tab and Backspace twice.
  kitty: { on: "\x1b[>31u", off: "\x1b[<u" },
} as const;

/** Enough for Shift+Enter. Text stays plain, as iTerm2 drops accents once all keys are sequences. */
const KITTY_PRESSES = { on: "\x1b[>5u", off: REPORTS.kitty.off };
/** Goes on top of `mouse`. Ending any mouse mode ends them all, so that one is asked for again. */
const MOTION = { on: "\x1b[?1003h", off: "\x1b[?1003l\x1b[?1002h" };

/** Mouse and focus reports, and kitty's protocol, come whether or not the user types. */
const ASKS_FOR_REPORTS = /\[\?([\d;]*;)?100[0-4](;[\d;]*)?h|\[[>=][1-9][\d;]*u/;
/** Kitty's protocol, or modifyOtherKeys. */
const ENCODES_KEYS = /\[[>=][1-9][\d;]*u|\[>4;[1-9]m/;

export interface ReportOptions extends RestoreOptions {
  readonly paste?: boolean;
  readonly mouse?: boolean | "motion";
  readonly focus?: boolean;
  readonly kitty?: boolean | "presses";
  readonly escapes?: readonly Feature[];
}

/** The program's own escapes come last, since a terminal obeys the last of two that conflict. */
function featuresOf(options: ReportOptions): Feature[] {
  const { paste, mouse, focus, kitty, escapes = [] } = options;
  const features: Feature[] = [];
  if (paste) features.push(REPORTS.paste);
  if (mouse) features.push(REPORTS.mouse);
  if (mouse === "motion") features.push(MOTION);
  if (focus) features.push(REPORTS.focus);
  if (kitty) features.push(kitty === "presses" ? KITTY_PRESSES : REPORTS.kitty);
  return [...features, ...escapes];
}

export interface Reports {
  /** Whether Ctrl-C comes as an escape sequence, by this mode or an outer one. */
  readonly keysAreEncoded: boolean;
  /** Turns them off, and waits for the last. */
  end(): Promise<void> | undefined;
}

/** Turns reports on, as a mode of their own, so that they can end while the terminal is still raw. */
export function startReports(
  keyboard: Keyboard,
  options: ReportOptions,
): Reports {
  const features = featuresOf(options);
  const { source } = keyboard;
  const { mode } = startMode(keyboard.fd, () => {}, {
    signals: options.signals,
    escapes: features,
  });
  const stop = (): void => {
    source.reporters.delete(mode);
    mode.end();
  };
  keyboard.onClose(stop);
  const comeUnasked = features.some(({ on }) => ASKS_FOR_REPORTS.test(on));
  if (comeUnasked) {
    source.reporters.add(mode);
    keyboard.beforeHandOver = (mayWait) => drainReports(keyboard, mayWait);
  }
  return {
    keysAreEncoded: mode.shownFeatures().some(({ on }) =>
      ENCODES_KEYS.test(on)
    ),
    end() {
      stop();
      const others = [...source.reporters].filter((other) => !other.isPaused());
      const isLast = !keyboard.isPaused && others.length === 0;
      return comeUnasked && isLast ? drainReports(keyboard, true) : undefined;
    },
  };
}
