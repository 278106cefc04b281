import { assert, assertEquals } from "@std/assert";
import xterm from "npm:@xterm/headless@5.5.0";
import { withoutOldQueries } from "../../src/relay/old_queries.ts";
import { ScreenModes } from "../../src/relay/screen_modes.ts";
import { seededRandom, seeds, text } from "../support/bytes.ts";
import { test } from "../support/test.ts";
import { OUTPUTS, stateOf } from "./emulator.ts";

const encode = (string) => new TextEncoder().encode(string);

function noted(output) {
  const modes = new ScreenModes();
  modes.note(encode(output));
  return modes;
}

async function stateAfter(output) {
  const screen = new xterm.Terminal({ allowProposedApi: true });
  await new Promise((resolve) => screen.write(output, resolve));
  const state = stateOf(screen);
  screen.dispose();
  return state;
}

for (const seed of seeds(4)) {
  test(`xterm.js agrees with what is noted, however the output is split (seed ${seed})`, async () => {
    const { pick, below } = seededRandom(seed);
    const fresh = await stateAfter("");
    for (let round = 0; round < 60; round++) {
      const output = Array.from({ length: below(12) }, () => pick(OUTPUTS))
        .join("");
      const modes = new ScreenModes();
      for (let rest = encode(output); rest.length > 0;) {
        const size = 1 + below(9);
        modes.note(rest.subarray(0, size));
        rest = rest.subarray(size);
      }
      const message = JSON.stringify(output);
      assertEquals(
        [modes.on, modes.off],
        [noted(output).on, noted(output).off],
        message,
      );
      assertEquals(modes.clone().on, modes.on, message);
      assertEquals(
        await stateAfter(modes.on),
        await stateAfter(output),
        message,
      );
      assertEquals(await stateAfter(output + modes.off), fresh, message);
    }
  });
}

test("only what is still on is undone", () => {
  const CASES = [
    ["text \x1b[31mred\x1b[39m \x1b[2J\x1b[?25l\x1b[?25h\x1b]0;title\x07", ""],
    ["\x1b[01;31mred", "\x1b[m"],
    ["\x1b[>4;2m", "\x1b[>4m"],
    ["\x1b[>4;2m\x1b[>4;m", ""],
    ["\x1b[6 q", "\x1b[0 q"],
    ["\x1b[>1u\x1b[>3u\x1b[<u", "\x1b[<u"],
    ["\x1b[>1u\x1b[>3u\x1b[<2u", ""],
    ["\x1b[=5u", "\x1b[=0u"],
    // Each screen has its own stack.
    ["\x1b[>1u\x1b[?1049h\x1b[>3u", "\x1b[<u\x1b[?1049l\x1b[<u"],
    ["\x1b[?2004h\x1b[>1u\x1bc", ""],
    ["\x1b[?3h\x1b[?1048h", ""],
  ];
  for (const [output, off] of CASES) {
    assertEquals(noted(output).off, off, JSON.stringify(output));
  }
});

test("kitty's flags are those of the screen that shows", () => {
  assertEquals(noted("\x1b[>1u\x1b[=4;2u").kittyFlags, 5);
  assertEquals(noted("\x1b[>1u\x1b[?1049h").kittyFlags, 0);
  assertEquals(noted("\x1b[>1u\x1b[?1049h\x1b[>8u\x1b[?1049l").kittyFlags, 1);
});

test("what is noted has a limit, whatever a program prints", () => {
  const modes = new ScreenModes();
  for (let mode = 3000; mode < 9000; mode++) {
    modes.note(encode(`\x1b[?${mode}h\x1b[>${mode}u`));
  }
  assertEquals(modes.off.split("\x1b").length - 1, 64 + 16);
  modes.note(encode("\x1b[?"));
  for (let part = 0; part < 100; part++) modes.note(encode("1;".repeat(50)));
  assert(!modes.isInSequence);
});

test("a query is left out once text has followed it, or if nothing waits for it", () => {
  const QUERIES = [
    "[6n",
    "[?6n",
    "[c",
    "[>c",
    "[>0q",
    "[?u",
    "[?2026$p",
    "[?4m",
    "[18t",
    "]11;?\x07",
    "]4;1;?\x1b\\",
    "P+q544e\x1b\\",
    "P$qm\x1b\\",
  ]
    .map((query) => `\x1b${query}`).join("");
  const OTHERS = "ж\x1b[1m\x1b[22;0;0t\x1b]0;why?\x07\x1b[>4;2m\x1b[6 q";
  const left = (output, mayWait) =>
    text(withoutOldQueries(encode(output), mayWait));
  assertEquals(
    left(`${OTHERS}${QUERIES}> ${QUERIES}\x1b[H`, true),
    `${OTHERS}> ${QUERIES}\x1b[H`,
  );
  assertEquals(left(`${OTHERS}${QUERIES}> ${QUERIES}`, false), `${OTHERS}> `);
});
