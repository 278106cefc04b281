// The string of `stty -g`. Users keep these, so every form must stay readable.
//
//   iflag:oflag:cflag:lflag:cc[0]:…:cc[NCCS-1]      in hexadecimal, as GNU's
//   … followed by :ispeed:ospeed                    where c_cflag cannot say them

import type { Abi } from "../../ffi/abi/mod.ts";
import { show, UINT_MAX } from "../check.ts";
import { noteSpeed } from "../termios/hang_up.ts";
import { FLAG_GROUPS } from "../termios/settings.ts";
import { structOf } from "../termios/storage.ts";
import {
  fillLinuxSpeeds,
  hasSpeedCodes,
  hasUncodedSpeed,
  writeWord,
} from "../termios/struct.ts";
import type { Termios } from "../termios/termios.ts";

export function formatSaved(settings: Termios): string {
  const { c_iflag, c_oflag, c_cflag, c_lflag, c_cc, abi } = settings;
  const speeds = !hasSpeedCodes(abi) || hasUncodedSpeed(settings.toBytes())
    ? [settings.get("ispeed"), settings.get("ospeed")]
    : [];
  return [c_iflag, c_oflag, c_cflag, c_lflag, ...c_cc, ...speeds].map((value) =>
    value.toString(16)
  ).join(":");
}

/** Checks a saved string, and returns the change that loads it. */
export function parseSaved(
  text: string,
  abi: Abi,
): (settings: Termios) => void {
  const { NCCS } = abi.constants.cc;
  const fields = text.split(":");
  const fail = (reason: string): never => {
    throw new RangeError(
      `Cannot read the saved settings ${show(text)}: ${reason}`,
    );
  };
  if (fields.length !== 4 + NCCS && fields.length !== 6 + NCCS) {
    fail(
      `they have ${fields.length} fields, and those of ${abi.os} have ${
        4 + NCCS
      } or ${6 + NCCS}`,
    );
  }
  const values = fields.map((field, index) => {
    const max = index >= 4 && index < 4 + NCCS ? 0xff : UINT_MAX;
    const value = /^(0x)?[\da-f]+$/i.test(field) ? parseInt(field, 16) : NaN;
    return value <= max ? value : fail(
      `field ${index + 1} is not a hexadecimal number up to ${
        max.toString(16)
      }`,
    );
  });
  return (settings) => {
    const struct = structOf("read the saved settings", settings);
    const { fields } = abi.termios;
    FLAG_GROUPS.forEach((group, index) =>
      writeWord(struct, fields[`c_${group}`].offset, values[index])
    );
    struct.set(values.slice(4, 4 + NCCS), fields.c_cc.offset);
    const { c_ispeed, c_ospeed } = fields;
    values.slice(4 + NCCS).forEach((rate, index) =>
      writeWord(struct, [c_ispeed, c_ospeed][index].offset, rate)
    );
    if (hasSpeedCodes(abi)) fillLinuxSpeeds(struct);
    noteSpeed(settings, struct);
  };
}
