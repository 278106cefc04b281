// What docs/calls.md tells someone who ports from C.

import { assertEquals, assertStringIncludes } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { recipe, startRecipe } from "../support/manual.ts";
import { DENO, run, script } from "../support/programs.ts";
import { eventually, newPtySettings, startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

// Elsewhere a pty's settings do not outlast its program.
const LINUX = { needs: ["Linux"] };

const changes = ({ terminal }) => tcgetattr(terminal).diff(newPtySettings());

const ENDINGS = {
  "q": [(session) => session.send("q"), 0],
  "Ctrl-C": [(session) => session.send("\x03"), 130],
  "SIGTERM": [(session) => session.terminal.kill("SIGTERM"), 143],
};

async function assertEnds(session, ending) {
  const [end, code] = ENDINGS[ending];
  await end(session);
  assertEquals((await session.terminal.status).code, code);
}

for (const ending of ["q", "SIGTERM"]) {
  test(
    `the kilo recipe reads Ctrl-C as a key, and is restored after ${ending}`,
    LINUX,
    async () => {
      await using session = startRecipe(recipe("docs/calls.md", "c.BRKINT"));
      await eventually(() => !tcgetattr(session.terminal).get("ICANON"));
      await session.send("a\x03");
      await session.expect("97\r\n3\r\n");
      await assertEnds(session, ending);
      assertEquals(changes(session), []);
    },
  );
}

const READS = {
  "an awaited read of the terminal": ["{}", "await tty.openTerminal().read"],
  "an awaited read of stdin": ["{}", "await Deno.stdin.read"],
  "a synchronous read with a guardian": [
    "{ signals: false, guardian: true }",
    "Deno.stdin.readSync",
  ],
};

for (const [name, [options, read]] of Object.entries(READS)) {
  for (const ending of ["Ctrl-C", "SIGTERM"]) {
    test(
      `${ending} ends ${name}, and the terminal is restored`,
      LINUX,
      async () => {
        await using session = startScript(`
        tty.cbreakMode(0, ${options});
        console.log("reading");
        ${read}(new Uint8Array(1));`);
        await session.expect("reading");
        await assertEnds(session, ending);
        await eventually(() => changes(session).length === 0);
      },
    );
  }
}

test("a test with sanitizeResources is blamed for libc, unless libc() came first", async () => {
  const outcome = (first) => {
    const file = script(`${first}
      Deno.test({ name: "a call", sanitizeResources: true, fn: () => void tty.isatty(0) });`);
    return run(DENO, [
      "test",
      "--no-config",
      "--no-check",
      "--allow-ffi",
      file,
    ]);
  };
  assertStringIncludes((await outcome("")).stdout, "dynamic library");
  assertEquals((await outcome("ffi.libc();")).code, 0);
});
