// interface.txt records the public interface, so that a change to it shows in review.
// After one, run `deno task test tests/package/interface_test.ts -- --update`.

import { assertEquals } from "@std/assert";
import { Termios } from "../../mod.ts";
import { DENO, output, repoPath, tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { ENTRIES, SOURCES } from "./graph.ts";

const SNAPSHOT = repoPath("tests/package/interface.txt");

/** `deno doc` on a copy with no comments prints the declarations alone. */
async function declarations() {
  for (const file of SOURCES) {
    const copy = tempPath(`bare/${file}`);
    Deno.mkdirSync(copy.replace(/[^/]*$/, ""), { recursive: true });
    Deno.writeTextFileSync(
      copy,
      Deno.readTextFileSync(repoPath(file)).replace(
        /^ *\/\*\*[^]*?\*\/\n/gm,
        "",
      ),
    );
  }
  const lines = [];
  for (const [name, file] of ENTRIES) {
    const printed = await output(DENO, [
      "doc",
      "--no-config",
      tempPath(`bare/${file}`),
    ]);
    const entries = printed.split(/^Defined in .*$/m).map((entry) =>
      entry.trim().replace(/\n+/g, "\n").replace(/: file:.*/, "")
    );
    lines.push(`# ${name}`, ...entries.filter(Boolean).sort());
  }
  // `deno doc` leaves out an accessor that has both a getter and a setter.
  lines.push(
    "# Termios.prototype",
    ...Object.getOwnPropertyNames(Termios.prototype).sort(),
  );
  return `${lines.join("\n")}\n`;
}

test(
  "the public interface is the one in interface.txt",
  { seconds: 120 },
  async () => {
    const now = await declarations();
    if (Deno.args.includes("--update")) Deno.writeTextFileSync(SNAPSHOT, now);
    assertEquals(now.split("\n"), Deno.readTextFileSync(SNAPSHOT).split("\n"));
  },
);
