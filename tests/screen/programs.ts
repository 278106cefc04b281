// Programs for the screen's tests to drive.

import { spawnScreen } from "../../src/screen/mod.ts";
import { DENO, denoRun, script } from "../support/programs.ts";

export const shell = (code, options = {}) =>
  spawnScreen("sh", { args: ["-c", code], ...options });

/** Prints a text, and then waits. */
export const showing = (text, options = {}) =>
  spawnScreen("sh", {
    args: ["-c", 'stty -echo; printf %s "$0"; exec cat', text],
    ...options,
  });

export const denoScreen = (code, options = {}) =>
  spawnScreen(DENO, { args: denoRun(script(code), ["-A"]), ...options });

/** A raw program that first prints `setUp`. `reads()` gives what each read got since the last call. */
export async function startRecorder(setUp = "", options = {}) {
  const program = denoScreen(
    `Deno.stdin.setRaw(true);
    const print = (text) => Deno.stdout.writeSync(new TextEncoder().encode(text));
    print(${JSON.stringify(`${setUp}ready`)});
    const buffer = new Uint8Array(4096);
    const reads = [];
    for (let count; count = Deno.stdin.readSync(buffer);) {
      const got = String.fromCharCode(...buffer.subarray(0, count));
      if (got === "\\xff") print("<" + btoa(JSON.stringify(reads.splice(0))) + ">");
      else reads.push(got);
    }`,
    options,
  );
  await program.waitFor("ready");
  program.reads = async () => {
    await program.write(Uint8Array.of(0xff));
    const [, encoded] = /<(\S*?)>$/.exec(await program.readUntil(/<\S*?>/));
    return JSON.parse(atob(encoded));
  };
  return program;
}
