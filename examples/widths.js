// Has xterm.js count cells as libc's wcwidth does, which is how programs count them.
// By itself it gives an emoji one cell. Its graphemes addon lacks the newer emoji, and
// gives no cell to a spacing mark, such as a vowel sign in Hindi.

const NO_CELL = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
const EMOJI = /(?!\p{Regional_Indicator})\p{Emoji_Presentation}/u;
const EAST_ASIAN =
  /[\u1100-\u115f\u2329\u232a\u2e80-\u303e\u3041-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{16fe0}-\u{1b2ff}\u{1f200}-\u{1f265}\u{20000}-\u{3fffd}]/u;

const FIRST_MARK = 0x300;

function wcwidth(code) {
  if (code < FIRST_MARK) return 1;
  const character = String.fromCodePoint(code);
  if (NO_CELL.test(character)) return 0;
  return EMOJI.test(character) || EAST_ASIAN.test(character) ? 2 : 1;
}

/** In xterm.js 5, bit 0 says that a character joins the cell before, and the next two hold the width. */
function charProperties(code, preceding) {
  const width = wcwidth(code);
  const joins = width === 0 && preceding > 1;
  return joins ? preceding | 1 : width << 1;
}

/** The terminal needs `allowProposedApi`. */
export function useLibcWidths({ unicode }) {
  unicode.register({ version: "libc", wcwidth, charProperties });
  unicode.activeVersion = "libc";
}
