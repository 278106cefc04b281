// C tutorials write `t.c_cflag = B9600 | CS8`. Here B9600 is the number 9600, so that
// sets stray flags and a wrong speed. Most rates leave bits that no real settings have.

import { LINUX } from "../../ffi/abi/linux.ts";
import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { settingsOf } from "./settings.ts";
import { hasSpeedCodes, outputSpeed, readWord, SPEED_BITS } from "./struct.ts";

const { CBAUDEX, CIBAUD, PARENB, PARODD } = LINUX.constants.cflag;
const CFLAG = HOST_ABI.termios.fields.c_cflag.offset;
const HAS_CODES = hasSpeedCodes(HOST_ABI);

let unnamedBits: number | undefined;

function namedRates(): number[] {
  return Object.entries(HOST_ABI.constants.speed)
    .filter(([name]) => /^B[1-9]/.test(name)).map(([, rate]) => rate);
}

/** Whether a program might really want these settings, whose speed bits are rare. */
function makesSense(struct: Uint8Array, cflag: number): boolean {
  const speed = outputSpeed(HOST_ABI, struct);
  if (speed === 0) return false;
  if (!namedRates().includes(speed)) return true;
  const isOddWithoutParity = (cflag & (PARENB | PARODD)) === PARODD;
  return (cflag & CIBAUD) === 0 && !isOddWithoutParity;
}

/** The rate that was mixed into the `c_cflag` of a host's struct, if its bits show one. */
export function misplacedRate(struct: Uint8Array): number | undefined {
  unnamedBits ??= ~readWord(settingsOf(HOST_ABI).namedBits, CFLAG);
  const unnamed = unnamedBits;
  const cflag = readWord(struct, CFLAG);
  // These give the input a speed of its own, or say that the rate has no code.
  const rareSpeedBits = HAS_CODES ? CIBAUD | CBAUDEX : 0;
  if ((cflag & (unnamed | rareSpeedBits)) === 0) return undefined;
  return namedRates().findLast((rate) => {
    if ((cflag & rate) !== rate) return false;
    if ((cflag & unnamed) !== (rate & unnamed)) return false;
    if ((rate & unnamed) !== 0) return true;
    return (rate & rareSpeedBits) !== 0 &&
      (cflag & SPEED_BITS) === (rate & SPEED_BITS) &&
      !makesSense(struct, cflag);
  });
}

/** The rate whose bits are in the `c_cflag` of a host's struct that has no speed, as B1200 and B2400 leave it. */
export function rateInPlaceOfSpeed(struct: Uint8Array): number | undefined {
  if (outputSpeed(HOST_ABI, struct) !== 0) return undefined;
  const cflag = readWord(struct, CFLAG);
  return namedRates().findLast((rate) => (cflag & rate) === rate);
}
