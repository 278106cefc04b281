// Part of `deno task test:package`: the programs in the last release's manual still type-check.

import { assert } from "@std/assert";
import config from "../../deno.json" with { type: "json" };
import { DENO, output, repoPath, run } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { ENTRIES } from "./graph.ts";
import { newProject } from "./projects.ts";

const RELEASE = "cb8911f";
const IN_REPO = { cwd: repoPath("") };
const git = (...args) => output("git", args, IN_REPO);

/** The manual is the README, the pages and the doc comments. */
async function programsOfManual() {
  const { code } = await run("git", ["cat-file", "-e", RELEASE], IN_REPO);
  assert(code === 0, `No commit ${RELEASE}: run git fetch --unshallow`);
  const published = ["README.md", "docs", "mod.ts", "ffi", "src"];
  const found = await git("grep", "-l", "```ts", RELEASE, "--", ...published);
  const programs = {};
  for (const object of found.trim().split("\n")) {
    const text = (await git("show", object)).replace(/^ *\* ?/gm, "");
    const blocks = text.matchAll(/^```ts(?: ignore)?\n([^]*?)^```/gm);
    for (const { 1: program, index } of blocks) {
      programs[`${object.replace(/\W/g, "-")}-${index}.ts`] = program;
    }
  }
  return programs;
}

test(
  `the programs in the manual of ${RELEASE} type-check`,
  { seconds: 300 },
  async () => {
    const programs = await programsOfManual();
    assert(Object.keys(programs).length > 60);
    const imports = Object.fromEntries(
      ENTRIES.map((
        [name, file],
      ) => [config.name + name.slice(1), `file://${repoPath(file)}`]),
    );
    const cwd = newProject(RELEASE, { ...programs, "deno.json": { imports } });
    await output(DENO, ["check", ...Object.keys(programs)], { cwd });
  },
);
