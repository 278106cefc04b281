// Each case states its result, and where there is a kernel to ask, is played on it too.

import { assertEquals } from "@std/assert";
import { ABIS, LineDiscipline, Termios } from "../../mod.ts";
import { fromLatin1, latin1 } from "../support/bytes.ts";
import { has, test } from "../support/test.ts";
import { canInject, playOnKernel, playOnOurs } from "./scripts.ts";

const RUB = "\b \b";
const write = (text) => ["W", 0, latin1(text)];
const read = (max = 4096) => ["R", max];
const flow = (action) => ["X", action];

// name, settings, steps (text is typed; an object changes settings), output, reads and signals
const CASES = [
  [
    "one line for each read",
    {},
    ["a\rb\r", read(), read(), read()],
    "a\r\nb\r\n",
    "a\n",
    "b\n",
  ],
  [
    "partial reads",
    {},
    ["abc\r", read(2), read(1), read()],
    "abc\r\n",
    "ab",
    "c",
    "\n",
  ],
  [
    "EOF in mid-line and at its start",
    {},
    ["ab\x04\x04", read(), read()],
    "ab",
    "ab",
    "",
  ],
  [
    "an EOF goes with the read that fits exactly",
    {},
    ["ab\x04", read(2), read()],
    "ab",
    "ab",
  ],
  [
    "erase, word erase and kill",
    {},
    ["a b_c.\x17\x7f\x15z\r", read()],
    `a b_c.${RUB.repeat(6)}z\r\n`,
    "z\n",
  ],
  ["a tab after a prompt", {}, [write("ab> "), "x\t\x7f"], "ab> x\t\b\b\b"],
  [
    "a control character takes two columns",
    {},
    ["\x01\t\x7f\x7f"],
    `^A\t\b\b\b\b\b\b${RUB}${RUB}`,
  ],
  [
    "IUTF8 erases a whole character",
    { IUTF8: true },
    ["a\xd0\xb6\x7f\r", read()],
    `a\xd0\xb6${RUB}\r\n`,
    "a\n",
  ],
  ["ECHOPRT", { ECHOPRT: true }, ["abc\x7f\x7fd"], "abc\\cb/d"],
  ["kill without ECHOKE", { ECHOKE: false }, ["ab\x15"], "ab^U\r\n"],
  [
    "quote and reprint",
    {},
    ["\x16\x03\x12\r", read()],
    "^\b^C^R\r\n^C\r\n",
    "\x03\n",
  ],
  [
    "a disabled key is plain, and so is NUL",
    { VINTR: null },
    ["\x03\0\r", read()],
    "^C^@\r\n",
    "\x03\0\n",
  ],
  [
    "a signal flushes",
    {},
    ["a\rb\x03", read(), "\x1c\x1a"],
    "a\r\nb^C^\\^Z",
    "SIGINT",
    "SIGQUIT",
    "SIGTSTP",
  ],
  ["NOFLSH", { NOFLSH: true }, ["a\x03\r", read()], "a^C\r\n", "SIGINT", "a\n"],
  ["STOP holds echo and writes", {}, [
    "\x13a",
    write("lost"),
    "\x11",
    write("b"),
  ], "ab"],
  [
    "output processing",
    { TABDLY: "TAB3", ONOCR: true },
    [write("\rab\tc\n\r")],
    "ab      c\r\n",
  ],
  [
    "PARMRK doubles 0xff",
    { PARMRK: true, ECHO: false },
    ["\xff\r", read()],
    "",
    "\xff\xff\n",
  ],
  [
    "a line holds 4096 bytes",
    { ECHO: false },
    [`${"x".repeat(5000)}\r`, read(8192)],
    "",
    `${"x".repeat(4095)}\n`,
  ],
  [
    "leaving ICANON keeps an unfinished line",
    {},
    ["a\rb", { ICANON: false }, read()],
    "a\r\nb",
    "a\nb",
  ],
  [
    "entering ICANON makes a line of what is queued",
    { ICANON: false },
    ["ab", { ICANON: true }, read(), read()],
    "ab",
    "ab",
  ],
  ["entering ICANON with nothing queued invents no EOF", { ICANON: false }, [{
    ICANON: true,
  }, read()], ""],
  // Where Linux is not what the manual leads one to expect.
  [
    "a queued EOF reads as NUL outside ICANON",
    {},
    ["a\x04", { ICANON: false }, read()],
    "a",
    "a\0",
  ],
  [
    "a last NUL counts as EOF on entering ICANON",
    { ICANON: false },
    ["a\0", { ICANON: true }, read()],
    "a^@",
    "a",
  ],
  [
    "outside ICANON a typed NL echoes as ^J",
    { ICANON: false },
    ["\n\r"],
    "^J\r\n",
  ],
  ["a KILL that is also WERASE erases a word", { VKILL: "^W", IEXTEN: false }, [
    "a b\x17",
  ], `a b${RUB}`],
  ["TCOON does not release held echo", {}, [flow(0), "a", flow(1)], ""],
  ["TCIOFF sends nothing while TCOOFF holds", {}, [
    flow(0),
    flow(2),
    flow(1),
    flow(3),
  ], "\x11"],
  [
    "under EXTPROC a lone EOF is an end",
    { EXTPROC: true },
    ["\x04", read(), "a\x04", read()],
    "",
    "",
    "a\x04",
  ],
  [
    "under EXTPROC an EOF after 64 bytes is dropped",
    { EXTPROC: true },
    [`${"x".repeat(64)}\x04`, read()],
    "",
    "x".repeat(64),
  ],
];

function toScript(abi, changes, steps) {
  let settings = Termios.sane(abi).set({
    IXANY: false,
    ECHOK: true,
    ...changes,
  });
  if (settings.has("OXTABS") && !("TABDLY" in changes)) {
    settings.set({ OXTABS: false });
  }
  return [
    ["N", 0],
    ["S", 0, settings],
    ...steps.map((step) => {
      if (typeof step === "string") return ["T", 0, latin1(step)];
      return Array.isArray(step)
        ? step
        : ["S", 0, settings = settings.clone().set(step)];
    }),
  ];
}

function summary(transcript) {
  const result = [""];
  for (
    const [, kind, hex] of transcript.join("").matchAll(
      / (output|read|SIG\w+)=?(\w*)/g,
    )
  ) {
    const text = fromLatin1(Uint8Array.fromHex(hex));
    if (kind === "output") result[0] += text;
    else result.push(kind === "read" ? text : kind);
  }
  return result;
}

const askKernel = has("Linux") && has("a C compiler") && await canInject();

for (const [name, changes, steps, ...expected] of CASES) {
  test(name, async () => {
    for (const abi of Object.values(ABIS)) {
      if (
        !Object.keys(changes).every((setting) => new Termios(abi).has(setting))
      ) continue;
      assertEquals(
        summary(playOnOurs(toScript(abi, changes, steps))),
        expected,
        abi.os,
      );
    }
    if (askKernel) {
      assertEquals(
        summary(
          (await playOnKernel([toScript(ABIS.linux, changes, steps)]))[0],
        ),
        expected,
        "kernel",
      );
    }
  });
}

test("with no settings it erases whole characters, and takes strings", {
  needs: ["Linux"],
}, () => {
  const tty = new LineDiscipline();
  assertEquals(tty.receive("café\x7fe\r"), 8);
  assertEquals(new TextDecoder().decode(tty.tryRead()), "cafe\n");
  tty.takeOutput();
  assertEquals([tty.write("ж"), tty.takeOutput()], [
    2,
    Uint8Array.of(0xd0, 0xb6),
  ]);
  assertEquals(Termios.sane().get("IUTF8"), false);
});

test("a write is taken whole while onOutput makes room", () => {
  let shown = 0;
  const tty = new LineDiscipline(undefined, {
    onOutput: () => shown += tty.takeOutput().length,
  });
  assertEquals([tty.write("x".repeat(200_000)), shown], [200_000, 200_000]);
});
