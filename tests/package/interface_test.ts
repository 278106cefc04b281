// The public interface is frozen: lines may be added to interface.txt, and none may change.
// After adding to it, run `deno task test tests/package/interface_test.ts -- --update`.

import { assertEquals } from "@std/assert";
import { DENO, output, repoPath } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { ENTRIES } from "./graph.ts";

const SNAPSHOT = repoPath("tests/package/interface.txt");

test(
  "the public interface is the one in interface.txt",
  { seconds: 120 },
  async () => {
    let now = "";
    for (const [name, file] of ENTRIES) {
      const printed = await output(DENO, ["doc", repoPath(file)]);
      now += `# ${name}\n${printed}\n`;
    }
    if (Deno.args.includes("--update")) Deno.writeTextFileSync(SNAPSHOT, now);
    assertEquals(now.split("\n"), Deno.readTextFileSync(SNAPSHOT).split("\n"));
  },
);
