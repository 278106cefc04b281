// Decoding UTF-8, and which bytes make one character in it. Pure.

/** A BOM is input like any other. */
export function newDecoder(): TextDecoder {
  return new TextDecoder("utf-8", { ignoreBOM: true });
}

/** The bytes in a character that starts so. A byte that can start none stands alone. */
export function characterSize(lead: number): number {
  if (lead < 0xc2 || lead > 0xf4) return 1;
  if (lead < 0xe0) return 2;
  return lead < 0xf0 ? 3 : 4;
}

/** The lowest and highest second byte after each lead byte. */
const SECOND_BYTE_LOW = new Uint8Array(256).fill(0x80);
const SECOND_BYTE_HIGH = new Uint8Array(256).fill(0xbf);
SECOND_BYTE_LOW[0xe0] = 0xa0; // no overlong form
SECOND_BYTE_LOW[0xf0] = 0x90; // no overlong form
SECOND_BYTE_HIGH[0xed] = 0x9f; // no surrogate
SECOND_BYTE_HIGH[0xf4] = 0x8f; // nothing past U+10FFFF

/** Whether `byte` may stand at `index` in a character that starts with `lead`. */
export function continuesCharacter(
  lead: number,
  index: number,
  byte: number,
): boolean {
  const low = index === 1 ? SECOND_BYTE_LOW[lead] : 0x80;
  const high = index === 1 ? SECOND_BYTE_HIGH[lead] : 0xbf;
  return byte >= low && byte <= high;
}
