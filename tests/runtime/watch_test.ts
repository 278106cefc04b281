import { assert, assertEquals } from "@std/assert";
import { RESTART_WAIT_MS } from "../../src/runtime/watch.ts";
import {
  DENO,
  denoRun,
  output,
  script,
  specifier,
} from "../support/programs.ts";
import { saveUntil, start } from "../support/session.ts";
import { test } from "../support/test.ts";

const IMPORT = `import { isWatching } from ${
  specifier("src/runtime/watch.ts")
};`;

test("a program's own --watch argument is not Deno's", async () => {
  const args = denoRun(script(`${IMPORT} console.log(isWatching())`));
  assertEquals(await output(DENO, [...args, "--watch"]), "false\n");
});

test(
  "on a save, --watch calls SIGTERM listeners, and restarts before our wait is over",
  {
    needs: ["the main run"],
  },
  async () => {
    const path = script(`${IMPORT}
    Deno.addSignalListener("SIGTERM", () => {
      console.log("heard");
      setTimeout(() => console.log("too late"), ${RESTART_WAIT_MS});
    });
    addEventListener("unload", () => console.log("unload"));
    setInterval(() => {}, 1e6);
    console.log("watching", isWatching(), Deno.pid);`);
    await using session = start(
      DENO,
      denoRun(path, ["--allow-ffi", "--watch"]),
    );
    const started = `watching true ${session.terminal.pid}`;
    await session.expect(started);
    await saveUntil(path, session.expect("heard"));
    const { before } = await session.expect(started);
    assert(before.includes("unload") && !before.includes("too late"), before);
  },
);
