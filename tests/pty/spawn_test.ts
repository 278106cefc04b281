import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import xterm from "npm:@xterm/headless@5.5.0";
import { system } from "../../ffi/libc.ts";
import { toCString } from "../../ffi/memory.ts";
import {
  applySettings,
  tcgetattr,
  tcgetpgrp,
  tcgetsid,
  tcgetwinsize,
  Termios,
} from "../../mod.ts";
import { closeAll } from "../../src/io/syscalls.ts";
import { Child } from "../../src/process/child.ts";
import { resolveCommand } from "../../src/process/command.ts";
import {
  launchDirectly,
  launchThroughDeno,
  launchThroughShell,
} from "../../src/process/launch.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { utf8 } from "../support/bytes.ts";
import { assertFails } from "../support/errors.ts";
import {
  DENO,
  denoRun,
  output,
  printedBy,
  script,
  specifier,
  tempPath,
} from "../support/programs.ts";
import { Session, start, startBash } from "../support/session.ts";
import { test } from "../support/test.ts";

async function printed(command, options) {
  await using child = spawnPty(command, options);
  return await new Response(child.readable).text();
}

function executable(name, content) {
  const path = tempPath(name);
  Deno.writeTextFileSync(path, content, { mode: 0o755 });
  return path;
}

// Linux runs the other systems' ways too.
for (
  const [name, launcher] of Object.entries({
    launchDirectly,
    launchThroughDeno,
    launchThroughShell,
  })
) {
  const needs = name === "launchThroughDeno"
    ? ["Linux", "a native Deno"]
    : ["Linux", "bash"];
  const launched = (program, options) => {
    const pty = openPty();
    try {
      const { status } = new Child(
        launcher(resolveCommand(program, options), pty.name),
      );
      return Object.assign(new Session(pty.master), {
        status,
        [Symbol.asyncDispose]: () => status.finally(pty[Symbol.dispose]),
      });
    } catch (error) {
      pty[Symbol.dispose]();
      throw error;
    }
  };

  test(`${name}: the pty is the controlling terminal`, { needs }, async () => {
    const args = ["-c", 'echo "$0 $PWD $V" >/dev/tty; exec sleep 60', "a  $b"];
    await using child = launched("sh", { args, cwd: "/usr", env: { V: "ж" } });
    await child.expect("a  $b /usr ж");
    await child.send("\x03");
    assertEquals(await child.status, {
      success: false,
      code: 130,
      signal: "SIGINT",
    });
  });

  test(`${name}: the child has default signals, and descriptors 0 to 2 only`, {
    needs: [...needs, "signals 32 and 33"],
  }, async () => {
    const inheritable = system().open(toCString("/dev/null"), 0);
    await using child = launched("sh", {
      args: [
        "-c",
        "ls -1 /proc/$$/fd; yes | head -n1; exec grep -E 'Sig(Blk|Ign)' /proc/self/status",
      ],
    });
    closeAll(inheritable);
    assertMatch(
      (await child.expect(/SigIgn.*\r\n/)).input,
      /^0\r\n1\r\n2\r\ny\r\nSigBlk:\t0+\r\nSigIgn:\t0+\r\n$/,
    );
  });

  test(`${name}: a Ctrl-C that is typed at once ends the program`, {
    needs: name === "launchDirectly" ? [...needs, "vfork"] : needs,
  }, async () => {
    for (let round = 0; round < 5; round++) {
      await using child = launched("sleep", { args: ["60"] });
      const group = tcgetpgrp(child.terminal);
      await child.send("\x03");
      assertEquals([group > 0, (await child.status).signal], [true, "SIGINT"]);
    }
  });

  if (name === "launchThroughShell") continue;
  test(`${name}: a failed exec throws`, { needs: [...needs, "vfork"] }, () => {
    assertFails(
      () => launched(executable("orphan", "#!/no/such/shell\n"), {}),
      "ENOENT",
      "interpreter",
    );
    assertFails(
      () => launched(executable("data", "\x01\x02"), {}),
      "ENOEXEC",
      "/data",
    );
  });
}

test("settings and size are in place before the child starts", async () => {
  const settings = Termios.sane().set({ ECHO: false, VINTR: "^G" });
  const shown = await printed("stty", {
    args: ["-a"],
    settings,
    size: { rows: 31, columns: 101 },
  });
  for (
    const pattern of [
      /rows 31|31 rows/,
      /columns 101|101 columns/,
      /intr = \^G/,
      /\s-echo\s/,
    ]
  ) assertMatch(shown, pattern);
});

test("a resize sends SIGWINCH, and the termios calls work on the process", {
  needs: ["TIOCGSID"],
}, async () => {
  await using session = start("sh", [
    "-c",
    "trap 'stty size; exec cat' WINCH; echo ready; while :; do sleep 0.05; done",
  ]);
  const child = session.terminal;
  await session.expect("ready");
  child.resize({ rows: 50, columns: 132 });
  await session.expect("50 132");
  // bash would outlive a SIGINT that comes as its command ends, so wait for cat.
  await session.send("up\r");
  await session.expect("up\r\nup");
  applySettings(child, tcgetattr(child).set({ VINTR: "q" }));
  assertEquals([tcgetwinsize(child).rows, tcgetpgrp(child), tcgetsid(child)], [
    50,
    child.pid,
    child.pid,
  ]);
  await session.send("q");
  assertEquals((await child.status).signal, "SIGINT");
});

test("bash has job control", { needs: ["bash"] }, async () => {
  await using shell = await startBash();
  await shell.send("sh -c 'echo job $((6 * 7)); exec sleep 60'\r");
  await shell.expect("job 42");
  await shell.send("\x1a");
  await shell.expect(/Stopped[^]*ready> /);
  await shell.send("kill -9 %1; disown; exit 3\r");
  assertEquals((await shell.terminal.status).code, 3);
});

test(
  "a full-screen program draws on an xterm",
  { needs: ["tmux"] },
  async () => {
    const screen = new xterm.Terminal({
      rows: 10,
      cols: 40,
      allowProposedApi: true,
    });
    const line = (row) =>
      screen.buffer.active.getLine(row).translateToString(true);
    await using child = spawnPty("tmux", {
      args: [
        "-S",
        tempPath("tmux"),
        "-f",
        "/dev/null",
        "new-session",
        "-s",
        "demo",
        "head",
        "-n1",
      ],
      env: { TERM: "xterm", TMUX: "" },
      size: { rows: 10, columns: 40 },
    });
    const reader = child.readable.getReader();
    const drawUntil = async (done) => {
      while (!done()) {
        const { value } = await reader.read();
        await new Promise((resolve) => screen.write(value, resolve));
      }
    };
    await drawUntil(() => line(9).startsWith("[demo]"));
    await child.write(utf8("typed"));
    await drawUntil(() => line(0).trim() === "typed");
    assertEquals(screen.buffer.active.type, "alternate");
    await child.write(utf8("\r"));
    assertEquals((await child.status).code, 0);
    screen.dispose();
  },
);

test("arguments, cwd, env and PATH work as in Deno.Command", async () => {
  const tool = executable(
    "tool",
    '#!/bin/sh\nprintf "[%s]" "$@" "$(pwd -P)" "$A" "${HOME-unset}" "$INHERITED"',
  );
  const cwd = tempPath("");
  Deno.env.set("INHERITED", "set at run time");
  for (
    const [command, options] of [
      [tool, { args: ["", " a  b ", "$HOME;*", "'\"ж"] }],
      [new URL(`file://${tool}`), {
        cwd: new URL("file:///usr"),
        env: { A: "x=y", HOME: "" },
      }],
      ["tool", { env: { PATH: `/nowhere:${cwd}` } }],
      ["./tool", { cwd }],
      [tool, { clearEnv: true, env: { A: "only" } }],
    ]
  ) {
    assertEquals(
      await printed(command, options),
      await output(command, options.args ?? [], options),
    );
  }
});

test("a program gets exactly the environment that was asked for, whatever its path", async () => {
  const env = {
    PS1: "> ",
    SHLVL: "7",
    IFS: "x",
    ENV: "/no/such/file",
    T1: "${T0} $(false) `false` \\c 'a' \"b\" #c",
    "-u": "",
    "a name.with ж": "=\t two\nlines ",
    "BASH_FUNC_exec%%": "() { false; }",
  };
  const entries = Object.entries(env).map((pair) => `${pair.join("=")}\n`);
  const settings = Termios.sane().set({ OPOST: false });
  const cwd = tempPath("");
  Deno.mkdirSync(`${cwd}-a=b c`);
  Deno.symlinkSync("/usr/bin/env", `${cwd}-a=b c/env`);
  for (const program of ["/usr/bin/env", "-a=b c/env"]) {
    const options = { cwd, settings, clearEnv: true };
    assertEquals(await printed(program, { ...options, env }), entries.join(""));
    assertEquals(await printed(program, options), "");
  }
});

test("the Deno helper keeps its cache in DENO_DIR", {
  needs: ["Linux", "a native Deno"],
}, async () => {
  const folder = tempPath("helper-cache");
  await printedBy(`
    import { resolveCommand } from ${specifier("src/process/command.ts")};
    import { launchThroughDeno } from ${specifier("src/process/launch.ts")};
    Deno.env.set("DENO_DIR", ${JSON.stringify(folder)});
    launchThroughDeno(resolveCommand("true", {}), pty.openPty().name);`);
  assert(Deno.statSync(folder).isDirectory);
});

test("what cannot be started is named", () => {
  assertFails(
    () => spawnPty("no-such-program"),
    "ENOENT",
    "no-such-program was not found on the PATH",
  );
  assertFails(() => spawnPty("/no/such/program"), "ENOENT", "/no/such/program");
  assertFails(
    () => spawnPty("true", { cwd: "/no/such/folder" }),
    "ENOENT",
    "/no/such/folder",
  );
  assertFails(() => spawnPty("/etc/passwd"), "EACCES", "/etc/passwd");
  assertFails(() => spawnPty("/usr"), "EACCES", "/usr");
  for (
    const options of [
      { args: ["a\0b"] },
      { args: "a" },
      { args: [1] },
      { env: { A: "\0" } },
      { env: { "A=B": "" } },
      { cwd: "" },
    ]
  ) {
    assertThrows(() => spawnPty("true", options), TypeError);
  }
  assertThrows(() => spawnPty(new URL("data:,x")), TypeError, "file URL");
  assertThrows(
    () => spawnPty("true", { size: { rows: -1, columns: 1 } }),
    RangeError,
  );
  assertThrows(
    () => spawnPty("true", { signal: AbortSignal.abort() }),
    DOMException,
  );
});

test("other children inherit no master", { needs: ["Linux"] }, async () => {
  await using _child = spawnPty("cat");
  using _pair = openPty();
  const listing = await output("ls", ["-l", "/proc/self/fd"]);
  assert(
    listing.includes("pipe:") && !/ptmx|pts|pidfd|eventpoll/.test(listing),
    listing,
  );
});

test("the helper survives a bundler that rewrites functions", {
  needs: ["Linux", "the main run"],
}, async () => {
  const main = script(`
    import { resolveCommand } from ${specifier("src/process/command.ts")};
    import { launchThroughDeno } from ${specifier("src/process/launch.ts")};
    const pair = pty.openPty();
    launchThroughDeno(resolveCommand("echo", { args: ["hi"] }), pair.name);
    console.log(await pair.master.readUntil("i"));`);
  const bundle = tempPath("bundle.js");
  await output(DENO, [
    "bundle",
    "--no-config",
    "--keep-names",
    "--minify",
    "-o",
    bundle,
    main,
  ]);
  assertEquals(await output(DENO, denoRun(bundle)), "hi\n");
});

test("where libc cannot close a range, only open descriptors are asked about", {
  needs: ["Linux"],
}, async () => {
  const seen = await printedBy(`
    import { system } from ${specifier("ffi/libc.ts")};
    const libc = system();
    const { fcntl } = libc;
    let asked = 0;
    libc.fcntl = (...args) => (asked++, fcntl(...args));
    libc.posix_spawn_file_actions_addclosefrom_np = null;
    const inheritable = fcntl(1, 0, 700); // F_DUPFD
    const child = pty.spawnPty("ls", { args: ["-1", "/proc/self/fd"] });
    const listing = await new Response(child.readable).text();
    console.log(listing.includes(inheritable), asked < 100);`);
  assertEquals(seen, "false true\n");
});
