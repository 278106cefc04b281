import { assertEquals } from "@std/assert";
import * as tables from "../../src/keys/key_names.ts";
import { KeyDecoder, textOf } from "../../src/keys/mod.ts";
import { Parser } from "../../src/keys/parser.ts";
import { latin1, seededRandom, utf8 } from "../support/bytes.ts";
import { repoPath } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { brief } from "./cases.ts";

const decode = (input) => new KeyDecoder().push(utf8(input))[0];

test("a kitty event that carries text types that text", () => {
  const CASES = {
    "\x1b[108;3;64u": "@",
    "\x1b[113;7;64u": "@",
    "\x1b[101;3;8364u": "€",
    "\x1b[119;3;119u": "alt+w",
    "\x1b[1094::119;3;1094u": "alt+w",
    "\x1b[119;3u": "alt+w",
  };
  for (const [input, name] of Object.entries(CASES)) {
    assertEquals(brief(decode(input)), name);
  }
  assertEquals(decode("\x1b[119:87;4;87u").altKey, true);
});

test("textOf gives what a key or a paste types, and nothing else", () => {
  const TYPING = {
    "a": "a",
    " ": " ",
    "A": "A",
    "😀": "😀",
    "\x1b[97u": "a",
    "\x1b[108;3;64u": "@",
    "\x1b[200~a\rb\x1b[201~": "a\rb",
  };
  for (const [input, text] of Object.entries(TYPING)) {
    assertEquals(textOf(decode(input)), text);
  }
  for (
    const input of [
      "\r",
      "\t",
      "\x7f",
      "\x19",
      "\x1by",
      "\x1b[A",
      "\x1b[15~",
      "\x1b[97;1:3u",
      "\x1b[97;9u",
      "\x1b[I",
      "\x1b[<0;1;1M",
      "\x1b[9z",
    ]
  ) {
    assertEquals(textOf(decode(input)), "", JSON.stringify(input));
  }
});

test("KeyName lists every name that the decoder can give", () => {
  const [union] = /type KeyName =[^;]*/.exec(
    Deno.readTextFileSync(repoPath("src/keys/events.ts")),
  );
  const given = Object.entries(tables).filter(([name]) =>
    name.endsWith("_KEYS")
  )
    .flatMap(([, table]) => Object.values(table)).filter(({ length }) =>
      length > 1
    );
  assertEquals(new Set(union.match(/(?<=")\w+/g)), new Set(given));
});

test("the sizes of events add up to the input, and each key's is its own", () => {
  const PIECES = [
    "\x1b",
    "\x1b",
    "[",
    "O",
    "]",
    "\\",
    "M",
    "1;2",
    "A",
    "\x07",
    "\x03",
    "\xd0",
    "\xb6",
    "\xff",
    "\x1b[200~",
    "\x1b[201~",
  ];
  for (let seed = 0; seed < 3000; seed++) {
    const { pick } = seededRandom(seed);
    const bytes = latin1(
      Array.from({ length: 12 }, () => pick(PIECES)).join(""),
    );
    const sizes = [];
    const parser = new Parser(sizes);
    let at = 0;
    for (
      const [index, event] of [...parser.push(bytes), ...parser.flush()]
        .entries()
    ) {
      const own = bytes.slice(at, at += sizes[index]);
      if (event.type === "key") {
        assertEquals(own, utf8(event.sequence), `seed ${seed}`);
      }
    }
    assertEquals(at, bytes.length, `seed ${seed}`);
  }
});
