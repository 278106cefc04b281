import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { traits } from "../../ffi/traits.ts";
import { checkObject, checkTiming } from "../check.ts";
import type { SettingName } from "../termios/names.ts";
import type { Difference, Termios } from "../termios/termios.ts";
import {
  checkNoMisplacedRate,
  hostStruct,
  setStruct,
  tcgetattr,
} from "./attributes.ts";
import { hasCode, SettingsRefusedError } from "./errors.ts";
import { descriptorOf, type Fd } from "./fd.ts";
import { isPty } from "./ptys.ts";

const { TCSANOW } = HOST_ABI.constants.actions;

/** Further off than this, the last bit of a ten-bit frame is sampled outside itself. */
const RATE_TOLERANCE = 0.05;

/** Whether it is a rate that a driver has rounded, and that still works. */
export function isNearbyRate({ name, from, to }: Difference): boolean {
  return name.endsWith("speed") &&
    Math.abs(Number(to) / Number(from) - 1) <= RATE_TOLERANCE;
}

/** What the terminal did not take. A pty has no real rate, so one that it has clamped does not count. */
export function refusals(
  fd: number,
  wanted: Termios,
  actual: Termios,
): Difference[] {
  const limits: readonly unknown[] = traits.ptyRateLimits;
  return wanted.diff(actual).filter(({ name, to }) => {
    const isClamped = name.endsWith("speed") && limits.includes(to) &&
      isPty(fd);
    return !isClamped;
  });
}

/** False on EINVAL, which may mean that all, part or none of it was done. */
export function trySettings(
  fd: number,
  when: number,
  settings: Termios,
): boolean {
  try {
    setStruct(fd, when, hostStruct("apply settings", settings));
    return true;
  } catch (error) {
    if (hasCode(error, "EINVAL")) return false;
    throw error;
  }
}

/** Some drivers drop a whole request for one bad setting. Trying each alone finds it. */
function refusedAlone(
  fd: number,
  previous: Termios,
  suspects: Difference[],
): Difference[] {
  const refused = suspects.filter(({ name, from }) => {
    if (!previous.has(name as SettingName)) return true;
    const single = previous.clone().set(
      name.endsWith("speed")
        ? { ispeed: from as number, ospeed: from as number }
        : { [name]: from },
    );
    trySettings(fd, TCSANOW, single);
    return single.diff(tcgetattr(fd)).some((found) => found.name === name);
  });
  return refused.length > 0 ? refused : suspects;
}

/** {@linkcode applySettings} with some differences allowed. Returns what the terminal now holds. */
export function applyVerified(
  fd: number,
  settings: Termios,
  when: number,
  tolerate: (difference: Difference) => boolean = () => false,
): Termios {
  checkNoMisplacedRate("apply settings", fd, settings);
  checkTiming("apply settings", when, HOST_ABI);
  const previous = tcgetattr(fd);
  const accepted = trySettings(fd, when, settings);
  const actual = tcgetattr(fd);
  let refused = refusals(fd, settings, actual).filter((found) =>
    !tolerate(found)
  );
  if (refused.length === 0) return actual;
  try {
    if (!accepted && refused.length > 1 && actual.equals(previous)) {
      refused = refusedAlone(fd, previous, refused);
    }
  } finally {
    trySettings(fd, TCSANOW, previous);
  }
  throw new SettingsRefusedError(refused.map(({ name }) => name));
}

/** Options of {@linkcode applySettings}. */
export interface ApplyOptions {
  /** `TCSANOW` (the default), `TCSADRAIN` or `TCSAFLUSH`. */
  when?: number;
}

/**
 * Applies all of the settings or none. It reads them back, and on a mismatch
 * puts the old ones back and throws a {@linkcode SettingsRefusedError}.
 *
 * @throws {SettingsRefusedError} If the driver did not take them all. Its
 * `refused` lists the names.
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `EIO` if it has hung up.
 *
 * @example
 * ```ts ignore
 * import { applySettings, tcgetattr } from "@ttykit/termios";
 *
 * applySettings(0, tcgetattr(0).set({ VINTR: "^G" }));
 * ```
 */
export function applySettings(
  fd: Fd,
  settings: Termios,
  options: ApplyOptions = {},
): void {
  const { when = TCSANOW } = checkObject("apply settings", options);
  applyVerified(descriptorOf(fd), settings, when);
}
