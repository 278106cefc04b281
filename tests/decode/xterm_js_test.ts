// The decoder against the kitty encoder of xterm.js, which is VS Code's terminal.

import { assertEquals } from "@std/assert";
import { pathToFileURL } from "node:url";
import "npm:@xterm/xterm@6.1.0-beta.338/package.json" with { type: "json" };
import { KeyDecoder } from "../../src/keys/mod.ts";
import { utf8 } from "../support/bytes.ts";
import { tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { brief } from "./cases.ts";

/** The package ships the encoder only as TypeScript, which Deno runs only outside a package. */
async function loadEncoder() {
  const read = (name) =>
    Deno.readTextFileSync(
      new URL(
        import.meta.resolve(
          `npm:@xterm/xterm@6.1.0-beta.338/src/common/${name}.ts`,
        ),
      ),
    );
  const path = tempPath("kitty_keyboard.ts");
  const source = ["Types", "data/EscapeSequences", "input/KittyKeyboard"]
    .map(read).join("\n").replace(/^import .*/gm, "");
  Deno.writeTextFileSync(path, source);
  const { KittyKeyboard } = await import(pathToFileURL(path).href);
  return new KittyKeyboard();
}

const encoder = await loadEncoder();

/** What `kitty: "presses"` and `kitty: true` ask for. */
const [PRESSES, ALL] = [5, 31];
const RELEASE = 3;
const US = "qwertyuiopasdfghjklzxcvbnm";
const LAYOUTS = {
  US,
  German: "qwertzuiopasdfghjklyxcvbnm",
  Russian: "йцукенгшщзфывапролдячсмить",
};

function decoded(event, flags, phase = 1) {
  const { key } = encoder.evaluate({ code: "", ...event }, flags, phase);
  const events = new KeyDecoder().push(utf8(key));
  assertEquals(events.length, 1, JSON.stringify(key));
  return events[0];
}

for (const [name, letters] of Object.entries(LAYOUTS)) {
  test(`the letters and shortcuts of xterm.js on a ${name} layout`, () => {
    for (const [index, small] of [...letters].entries()) {
      const code = `Key${US[index].toUpperCase()}`;
      const big = small.toUpperCase();
      const latin = name === "Russian" ? US[index] : small;
      const plain = { key: small, code };
      const shifted = { key: big, code, shiftKey: true };
      const capsLock = { key: big, code };
      const CASES = [
        [plain, small],
        [shifted, `shift+${big}`],
        [capsLock, `shift+${big}`],
        [{ ...plain, ctrlKey: true }, `ctrl+${latin}`],
        [{ ...plain, altKey: true }, `alt+${latin}`],
        [{ ...capsLock, ctrlKey: true }, `ctrl+${latin}`],
        [{ ...shifted, ctrlKey: true }, `ctrl+shift+${latin.toUpperCase()}`],
      ];
      for (const [event, expected] of CASES) {
        for (const flags of [PRESSES, ALL]) {
          assertEquals(brief(decoded(event, flags)), expected);
        }
        assertEquals(decoded(event, ALL).baseKey, small);
        assertEquals(decoded(event, ALL, RELEASE).baseKey, small);
      }
    }
  });
}

test("the named keys of xterm.js, with every set of modifiers", () => {
  const NAMES = [
    ..."Enter Tab Backspace Escape Insert Delete Home End".split(" "),
    ..."PageUp PageDown ArrowUp ArrowDown ArrowLeft ArrowRight".split(" "),
    ..."ContextMenu PrintScreen Pause MediaStop AudioVolumeUp".split(" "),
    ...Array.from({ length: 25 }, (_, index) => `F${index + 1}`),
  ];
  for (const key of NAMES) {
    for (let held = 0; held < 16; held++) {
      const [shiftKey, altKey, ctrlKey, metaKey] = [1, 2, 4, 8]
        .map((bit) => (held & bit) !== 0);
      const event = { type: "key", key, shiftKey, altKey, ctrlKey, metaKey };
      assertEquals(brief(decoded(event, PRESSES)), brief(event));
      assertEquals(brief(decoded(event, ALL)), brief(event));
      assertEquals(
        brief(decoded(event, ALL, RELEASE)),
        `${brief(event)} release`,
      );
    }
  }
});
