import type { Abi } from "../../ffi/abi/mod.ts";
import { show } from "../check.ts";
import { cfsetispeed, cfsetospeed, cfsetspeed } from "../termios/cf.ts";
import type { SettingChanges, SettingName } from "../termios/names.ts";
import { structOf } from "../termios/storage.ts";
import { Termios } from "../termios/termios.ts";
import { parseGfmt } from "./gfmt.ts";
import { checkNotAReport, unknownWord } from "./mistakes.ts";
import { parseSaved } from "./saved.ts";
import {
  ALIASES,
  BSD_WORDS,
  CHOICES,
  COMBINATIONS,
  KEYS,
  MODE_GROUPS,
  modeWord,
} from "./table.ts";
import { parseCharacter, parseInteger, parseRate, toRate } from "./values.ts";

/** One word, with its value. Only a `change` can be done without a device. */
export type Step =
  & { readonly word: string }
  & (
    | { readonly kind: "change"; readonly apply: (settings: Termios) => void }
    | {
      readonly kind: "resize";
      readonly size: { rows: number } | { columns: number };
    }
    | { readonly kind: "size" | "speed" | "drain" | "-drain" }
  );

/** Makes a word's step. `value` takes the next word. */
type Reader = (word: string, value: () => string) => Step;

function change(word: string, apply: (settings: Termios) => void): Step {
  return { word, kind: "change", apply };
}

function setting(word: string, changes: SettingChanges): Step {
  return change(word, (settings) => settings.set(changes));
}

function combination(changes: SettingChanges): Reader {
  return (word) =>
    change(word, (settings) =>
      settings.set(Object.fromEntries(
        Object.entries(changes).filter(([name]) =>
          settings.has(name as SettingName)
        ),
      )));
}

function speed(set: (settings: Termios, rate: number) => void): Reader {
  return (word, value) => {
    const rate = parseRate(word, value());
    return change(word, (settings) => set(settings, rate));
  };
}

function buildVocabulary(): Map<string, Reader> {
  const words = new Map<string, Reader>();
  for (const { name } of MODE_GROUPS.flat()) {
    for (const value of CHOICES[name] ?? [true, false]) {
      words.set(
        modeWord(name, value),
        (word) => setting(word, { [name]: value }),
      );
    }
  }
  for (const { name, word } of KEYS) {
    words.set(
      word,
      (word, value) => setting(word, { [name]: parseCharacter(word, value()) }),
    );
  }
  const numbers = { min: "VMIN", time: "VTIME", line: "line" };
  for (const [word, name] of Object.entries(numbers)) {
    words.set(
      word,
      (word, value) =>
        setting(word, { [name]: parseInteger(word, value(), 0xff) }),
    );
  }
  for (const [alias, word] of Object.entries(ALIASES)) {
    words.set(alias, words.get(word)!);
    if (words.has(`-${word}`)) words.set(`-${alias}`, words.get(`-${word}`)!);
  }
  for (const [word, changes] of Object.entries(COMBINATIONS)) {
    words.set(word, combination(changes));
  }
  for (
    const [word, expands] of [["oxtabs", true], ["-oxtabs", false]] as const
  ) {
    const onLinux = { TABDLY: expands ? "TAB3" : "TAB0" } as const;
    words.set(
      word,
      () =>
        change(
          word,
          (settings) =>
            settings.set(
              settings.has("OXTABS") ? { OXTABS: expands } : onLinux,
            ),
        ),
    );
  }
  for (const [word, changes] of Object.entries(BSD_WORDS)) {
    words.set(word, (word) => setting(word, changes));
  }
  words.set("ispeed", speed(cfsetispeed)).set("ospeed", speed(cfsetospeed));
  for (const word of ["rows", "cols", "columns"]) {
    words.set(word, (word, value) => {
      const count = parseInteger(word, value(), 0xffff);
      return {
        word,
        kind: "resize",
        size: word === "rows" ? { rows: count } : { columns: count },
      };
    });
  }
  for (const kind of ["size", "speed", "drain", "-drain"] as const) {
    words.set(kind, (word) => ({ word, kind }));
  }
  return words;
}

let vocabulary: Map<string, Reader> | undefined;

function readStep(word: string, value: () => string, abi: Abi): Step {
  vocabulary ??= buildVocabulary();
  const reader = vocabulary.get(word);
  if (reader !== undefined) return reader(word, value);
  const rate = toRate(word);
  if (rate !== undefined) {
    return change(word, (settings) => cfsetspeed(settings, rate));
  }
  if (word.startsWith("gfmt1:")) return change(word, parseGfmt(word, abi));
  if (word.includes(":")) return change(word, parseSaved(word, abi));
  throw unknownWord(word, [...vocabulary.keys()]);
}

/** Checks every word, so that no step can fail on a value of this platform. */
export function parseSteps(words: readonly string[], abi: Abi): Step[] {
  checkNotAReport(words);
  const steps: Step[] = [];
  const trial = new Termios(abi);
  const rest = words.toReversed();
  while (rest.length > 0) {
    // trim() also drops a byte-order mark.
    const word = rest.pop()!.trim();
    if (word.includes("\0")) {
      throw new RangeError(
        "Cannot apply stty words: they hold a NUL; was UTF-16 text read as UTF-8?",
      );
    }
    const step = readStep(word, () => {
      if (rest.length === 0) {
        throw new RangeError(`Cannot set ${word}: a value must follow it`);
      }
      return rest.pop()!;
    }, abi);
    if (step.kind === "change") step.apply(trial);
    steps.push(step);
  }
  return steps;
}

/** Equal speeds go back to one code, which is all that older programs understand. */
export function joinEqualSpeeds(
  settings: Termios,
  steps: readonly Step[],
): void {
  const rate = settings.get("ospeed");
  if (
    steps.some(({ word }) => /^[io]speed$/.test(word)) &&
    settings.get("ispeed") === rate
  ) {
    cfsetspeed(settings, rate);
  }
}

/** Words as they stand in a manual: perhaps after `stty`, perhaps in quotes. */
function split(text: string): string[] {
  const words = Array.from(
    text.matchAll(/'([^']*)'(?!\S)|"([^"]*)"(?!\S)|\S+/g),
    ([bare, single, double]) => single ?? double ?? bare,
  );
  return words[0] === "stty" ? words.slice(1) : words;
}

/**
 * A copy of `base` with stty's words applied. It touches no terminal.
 *
 * @throws {RangeError} For a word that is unknown, lacks its value, or acts on
 * a device, such as `rows`.
 *
 * @example
 * ```ts
 * import { Termios } from "@ttykit/termios";
 * import { parseStty } from "@ttykit/termios/stty";
 *
 * const settings = parseStty("raw -echo intr ^C 115200", Termios.sane());
 * ```
 */
export function parseStty(
  words: string | readonly string[],
  base: Termios,
): Termios {
  structOf("apply stty words", base);
  const list = typeof words === "string" ? split(words) : words;
  if (
    !Array.isArray(list) ||
    !Array.from(list).every((word) => typeof word === "string")
  ) {
    throw new TypeError(
      `Cannot apply stty words: ${
        show(words)
      } is not a string or an array of strings`,
    );
  }
  const settings = base.clone();
  const steps = parseSteps(list, base.abi);
  for (const step of steps) {
    if (step.kind !== "change") {
      throw new RangeError(
        `Cannot set ${step.word}: it acts on a device, and is no part of a Termios`,
      );
    }
    step.apply(settings);
  }
  joinEqualSpeeds(settings, steps);
  return settings;
}
