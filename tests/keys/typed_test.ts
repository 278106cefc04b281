import { assertEquals } from "@std/assert";
import * as tables from "../../src/decode/key_names.ts";
import { KeyDecoder, textOf } from "../../src/keys/mod.ts";
import { Parser } from "../../src/decode/parser.ts";
import { typedText } from "../../src/decode/typed.ts";
import { latin1, seededRandom, utf8 } from "../support/bytes.ts";
import { repoPath } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { brief } from "../decode/cases.ts";

const decode = (input) => new KeyDecoder().push(utf8(input))[0];

function assertDecoded(cases) {
  for (const [input, name] of Object.entries(cases)) {
    assertEquals(brief(decode(input)), name);
  }
}

test("a kitty event that carries text types that text", () => {
  assertDecoded({
    "\x1b[108;3;64u": "@",
    "\x1b[113;7;64u": "@",
    "\x1b[101;3;8364u": "€",
    "\x1b[119;3;119u": "alt+w",
    "\x1b[1094::119;3;1094u": "alt+w",
    "\x1b[119;3u": "alt+w",
    // WezTerm's shifted key, with no Shift.
    "\x1b[50:64;3;64u": "@",
  });
  assertEquals(decode("\x1b[119:87;4;87u").altKey, true);
});

test("a key of the keypad, or any other with a name, types the text that it carries", () => {
  assertDecoded({
    "\x1b[57409;1;44u": ",",
    "\x1b[57409;129:2;44u": ", repeat",
    "\x1b[57416;;46u": ".",
    "\x1b[57400;129;1633u": "١",
    "\x1b[57399;;48:48u": "00",
    "\x1b[57424;2;49u": "shift+1",
    "\x1b[57411;3;215u": "×",
    "\x1b[13;;35486u": "語",
    "\x1b[57400;3;49u": "alt+1",
    "\x1b[57409u": ".",
  });
  assertEquals(textOf(decode("\x1b[57409;1;44u")), ",");
});

test("a control code, or a named key's private code, is no text", () => {
  assertDecoded({
    "\x1b[57414;;13u": "Enter",
    "\x1b[127;;127u": "Backspace",
    "\x1b[57426;;127u": "Delete",
    "\x1b[57376;;57376u": "F13",
    "\x1b[97;;155u": "a",
    "\x1b[63:63;5;127u": "ctrl+?",
    "\x1b[107;4;63743u": "shift+\uf8ff",
  });
});

test("text from an input method is not taken for the key that it spells", () => {
  for (const text of ["End", "Enter", "F5", "Shift"]) {
    const event = decode(`\x1b[0;;${utf8(text).join(":")}u`);
    assertEquals([event.type, textOf(event)], ["paste", text]);
  }
  assertEquals(brief(decode("\x1b[0;;69:110u")), "En");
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

test("a key stands for the same control byte in every encoding", () => {
  const BYTES = {
    " ": 0,
    2: 0,
    3: 27,
    4: 28,
    5: 29,
    6: 30,
    7: 31,
    8: 127,
    "/": 31,
    "]": 29,
    c: 3,
    ъ: 29,
    с: 3,
  };
  for (const [key, byte] of Object.entries(BYTES)) {
    const code = key.codePointAt(0);
    const text = String.fromCharCode(byte);
    for (
      const input of [
        `\x1b[${code};5u`,
        `\x1b[${code};133:2u`,
        `\x1b[27;5;${code}~`,
      ]
    ) {
      assertEquals(typedText(decode(input)), text, input.slice(1));
    }
    for (
      const input of [
        `\x1b[${code};5:3u`,
        `\x1b[${code};7u`,
        `\x1b[${code};13u`,
      ]
    ) {
      assertEquals(typedText(decode(input)), undefined, input.slice(1));
    }
  }
});

test("baseKey is the key without Shift, in a press and in its release", () => {
  const INPUTS = {
    w: [
      "w",
      "W",
      "\x17",
      "\x1bW",
      "\x1b[119;;119u",
      "\x1b[119:87;2:3u",
      "\x1b[119;65;87u",
      "\x1b[87u",
      "\x1b[27;6;87~",
    ],
    1: ["\x1b[49:33;2;33u", "\x1b[49;1:3u"],
    ц: ["Ц", "\x1b[1094::119;5u", "\x1b[1094:1062:119;2:3u"],
    ı: ["\x1b[305:73;2;73u", "\x1b[305;1:3u"],
    i: ["\x1b[105:304;2;304u", "\x1b[105;1:3u"],
    l: ["\x1b[108;3;64u", "\x1b[108;3:3u"],
    ".": ["\x1b[57409;1;44u", "\x1b[57409;1:3u"],
    Tab: ["\t", "\x1b[Z", "\x1b[9;2:3u"],
    ArrowUp: ["\x1b[A", "\x1b[1;2:3A"],
  };
  for (const [baseKey, inputs] of Object.entries(INPUTS)) {
    for (const input of inputs) {
      assertEquals(decode(input).baseKey, baseKey, JSON.stringify(input));
    }
  }
});

test("KeyName lists every name that the decoder can give", () => {
  const [union] = /type KeyName =[^;]*/.exec(
    Deno.readTextFileSync(repoPath("src/decode/events.ts")),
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
