// RS-485, where Linux's driver switches the transceiver with RTS.

import { LAYOUTS, LINUX_ONLY } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { codedError, SettingsRefusedError } from "../calls/errors.ts";
import { control } from "../calls/fd.ts";
import {
  checkBoolean,
  checkInteger,
  checkObject,
  checkOneOf,
  UINT_MAX,
} from "../check.ts";
import { withoutUndefined } from "./settings.ts";

/** How the driver runs an RS-485 bus. */
export interface Rs485Settings {
  /** Whether it does. */
  enabled: boolean;
  /** RTS is on while sending and off after it. `false` is the reverse. Default: `true`. */
  rtsOnSend: boolean;
  /** Go on receiving while sending. Default: `false`. */
  receiveWhileSending: boolean;
  /** Milliseconds from switching RTS to the first bit. Default: 0. */
  delayBeforeSend: number;
  /** Milliseconds from the last bit to switching RTS back. Default: 0. */
  delayAfterSend: number;
}

const DEFAULTS: Rs485Settings = {
  enabled: true,
  rtsOnSend: true,
  receiveWhileSending: false,
  delayBeforeSend: 0,
  delayAfterSend: 0,
};

const LAYOUT = LAYOUTS.serial_rs485;
const FLAGS = LAYOUT.flags / 4;
const BEFORE = LAYOUT.delay_rts_before_send / 4;
const AFTER = LAYOUT.delay_rts_after_send / 4;
const {
  SER_RS485_ENABLED: ENABLED,
  SER_RS485_RTS_ON_SEND: RTS_ON_SEND,
  SER_RS485_RTS_AFTER_SEND: RTS_AFTER_SEND,
  SER_RS485_RX_DURING_TX: RX_DURING_TX,
} = LINUX_ONLY;

function transfer(
  fd: number,
  request: number,
  struct = new Uint32Array(LAYOUT.size / 4),
): Uint32Array<ArrayBuffer> {
  if (!traits.hasRs485) {
    throw codedError("ioctl", "ENOTTY", "Cannot use RS-485: it needs Linux");
  }
  control("use RS-485", fd, request, struct, {
    ENOTTY: "has a driver with no RS-485 mode",
  });
  return struct;
}

export function readRs485(fd: number): Rs485Settings {
  const struct = transfer(fd, LINUX_ONLY.TIOCGRS485);
  return {
    enabled: (struct[FLAGS] & ENABLED) !== 0,
    rtsOnSend: (struct[FLAGS] & RTS_ON_SEND) !== 0,
    receiveWhileSending: (struct[FLAGS] & RX_DURING_TX) !== 0,
    delayBeforeSend: struct[BEFORE],
    delayAfterSend: struct[AFTER],
  };
}

function complete(given: Partial<Rs485Settings>): Rs485Settings {
  const settings = withoutUndefined(checkObject("use RS-485", given));
  for (const [name, value] of Object.entries(settings)) {
    checkOneOf("use that option", name, Object.keys(DEFAULTS));
    if (name.startsWith("delay")) {
      checkInteger(`set ${name}`, value, 0, UINT_MAX);
    } else checkBoolean(`set ${name}`, value);
  }
  return { ...DEFAULTS, ...settings };
}

export function writeRs485(fd: number, given: Partial<Rs485Settings>): void {
  const wanted = complete(given);
  const previous = transfer(fd, LINUX_ONLY.TIOCGRS485);
  const struct = previous.slice();
  // Other flags, such as bus termination, come from the board's description.
  struct[FLAGS] &= ~(ENABLED | RTS_ON_SEND | RTS_AFTER_SEND | RX_DURING_TX);
  struct[FLAGS] |= (wanted.enabled ? ENABLED : 0) |
    (wanted.rtsOnSend ? RTS_ON_SEND : RTS_AFTER_SEND) |
    (wanted.receiveWhileSending ? RX_DURING_TX : 0);
  struct[BEFORE] = wanted.delayBeforeSend;
  struct[AFTER] = wanted.delayAfterSend;
  transfer(fd, LINUX_ONLY.TIOCSRS485, struct);

  // The kernel drops what the driver lacks, and clears it all when disabling.
  // A driver may force a setting, which matters only if the caller chose otherwise.
  const actual = readRs485(fd);
  const matters = (name: keyof Rs485Settings): boolean =>
    name === "enabled" || wanted.enabled && given[name] !== undefined;
  const refused = (Object.keys(wanted) as (keyof Rs485Settings)[])
    .filter((name) => matters(name) && actual[name] !== wanted[name]);
  if (refused.length === 0) return;
  transfer(fd, LINUX_ONLY.TIOCSRS485, previous);
  throw new SettingsRefusedError(refused);
}
