import { assert, assertEquals, assertThrows } from "@std/assert";
import { tcsetwinsize } from "../../mod.ts";
import { spawnScreen } from "../../src/screen/mod.ts";
import { libcWidth, SAMPLES } from "../examples/widths.ts";
import { test } from "../support/test.ts";
import { shell, showing } from "./programs.ts";

test("a screen has cells, a cursor and a title, and never changes", async () => {
  await using program = showing(
    "\x1b]2;named\x07\x1b[?25l\x1b[1;3;4;7;31;48;2;1;2;255m語\x1b[me\u0301   \n  end",
  );
  const screen = await program.waitFor("end");
  await program.type("more\n".repeat(30));
  program.resize({ rows: 3, columns: 4 });
  await program.waitFor("more");
  assertEquals(screen.lines, ["語e\u0301", "  end", ...Array(22).fill("")]);
  assertEquals(screen.cursor, { row: 2, column: 6, visible: false });
  assertEquals(screen.title, "named");
  const flags = (on) => ({ bold: on, italic: on, underline: on, inverse: on });
  assertEquals(screen.cell(1, 1), {
    text: "語",
    foreground: 1,
    background: "#0102ff",
    ...flags(true),
  });
  assertEquals(screen.cell(24, 80), {
    text: " ",
    foreground: null,
    background: null,
    ...flags(false),
  });
  assertEquals([2, 3].map((at) => screen.cell(1, at).text), ["", "e\u0301"]);
  assertThrows(() => screen.cell(0, 1), RangeError, "from 1 to 24");
  assertThrows(() => screen.cell(1, 81), RangeError, "from 1 to 80");
});

test(
  "cells are counted as libc counts them",
  { needs: ["GNU stty"] },
  async () => {
    for (const sample of [...SAMPLES, "\u0600\u0661"]) {
      await using program = showing(`${sample}|`);
      const { cursor, lines } = await program.waitFor("|");
      assertEquals([lines[0], cursor.column - 2], [
        `${sample}|`,
        await libcWidth(sample),
      ]);
    }
  },
);

test("the screen follows the size, and outlasts the program", async () => {
  const program = shell("stty -echo; echo ready; read line; stty size", {
    size: { rows: 10, columns: 40 },
  });
  assertEquals((await program.waitFor("ready")).lines.length, 10);
  tcsetwinsize(program, { rows: 7, columns: 30 });
  assertEquals((await program.snapshot()).lines.length, 7);
  assertThrows(() => program.resize({ rows: 0, columns: 9 }), RangeError);
  program.resize({ rows: 4, columns: 9 });
  await program.press("Enter");
  await program.status;
  await program[Symbol.asyncDispose]();
  assertEquals((await program.snapshot()).lines, ["ready", "4 9", "", ""]);
  const size = { rows: 65535, columns: 65535 };
  assertThrows(() => spawnScreen("true", { size }), RangeError, "to 2000");
});

test("TERM is the emulator's, unless it is given", async () => {
  for (
    const [options, term] of [[{ clearEnv: true }, "xterm-256color"], [{
      env: { TERM: "vt100" },
    }, "vt100"]]
  ) {
    await using program = shell('echo "$TERM"', options);
    await program.waitFor(term);
  }
});

test("malformed output and huge counts do no harm", async () => {
  const counted = [..."bILMSTZ"].map((last) => `x\x1b[2147483647${last}`);
  await using program = showing(`${counted.join("")}\x1b[1é\x1bcwell`);
  assert((await program.waitFor("well")).text.startsWith("well\n"));
});
