import { assertMatch } from "@std/assert";
import { compile, DENO, repoPath, tempPath } from "../support/programs.ts";
import { start } from "../support/session.ts";
import { test } from "../support/test.ts";

test("examples/plug.ts sends calls through the library that plug hands it", {
  needs: ["Linux", "a C compiler"],
}, async () => {
  const source = tempPath("shim.c");
  Deno.writeTextFileSync(
    source,
    `#include <stdlib.h>
    #include <termios.h>
    int tcgetattr(int fd, struct termios *t) { cfmakeraw(t); t->c_cc[VMIN] = 42; return 0; }
    int ioctl(int fd, unsigned long request, struct termios *t) { return tcgetattr(fd, t); }`,
  );
  const shim = await compile(source, ["-shared", "-fPIC", "-Wl,-Bsymbolic"]);
  const map = Deno.env.get("TERMIOS_TEST_IMPORT_MAP");
  await using session = start(DENO, [
    "run",
    "-A",
    ...map ? [`--import-map=${map}`] : [],
    "examples/plug.ts",
    `file://${shim}`,
  ], { cwd: repoPath("") });
  assertMatch(await session.rest(), /VMIN=42/);
});
