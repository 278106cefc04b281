export const utf8 = (text) => new TextEncoder().encode(text);
export const text = (bytes) => new TextDecoder().decode(bytes);

/** One byte for each character, for bytes that are not UTF-8. */
export const latin1 = (text) =>
  Uint8Array.from(text, (character) => character.charCodeAt(0));
export const fromLatin1 = (bytes) =>
  Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");

export const ALL_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => byte);

/** Seeded numbers, for generators that must be quicker than fast-check's. */
export function seededRandom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor((state >>> 0) / 2 ** 32 * limit);
  };
  return {
    below,
    chance: (percent) => below(100) < percent,
    pick: (items) => items[below(items.length)],
    bytes: (length) => new Uint8Array(length).map(() => below(256)),
  };
}

/** In bulk output, macOS sends a CR again when the LF after it did not fit. */
export const LINE_END = /\r+\n/;

/** The seeds of a random test. TERMIOS_TEST_SEEDS, such as `1000-1999`, gives others. */
export function seeds(count) {
  const given = Deno.env.get("TERMIOS_TEST_SEEDS")?.split("-").map(Number);
  const [first, last = first] = given ?? [0, count - 1];
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}
