// A newcomer's first mistakes. Each message says what went wrong, and what to do next.
import { assertMatch } from "@std/assert";
import { DENO, denoRun, run, script, specifier } from "../support/programs.ts";
import { test } from "../support/test.ts";

const AS_NOBODY = `const { slave, name } = pty.openPty();
  const { seteuid } = Deno.dlopen("libc.so.6", { seteuid: { parameters: ["u32"], result: "i32" } }).symbols;
  seteuid(65534);`;

const MISTAKES = {
  "no --allow-ffi": ["tty.rawMode()", /C library: run with --allow-ffi/, []],
  "paths after --allow-ffi": [
    "tty.rawMode()",
    /with no list of paths after it/,
    ["--allow-ffi=."],
  ],
  "stdin piped": [
    "tty.rawMode()",
    /stdin is a pipe or a file; check isatty first, or .* openTerminal\(\)/,
  ],
  "no terminal": [
    "await tty.readPassword()",
    /no controlling terminal; start it from one .* pass { fd: Deno.stdin }/,
  ],
  "Windows": [
    `Deno.build = { ...Deno.build, os: "windows" }; (await import(${
      specifier("mod.ts")
    })).rawMode()`,
    /windows .* is not supported.* run the program in WSL/,
  ],
  "a flag as the timing": [
    "tty.tcsetattr(0, tty.ECHO, new tty.Termios())",
    /not one of TCSANOW.*a flag such as ECHO goes in the settings/,
  ],
  "a flag as a name": [
    "new tty.Termios().get(tty.ECHO)",
    /names are strings in capitals/,
  ],
  "swapped arguments": [
    "tty.tcsetattr(0, new tty.Termios(), tty.TCSANOW)",
    /not a Termios.*order of the arguments/,
  ],
  "a path as a descriptor": [
    'tty.tcgetattr("/dev/tty")',
    /open a path with openTerminal\(path\)/,
  ],
  "a command line as a program": [
    'pty.spawnPty("ls -l")',
    /arguments go in the option args/,
  ],
};

for (const [name, [code, message, permissions]] of Object.entries(MISTAKES)) {
  test(name, async () => {
    const { stderr } = await run(DENO, denoRun(script(code), permissions), {
      detached: true,
    });
    assertMatch(stderr, message);
  });
}

test(
  "a terminal that the user may not open",
  { needs: ["Linux", "root"] },
  async () => {
    const { stderr } = await run(
      DENO,
      denoRun(
        script(
          `${AS_NOBODY} try { tty.openTerminal(name) } finally { seteuid(0) }`,
        ),
      ),
    );
    assertMatch(stderr, /for this user; join the group that owns it/);
  },
);
