// Every example in the docs and the JSDoc is type-checked. One that is not
// marked `ignore`, for needing a person or a device, is run too.

import { assert, assertEquals } from "@std/assert";
import { existsSync } from "node:fs";
import config from "../../deno.json" with { type: "json" };
import { JSR_STAND_INS } from "../support/manual.ts";
import { DENO, output, repoPath, tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { ENTRIES, filesUnder, SOURCES } from "./graph.ts";

const PAGES = ["README.md", ...filesUnder("docs", /\.md$/)];
const read = (file) => Deno.readTextFileSync(repoPath(file));

const examples = [...PAGES, ...SOURCES].flatMap((file) =>
  Array.from(
    read(file).replace(/^ *\* ?/gm, "").matchAll(
      /^```ts( ignore)?\n([^]*?)^```/gm,
    ),
    ([, ignore, code], index) => {
      const path = tempPath(`${file.replaceAll("/", "-")}-${index}.ts`);
      Deno.writeTextFileSync(path, code);
      return { path, runs: ignore === undefined };
    },
  )
);

const imports = Object.fromEntries(
  ENTRIES.map((
    [name, file],
  ) => [config.name + name.slice(1), `file://${repoPath(file)}`]),
);
Deno.writeTextFileSync(
  tempPath("deno.json"),
  JSON.stringify({ imports: { ...imports, ...JSR_STAND_INS } }),
);
const cwd = tempPath("");

test("every example type-checks", { seconds: 120 }, async () => {
  assert(examples.length > 60);
  await output(DENO, ["check", ...examples.map(({ path }) => path)], { cwd });
});

test(
  "the examples that need no person and no device run, with --allow-ffi alone",
  { seconds: 120 },
  async () => {
    const runnable = examples.filter(({ runs }) => runs);
    assert(runnable.length > 30);
    for (const { path } of runnable) {
      await output(DENO, ["run", "--allow-ffi", path], { cwd });
    }
  },
);

test("every link between files leads to one that is published", () => {
  const published = config.publish.include.map(repoPath);
  const isPublished = ({ pathname }) =>
    published.some((path) => pathname.startsWith(path));
  const broken = PAGES.flatMap((page) =>
    Array.from(
      read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g),
      ([, target]) => new URL(target, `file://${repoPath(page)}`),
    )
      .filter((url) => !existsSync(url) || !isPublished(url))
  );
  assertEquals(broken.map(String), []);
});
