// These run on the oldest Deno too.

import { assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { DENO, repoPath, run } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { startServer, taskArguments } from "./servers.ts";

const FILES = {
  web: ["/xterm.js", "/xterm.css", "/src/discipline/mod.ts"],
  terminal: ["/xterm.js", "/xterm.css", "/fit.js", "/widths.js", "/page.js"],
};

for (const [task, paths] of Object.entries(FILES)) {
  test(
    `deno task ${task} serves its files, on a free port if the usual one is busy`,
    {
      seconds: 120,
    },
    async () => {
      await using first = await startServer(task, []);
      await using second = await startServer(task, []);
      assertNotEquals(first.url.port, second.url.port);
      for (const path of [second.url, ...paths]) {
        const response = await fetch(new URL(path, second.url));
        await response.text();
        assertEquals(response.status, 200, `${path}`);
      }
      const args = [...taskArguments(task), first.url.port];
      const { code, stderr } = await run(DENO, args, { cwd: repoPath("") });
      assertEquals(code, 1);
      assertMatch(stderr, /^Cannot listen on port \d+: .*\n$/);
    },
  );
}
