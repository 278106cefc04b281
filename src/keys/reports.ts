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

/** Every flag but the one for repeats and releases. */
const KITTY_PRESSES = { on: "\x1b[>29u", off: REPORTS.kitty.off };

export interface ReportOptions extends RestoreOptions {
  readonly paste?: boolean;
  readonly mouse?: boolean;
  readonly focus?: boolean;
  readonly kitty?: boolean | "presses";
}

function featuresOf(options: ReportOptions): Feature[] {
  const names = ["paste", "mouse", "focus", "kitty"] as const;
  return names.filter((name) => options[name]).map((name) =>
    options[name] === "presses" ? KITTY_PRESSES : REPORTS[name]
  );
}

/**
 * Turns reports on, as a mode of their own, so that they can end while the terminal
 * is still raw. Returns a function that turns them off, and waits for the last.
 */
export function startReports(
  keyboard: Keyboard,
  options: ReportOptions,
): () => Promise<void> | undefined {
  const features = featuresOf(options);
  if (features.length === 0) return () => undefined;
  const { source } = keyboard;
  const comeUnasked = features.some((feature) => feature !== REPORTS.paste);
  const { mode } = startMode(keyboard.fd, () => {}, {
    signals: options.signals,
  }, { features });
  keyboard.onClose(() => {
    source.reporters.delete(mode);
    mode.end();
  });
  if (!comeUnasked) return () => void mode.end();
  source.reporters.add(mode);
  keyboard.beforeHandOver = (mayWait) => drainReports(keyboard, mayWait);
  return () => {
    source.reporters.delete(mode);
    mode.end();
    const others = [...source.reporters].filter((other) => !other.isPaused());
    const isLast = !keyboard.isPaused && others.length === 0;
    return isLast ? drainReports(keyboard, true) : undefined;
  };
}
