// The port's tests, and usb_checks.ts, on a model of each kind of USB driver.
import { assertEquals } from "@std/assert";
import {
  compile,
  DENO,
  repoPath,
  run,
  script,
  specifier,
} from "../support/programs.ts";
import { test } from "../support/test.ts";

const OPTIONS = {
  needs: ["Linux", "a C compiler", "the main run"],
  seconds: 240,
};

for (const driver of ["acm", "ftdi", "plain"]) {
  test(`ports work on a model of the ${driver} driver`, OPTIONS, async () => {
    // Like libc, it must stay loaded at the exit, when a cancelled thread may still be in it.
    const flags = [
      "-shared",
      "-fPIC",
      "-Wl,-z,nodelete",
      `-DDRIVER="${driver}"`,
    ];
    const library = await compile(repoPath("tests/serial/usb_model.c"), flags);
    const load = `import { useLibrary } from ${
      specifier("ffi/mod.ts")
    }; useLibrary(${JSON.stringify(library)});`;
    const map = Deno.env.get("TERMIOS_TEST_IMPORT_MAP");
    const runOn = (files, env) =>
      run(DENO, [
        ...["test", "-A", "--no-check", "--preload", script(load)],
        ...map === undefined ? [] : [`--import-map=${map}`],
        ...files.map((file) => `tests/serial/${file}.ts`),
      ], {
        cwd: repoPath(""),
        env: { TERMIOS_TEST_DRIVER: driver, TERMIOS_TEST_LOAD: load, ...env },
      });
    const results = await Promise.all([
      runOn(["port_test", "web_test"]),
      runOn(["usb_checks"], { TERMIOS_TEST_MODEM_LINES: "1" }),
    ]);
    for (const { code, stdout, stderr } of results) {
      assertEquals(code, 0, stdout + stderr);
    }
  });
}
