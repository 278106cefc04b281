import { assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { recipe, recipeArguments, startRecipe } from "../support/manual.ts";
import { DENO, run } from "../support/programs.ts";
import { eventually, start } from "../support/session.ts";
import { test } from "../support/test.ts";

const OWN_TERMINAL = { needs: ["TIOCGSID", "Linux"] };
const LINE = recipe("docs/keys.md", "readLine");
const QUESTION = recipe("docs/keys.md", "Overwrite?");

const untilRaw = ({ terminal }) =>
  eventually(() => !tcgetattr(terminal).get("ICANON"));

const piped = (input, code) =>
  run("sh", ["-c", '"$@"; cat', "sh", DENO, ...recipeArguments(code)], {
    input,
  });

test("the recipe for a line edits, takes a default, and ends on Ctrl-D", async () => {
  for (
    const [keys, shown, code] of [
      ["prüx\x7ff\r", "prüf", 0],
      ["\r", "staging", 0],
      ["\x04", undefined, 1],
    ]
  ) {
    await using session = startRecipe(LINE);
    await session.expect("[staging]: ");
    await session.send(keys);
    const target = /Deploying to (.*)\./.exec(await session.rest())?.[1];
    assertEquals([target, (await session.terminal.status).code], [shown, code]);
  }
});

test("the recipe for a line is not answered by a stray Enter", async () => {
  await using session = startRecipe(LINE);
  await session.send("\r");
  await session.expect("[staging]: ");
  await session.send("live\r");
  assertEquals((await session.expect(/Deploying to (.*)\./))[1], "live");
});

test("the recipe for a line reads a pipe, and leaves the rest", async () => {
  const { stdout } = await piped("prüf\r\nrest\n", LINE);
  assertEquals(stdout, "Deploying to prüf.\nrest\n");
});

test("the recipe for a password from a pipe leaves the rest", async () => {
  const code = `${
    recipe("docs/passwords.md", "$TOKEN")
  } console.log(token, ".");`;
  assertEquals((await piped("abc\nrest\n", code)).stdout, "abc .\nrest\n");
});

test("Ctrl-C ends each recipe that waits", OWN_TERMINAL, async () => {
  for (
    const [code, ready, signal] of [
      [LINE, (session) => session.expect("[staging]: "), "SIGINT"],
      [QUESTION, untilRaw, "SIGINT"],
      [recipe("docs/keys.md", "await readKey();"), untilRaw, "SIGINT"],
      [recipe("docs/keys.md", "of readKeys())"), untilRaw, null],
      [
        recipe("docs/passwords.md", "readPassword()"),
        (session) => session.expect("Password: "),
        "SIGINT",
      ],
    ]
  ) {
    await using session = startRecipe(code);
    await ready(session);
    await session.send("\x03");
    assertEquals((await session.terminal.status).signal, signal);
    assertEquals(tcgetattr(session.terminal).get("ECHO"), true);
  }
});

test("the recipe for a question is not answered by what was typed before it", async () => {
  await using session = start(DENO, recipeArguments(QUESTION));
  await session.send("y");
  await untilRaw(session);
  // The mode starts just before the flush, so one key could be lost.
  const typing = setInterval(() => session.send("n").catch(() => {}), 20);
  const { code } = await session.terminal.status;
  clearInterval(typing);
  assertEquals(code, 1);
});
