// Putting settings on a port: all of them, or none.

import { system } from "../../ffi/libc.ts";
import { POSIX } from "../../ffi/system.ts";
import { applyVerified, isNearbyRate } from "../calls/apply.ts";
import {
  hostStruct,
  tcgetattr,
  tryGetAttributes,
} from "../calls/attributes.ts";
import { SettingsRefusedError } from "../calls/errors.ts";
import { isPty } from "../calls/ptys.ts";
import { isatty } from "../calls/session.ts";
import { show } from "../check.ts";
import { cfmakeraw } from "../termios/cf.ts";
import { TCSANOW } from "../termios/constants.ts";
import { flags } from "../termios/defaults.ts";
import { misplacedRate } from "../termios/misplaced_rate.ts";
import { type Difference, Termios } from "../termios/termios.ts";
import { OPTION_OF, type SerialSettings, writeSettings } from "./settings.ts";

/** Raw, with the receiver on and carrier ignored. A break reads as a zero byte. */
export function prepareLine(termios: Termios): void {
  cfmakeraw(termios);
  termios.set({
    ...flags(false, "IGNBRK", "INPCK", "IGNPAR", "IMAXBEL"),
    ...flags(true, "CREAD", "CLOCAL"),
    VMIN: 1,
    VTIME: 0,
  });
}

/**
 * A port opens cooked, and echoes a board's greeting until it is raw. The first run of
 * this code takes milliseconds, so it is run beforehand, on no terminal.
 */
export function rehearse(settings: SerialSettings): void {
  const scratch = Termios.sane();
  prepareLine(scratch);
  writeSettings(scratch, settings);
  const struct = hostStruct("open the port", scratch);
  misplacedRate(struct);
  const libc = system();
  libc.flock(-1, POSIX.LOCK_UN);
  isatty(-1);
  tryGetAttributes(-1, struct);
  libc.tcsetattr(-1, TCSANOW, struct);
}

/** What a pty does not keep. It has no wire, so that does not matter. */
const FRAMING = ["CSIZE", "PARENB", "PARODD", "CMSPAR"];

export function configurePort(
  fd: number,
  path: string,
  settings: Partial<SerialSettings>,
  prepare?: (termios: Termios) => void,
): void {
  const wanted = tcgetattr(fd);
  prepare?.(wanted);
  writeSettings(wanted, settings);
  try {
    const stuckParity = settings.parity === "mark" ||
      settings.parity === "space";
    if (stuckParity && !wanted.has("CMSPAR")) {
      throw new SettingsRefusedError(["CMSPAR"]);
    }
    const isHarmless = (found: Difference): boolean =>
      isNearbyRate(found) || FRAMING.includes(found.name) && isPty(fd);
    applyVerified(fd, wanted, TCSANOW, isHarmless);
  } catch (error) {
    if (!(error instanceof SettingsRefusedError)) throw error;
    const options = error.refused.map((name) =>
      name in OPTION_OF
        ? `${OPTION_OF[name]} ${show(settings[OPTION_OF[name]])}`
        : name
    );
    throw new SettingsRefusedError(
      error.refused,
      `Cannot configure ${path}: the driver refused ${
        [...new Set(options)].join(", ")
      } (${error.refused.join(", ")}); nothing was changed`,
    );
  }
}
