import { assert, assertEquals, assertRejects } from "@std/assert";
import { KeyDecoder } from "../../mod.ts";
import { latin1 } from "../support/bytes.ts";
import { output } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { denoScreen, shell, startRecorder } from "./programs.ts";

const PACED = { needs: ["a held slave"] };

const numbered = (count, make) =>
  Array.from({ length: count }, (_, index) => make(index + 1));

const CAPABILITIES = {
  ArrowUp: "kcuu1",
  ArrowDown: "kcud1",
  ArrowLeft: "kcub1",
  ArrowRight: "kcuf1",
  Home: "khome",
  End: "kend",
  PageUp: "kpp",
  PageDown: "knp",
  Insert: "kich1",
  Delete: "kdch1",
  "Shift+Tab": "kcbt",
  "Shift+ArrowLeft": "kLFT",
  "Shift+Delete": "kDC",
  "Alt+ArrowUp": "kUP3",
  "Control+ArrowRight": "kRIT5",
  "Control+Shift+End": "kEND6",
  ...Object.fromEntries(
    ["", "Shift+", "Control+"].flatMap((held, level) =>
      numbered(12, (n) => [`${held}F${n}`, `kf${level * 12 + n}`])
    ),
  ),
};

test(
  "keys are those of terminfo",
  { needs: ["infocmp", "Linux"] },
  async () => {
    const tput = (name) => output("tput", ["-T", "xterm-256color", name]);
    await using program = await startRecorder(await tput("smkx"));
    const expected = [];
    for (const [key, capability] of Object.entries(CAPABILITIES)) {
      await program.press(key);
      expected.push(await tput(capability));
    }
    assertEquals(await program.reads(), expected);
  },
);

const NAMES = [
  ..."Enter Tab Backspace Escape ArrowUp ArrowDown ArrowLeft ArrowRight Home End PageUp PageDown Insert Delete Clear"
    .split(" "),
  ...numbered(20, (n) => `F${n}`),
  ..."azé",
];
const HELD = {
  Control: "ctrlKey",
  Alt: "altKey",
  Shift: "shiftKey",
  Meta: "metaKey",
};
const COMBINATIONS = numbered(
  16,
  (bits) => Object.keys(HELD).filter((_, index) => bits & 1 << index),
);

for (
  const [name, setUp, mostRefused] of [
    ["no mode", "", 90],
    ["application cursor keys", "\x1b[?1h", 90],
    ["modifyOtherKeys 1", "\x1b[>4;1m", 0],
    ["modifyOtherKeys 2", "\x1b[>4;2m", 0],
    ["kitty flags 1", "\x1b[>1u", 0],
    ["kitty flags 31", "\x1b[>31u", 0],
  ]
) {
  test(`each key is refused, or decodes to itself, with ${name}`, {
    needs: ["the main run"],
    seconds: 90,
  }, async () => {
    await using program = await startRecorder(setUp);
    const sent = [];
    for (const key of NAMES) {
      for (const held of COMBINATIONS) {
        // Its usual byte is also that of Backspace alone.
        if (key === "Backspace" && held.includes("Control")) continue;
        try {
          await program.press([...held, key].join("+"));
          sent.push([key.toLowerCase(), held]);
        } catch (error) {
          assert(/no way to send/.test(error.message), error.message);
        }
      }
    }
    const decoded = (await program.reads()).map((read) => {
      const decoder = new KeyDecoder();
      const [event] = [...decoder.push(latin1(read)), ...decoder.flush()];
      const held = Object.keys(HELD).filter((name) => event[HELD[name]]);
      return [event.key?.toLowerCase(), held];
    });
    assertEquals(decoded, sent);
    assert(NAMES.length * 16 - 8 - sent.length <= mostRefused);
  });
}

test(
  "keys have their usual bytes where the program asks for nothing",
  PACED,
  async () => {
    await using program = await startRecorder();
    const keys = {
      ArrowDown: "\x1b[B",
      "Control+A": "\x01",
      "Control+Space": "\0",
      "Control+]": "\x1d",
      "Shift+a": "A",
      "Alt+X": "\x1bX",
      "Alt++": "\x1b+",
      "+": "+",
      Backspace: "\x7f",
    };
    for (const key of Object.keys(keys)) await program.press(key);
    assertEquals(await program.reads(), Object.values(keys));
  },
);

test("the kitty protocol gets text and releases", PACED, async () => {
  await using program = await startRecorder("\x1b[>31u");
  await program.type("A");
  assertEquals(await program.reads(), ["\x1b[97:65;2;65u\x1b[97:65;2:3u"]);
});

test(
  "each key is a read of its own, in the order of the calls",
  PACED,
  async () => {
    await using program = await startRecorder();
    const text = "0123456789".repeat(20);
    await Promise.all([
      program.type(text),
      program.press("Tab"),
      program.type("İẞ😀\b\r\n"),
    ]);
    const reads = (await program.reads()).map((read) =>
      new TextDecoder().decode(latin1(read))
    );
    assertEquals(reads, [...`${text}\tİẞ😀\b\r`]);
  },
);

test("a program that is not reading gets its keys later", async () => {
  await using program = shell(
    'stty raw -echo; echo ready; kill -STOP $$; head -c 30; echo "|"',
  );
  await program.waitFor("ready");
  await program.type("abc".repeat(10));
  program.kill("SIGCONT");
  await program.waitFor(`${"abc".repeat(10)}|`);
});

for (const ticks of [false, true]) {
  // Under emulation, a program that prints is slower than the pause after Escape.
  const needs = ticks ? ["a native Deno"] : [];
  test(`readKeys takes no Escape for Alt${ticks ? ", while it prints" : ""}`, {
    needs,
  }, async () => {
    await using program = denoScreen(`
      const keys = tty.readKeys({ onStart: () => console.log("ready") });
      const seen = [];
      if (${ticks}) setInterval(() => console.log("ready"), 5);
      for await (const { key } of keys) if (seen.push(key) === 7) break;
      console.log(seen.join());
      Deno.exit();`);
    await program.waitFor("ready");
    await program.press("Escape");
    await program.press("x");
    await program.type("\x1b[A\x1b");
    await program.press("ArrowUp");
    await program.waitFor("Escape,x,Escape,[,A,Escape,ArrowUp");
  });
}

test("paste is marked only if the program asks", PACED, async () => {
  await using plain = await startRecorder();
  await plain.paste("a\nb\r\nc");
  assertEquals(await plain.reads(), ["a\rb\rc"]);
  await using marked = await startRecorder("\x1b[?2004h");
  await assertRejects(
    () => marked.paste("\x1b[201~"),
    RangeError,
    "end the paste",
  );
  await marked.paste("a\nb");
  assertEquals(await marked.reads(), ["\x1b[200~a\rb\x1b[201~"]);
});

test("a line that the kernel would cut is refused", async () => {
  await using program = shell("exec cat");
  await assertRejects(
    () => program.paste("x".repeat(10_000)),
    RangeError,
    "canonical",
  );
});

test("a click follows the mouse modes", PACED, async () => {
  const size = { rows: 24, columns: 300 };
  for (
    const [modes, column, expected] of [
      ["1000;1006h", 250, ["\x1b[<0;250;2M", "\x1b[<0;250;2m"]],
      ["1002h", 200, ['\x1b[M \xe8"', '\x1b[M#\xe8"']],
      ["9h", 1, ['\x1b[M !"']],
      ["1000h", 250, "end at row and column 223"],
      ["1006h", 1, "has not turned on mouse reports"],
      ["1000;1016h", 1, "in pixels"],
      ["1000h", 301, "from 1 to 300"],
    ]
  ) {
    await using program = await startRecorder(`\x1b[?${modes}`, { size });
    const click = () => program.click({ row: 2, column });
    const isRefused = typeof expected === "string";
    await (isRefused ? assertRejects(click, Error, expected) : click());
    assertEquals(await program.reads(), isRefused ? [] : expected);
  }
});

test("a bad key is refused, and nothing is sent", PACED, async () => {
  await using program = await startRecorder();
  for (
    const key of [
      "",
      "enter",
      "Up",
      "Ctrl+c",
      "Control+",
      "constructor",
      "\r",
      "Shift+Enter",
      "Pause",
    ]
  ) {
    await assertRejects(
      () => program.press(key),
      RangeError,
      JSON.stringify(key),
    );
  }
  for (const call of ["press", "type", "paste", "click"]) {
    await assertRejects(() => program[call](1), TypeError);
  }
  const signal = AbortSignal.abort(new Error("given up"));
  await assertRejects(() => program.type("a", { signal }), Error, "given up");
  assertEquals(await program.reads(), []);
});

test("a key after the exit says how the program ended", async () => {
  await using program = shell("exit 3");
  await program.status;
  await assertRejects(
    () => program.press("a"),
    Deno.errors.BrokenPipe,
    "code 3",
  );
});
