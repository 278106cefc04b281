// The stty command, on a device.

import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { getenv } from "../../ffi/memory.ts";
import { POSIX } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { isNearbyRate, refusals, trySettings } from "../calls/apply.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { codedError, SettingsRefusedError } from "../calls/errors.ts";
import { isatty } from "../calls/session.ts";
import { tcgetwinsize, tcsetwinsize } from "../calls/window_size.ts";
import { INT_MAX } from "../check.ts";
import { closeAll, closeOnError, openDevice } from "../io/syscalls.ts";
import { TCSADRAIN, TCSANOW } from "../termios/constants.ts";
import type { Difference, Termios } from "../termios/termios.ts";
import { explainStty, formatStty } from "./format.ts";
import { helpText, VERSION } from "./help.ts";
import { parseOptions, type Report } from "./options.ts";
import { joinEqualSpeeds, parseSteps, type Step } from "./parse.ts";
import { KEYS, MODE_GROUPS, modeWord } from "./table.ts";

type Print = (line: string) => void;

/** The width to wrap at: that of standard output, or else COLUMNS. */
function screenWidth(): number {
  const variable = Number(getenv("COLUMNS"));
  const fallback =
    Number.isInteger(variable) && variable > 0 && variable <= INT_MAX
      ? variable
      : 80;
  return isatty(1) && tcgetwinsize(1).columns || fallback;
}

function describe(
  fd: number,
  report: Exclude<Report, "help" | "version"> | undefined,
  width: number,
): string {
  const settings = tcgetattr(fd);
  if (report === "json") return JSON.stringify(settings, null, 2);
  if (report === "explain") {
    return explainStty(settings).join("\n") || "Every setting is sane.";
  }
  return formatStty(settings, report, {
    size: tcgetwinsize(fd),
    width,
  });
}

function refusedWord({ name, from }: Difference): string {
  if (MODE_GROUPS.flat().some((mode) => mode.name === name)) {
    return modeWord(name, from);
  }
  return KEYS.find((key) => key.name === name)?.word ?? `${name} ${from}`;
}

/** As in GNU stty, and unlike `applySettings`, what the driver did take stays. */
function apply(fd: number, when: number, settings: Termios): void {
  trySettings(fd, when, settings);
  const refused = refusals(fd, settings, tcgetattr(fd))
    .filter((difference) => !isNearbyRate(difference));
  if (refused.length === 0) return;
  throw new SettingsRefusedError(
    refused.map(({ name }) => name),
    `Cannot apply every setting: the driver refused ${
      refused.map(refusedWord).join(", ")
    }`,
  );
}

function sizeText(fd: number): string {
  const { rows, columns } = tcgetwinsize(fd);
  return `${rows} ${columns}`;
}

function speedText(settings: Termios): string {
  const input = settings.get("ispeed");
  const output = settings.get("ospeed");
  return input === output ? `${output}` : `${input} ${output}`;
}

function perform(fd: number, steps: Step[], print: Print): void {
  const settings = tcgetattr(fd);
  let when = TCSADRAIN;
  for (const step of steps) {
    switch (step.kind) {
      case "change":
        step.apply(settings);
        break;
      case "resize":
        tcsetwinsize(fd, { ...tcgetwinsize(fd), ...step.size });
        break;
      case "size":
        print(sizeText(fd));
        break;
      case "speed":
        print(speedText(settings));
        break;
      default:
        when = step.kind === "drain" ? TCSADRAIN : TCSANOW;
    }
  }
  joinEqualSpeeds(settings, steps);
  if (steps.some(({ kind }) => kind === "change")) apply(fd, when, settings);
}

function checkLasting(device: string, settings: Termios): void {
  if (!traits.firstOpenResetsSettings) return;
  const fd = openDevice(device, {}, POSIX.O_RDONLY);
  const lost = closeOnError([fd], () => settings.diff(tcgetattr(fd)));
  closeAll(fd);
  if (lost.length === 0) return;
  throw new SettingsRefusedError(
    lost.map(({ name }) => name),
    `Cannot keep the settings: this system resets ${device} when nothing has it open; open it first, as with: exec 3<>${device}`,
  );
}

/** Runs the command. Every argument is checked before the device is opened. */
export function runStty(
  args: readonly string[],
  print: Print,
  width?: number,
): void {
  const { report, device, words } = parseOptions(args);
  if (report === "help") return print(helpText());
  if (report === "version") return print(`dstty (@ttykit/termios) ${VERSION}`);
  const steps = parseSteps(words, HOST_ABI);
  const acts = steps.some(({ kind }) => kind !== "drain" && kind !== "-drain");
  if (acts && report !== undefined) {
    throw new RangeError(`Cannot use --${report} together with settings`);
  }
  if (device === undefined && !isatty(0)) {
    throw codedError(
      "isatty",
      "ENOTTY",
      "Cannot use standard input: descriptor 0 is not a terminal; name one with -F, such as -F /dev/tty",
    );
  }
  const fd = device === undefined ? 0 : openDevice(device, {}, POSIX.O_RDONLY);
  let left: Termios;
  try {
    if (acts) perform(fd, steps, print);
    else print(describe(fd, report, width ?? screenWidth()));
    left = tcgetattr(fd);
  } finally {
    if (device !== undefined) closeAll(fd);
  }
  const changes = steps.some(({ kind }) => kind === "change");
  if (changes && device !== undefined) checkLasting(device, left);
}
