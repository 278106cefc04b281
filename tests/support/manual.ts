// Running the manual's recipes as they are printed.

import config from "../../deno.json" with { type: "json" };
import { DENO, denoRun, repoPath, specifier, tempPath } from "./programs.ts";
import { start } from "./session.ts";

/** What the manual imports from JSR, which not every machine reaches. */
export const JSR_STAND_INS = {
  "jsr:@std/streams@1/text-line-stream": import.meta.resolve(
    "./adapters/text_line_stream.ts",
  ),
};

let files = 0;

/** The one example on a page that holds this text. */
export function recipe(page, text) {
  const blocks = Deno.readTextFileSync(repoPath(page))
    .matchAll(/^```ts.*\n([^]*?)^```/gm);
  const found = Array.from(blocks, ([, code]) => code)
    .filter((code) => code.includes(text));
  if (found.length === 1) return found[0];
  throw new Error(`${found.length} examples in ${page} hold ${text}`);
}

/** A program in `examples/` that takes a port, in the form of a recipe. */
export const portExample = (name) =>
  Deno.readTextFileSync(repoPath(`examples/${name}.ts`))
    .replace("../src/serial/mod.ts", "@ttykit/termios/serial")
    .replace("Deno.args[0]", '"/dev/ttyUSB0"');

/** Arguments for DENO that run an example. `port` takes the place of the device that it names. */
export function recipeArguments(code, port = undefined) {
  const path = tempPath(`recipe-${files++}.ts`);
  const local = code
    .replace(/"\/dev\/tty\w+"/, () => JSON.stringify(port))
    .replace(/jsr:[^"]+/g, (name) => JSR_STAND_INS[name])
    .replace(
      /"@ttykit\/termios(.*?)"/g,
      (_, entry) => specifier(config.exports[`.${entry}`]),
    );
  Deno.writeTextFileSync(path, local);
  return denoRun(path);
}

/** Runs an example on a pty. */
export const startRecipe = (code, port) =>
  start(DENO, recipeArguments(code, port));
