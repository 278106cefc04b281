// Part of `deno task test:package`: programs that were written for a release still type-check.

import { assert } from "@std/assert";
import { DENO, output, repoPath, run, tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

const RELEASES = ["a66e0bf", "4087aa7", "a405842"];

/** JSR may be out of reach, so the two functions that the examples take from it are declared here. */
const FROM_JSR = `
  export declare function assertEquals<T>(actual: T, expected: T): void;
  export declare function download(options: { url: URL }): Promise<string>;`;

const CONFIG = {
  imports: {
    "@std/assert": "./jsr.ts",
    "@denosaurs/plug": "./jsr.ts",
    "@xterm/xterm": "npm:@xterm/xterm@5.5.0",
  },
  compilerOptions: { strict: true, noImplicitOverride: true },
  unstable: ["raw-imports"],
};

const IN_REPO = { cwd: repoPath("") };

/** Puts a release's examples beside the working tree's source, and gives their paths. */
async function layOut(release, cwd) {
  const { code } = await run("git", ["cat-file", "-e", release], IN_REPO);
  assert(code === 0, `No commit ${release}: run git fetch --unshallow`);
  Deno.mkdirSync(cwd);
  await output("cp", ["-R", "mod.ts", "ffi", "src", cwd], IN_REPO);
  const archive = `${cwd}/examples.tar`;
  await output("git", ["archive", "-o", archive, release, "examples"], IN_REPO);
  await output("tar", ["-xf", archive], { cwd });
  Deno.writeTextFileSync(`${cwd}/deno.json`, JSON.stringify(CONFIG));
  Deno.writeTextFileSync(`${cwd}/jsr.ts`, FROM_JSR);
  const files = await output("tar", ["-tf", archive]);
  return files.split("\n").filter((file) => file.endsWith(".ts"));
}

for (const release of RELEASES) {
  test(`the examples of ${release} type-check`, { seconds: 300 }, async () => {
    const cwd = tempPath(release);
    const examples = await layOut(release, cwd);
    assert(examples.length >= 8);
    await output(DENO, ["check", ...examples], { cwd });
  });
}
