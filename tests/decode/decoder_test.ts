import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "npm:fast-check@4.3.0";
import { KeyDecoder } from "../../src/keys/mod.ts";
import { latin1, utf8 } from "../support/bytes.ts";
import { run } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { brief, CASES } from "./cases.ts";

function decode(bytes, sizes = [bytes.length]) {
  const decoder = new KeyDecoder();
  const events = [];
  for (let at = 0, turn = 0; at < bytes.length;) {
    events.push(
      ...decoder.push(bytes.subarray(at, at += sizes[turn++ % sizes.length])),
    );
  }
  return [...events, ...decoder.flush()];
}

for (const [name, cases] of Object.entries(CASES)) {
  test(`decodes ${name}, at every chunk size`, () => {
    for (const [input, ...expected] of cases) {
      for (let size = 1; size <= input.length; size++) {
        assertEquals(
          decode(latin1(input), [size]).map(brief),
          expected,
          JSON.stringify(input),
        );
      }
    }
  });
}

const CAPABILITIES = {
  ...{
    kcuu1: "ArrowUp",
    kcud1: "ArrowDown",
    kcuf1: "ArrowRight",
    kcub1: "ArrowLeft",
  },
  ...{
    khome: "Home",
    kend: "End",
    kich1: "Insert",
    kdch1: "Delete",
    kpp: "PageUp",
    knp: "PageDown",
  },
  ...{
    kLFT: "shift+ArrowLeft",
    kRIT: "shift+ArrowRight",
    kDC: "shift+Delete",
    kUP5: "ctrl+ArrowUp",
  },
  ...Object.fromEntries(
    Array.from(
      { length: 12 },
      (_, index) => [`kf${index + 1}`, `F${index + 1}`],
    ),
  ),
};

test("keys decode to what terminfo says that each terminal sends", {
  needs: ["infocmp"],
}, async () => {
  let checked = 0;
  for (
    const terminal of [
      "xterm-256color",
      "vte",
      "tmux",
      "screen",
      "rxvt",
      "rxvt-unicode",
      "linux",
      "nsterm",
      "iTerm2.app",
      "putty",
      "kitty",
      "alacritty",
    ]
  ) {
    const { stdout } = await run("infocmp", ["-1x", terminal]);
    for (const [, name, value] of stdout.matchAll(/^\t(\w+)=(\\E.*),$/gm)) {
      // PuTTY sends Ctrl and an arrow as other terminals send the plain arrow.
      if (
        !(name in CAPABILITIES) || terminal === "putty" && /^k[A-Z]/.test(name)
      ) continue;
      const bytes = latin1(
        value.replaceAll("\\E", "\x1b").replaceAll("\\^", "^"),
      );
      assertEquals(
        decode(bytes).map(brief),
        [CAPABILITIES[name]],
        `${terminal} ${name}`,
      );
      checked++;
    }
  }
  assert(checked >= 22);
});

test("any split of any bytes gives the same events", () => {
  const piece = fc.oneof(
    fc.constantFrom(...Object.values(CASES).flat().map(([input]) => input)),
    fc.constantFrom(
      "\x1b",
      "[",
      "O",
      "]",
      "P",
      ";",
      "1",
      "~",
      "M",
      "\\",
      "\x1b[200~",
      "\x1b[201~",
    ),
    fc.nat(255).map(String.fromCharCode),
  );
  fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 30 }),
      fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }),
      (pieces, sizes) => {
        const bytes = latin1(pieces.join(""));
        assertEquals(decode(bytes, sizes), decode(bytes));
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});

test("any text comes out as its characters", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), (text) => {
      assertEquals(decode(utf8(text)).map(({ key }) => key), [...text]);
    }),
    { seed: 1 },
  );
});

test("an endless sequence is one event of 4096 bytes", () => {
  for (
    const [start, end] of [["\x1b[", "A"], ["\x1b]", "\x07"], [
      "\x1bP",
      "\x1b\\",
    ]]
  ) {
    assertEquals(
      decode(utf8(`${start}${"1".repeat(100_000)}${end}a`), [999]).map(brief),
      ["unknown 4096", "a"],
    );
  }
});

test("a paste past 16 MiB comes in pieces that split no character", () => {
  const pasted = `a${"ж".repeat(9 << 20)}`;
  const events = decode(utf8(`\x1b[200~${pasted}\x1b[201~`), [1 << 16]);
  assertEquals(events.map(({ complete }) => complete), [false, true]);
  assert(events.map(({ text }) => text).join("") === pasted);
});

test("pending tells what is unfinished, and text is refused", () => {
  const decoder = new KeyDecoder();
  const states = ["a", "\x1b", "[2", "00~", "\x1b[201~"].map((
    input,
  ) => (decoder.push(utf8(input)), decoder.pending));
  assertEquals(states, ["none", "escape", "sequence", "paste", "none"]);
  assertThrows(() => decoder.push("a"), TypeError);
});
