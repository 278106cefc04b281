// `deno task test:package`: each way to get the package, used from a folder outside the checkout.

import { assertEquals, assertMatch } from "@std/assert";
import { dirname } from "node:path";
import {
  DENO,
  output,
  repoPath,
  run,
  script,
  tempPath,
} from "../support/programs.ts";
import { start } from "../support/session.ts";
import { test } from "../support/test.ts";
import {
  blocksIn,
  clone,
  linkedConfig,
  newProject,
  olderDeno,
  pack,
  serveSource,
} from "./projects.ts";

const SLOW = { seconds: 300 };

/** Each argument is a command line. */
async function assertBothWork(cwd, [keys, ...keysArgs], [stty, ...sttyArgs]) {
  await using reader = start(keys, keysArgs, { cwd });
  await reader.expect("Ctrl-C quits.");
  await reader.send("\x1b[15~\x03");
  await reader.expect("F5");
  assertEquals((await reader.terminal.status).code, 0);
  await using command = start(stty, [...sttyArgs, "74880", "speed", "size"], {
    cwd,
  });
  assertMatch(await command.rest(), /74880\r\n24 80\r\n$/);
}

/** The key reader, as a user would write it against `specifier`. */
function writeKeyReader(folder, specifier) {
  const code = Deno.readTextFileSync(repoPath("examples/keys.ts"));
  Deno.writeTextFileSync(
    `${folder}/keys.ts`,
    code.replace('"../mod.ts"', JSON.stringify(specifier)),
  );
}

test("from the deno pack tarball", SLOW, async () => {
  const cwd = newProject("packed");
  Deno.writeTextFileSync(`${cwd}/package.json`, '{ "type": "module" }');
  await output("npm", ["install", "--no-audit", await pack()], {
    cwd,
  });
  writeKeyReader(cwd, "@ttykit/termios");
  Deno.writeTextFileSync(
    `${cwd}/screen.ts`,
    `import { spawnScreen } from "@ttykit/termios/screen";
    await using program = spawnScreen("echo", { args: ["drawn"] });
    console.log((await program.waitFor("drawn")).lines[0]);`,
  );
  await output(DENO, ["check", "keys.ts", "screen.ts"], { cwd });
  assertEquals(
    await output(DENO, ["run", "--allow-ffi", "screen.ts"], { cwd }),
    "drawn\n",
  );
  await assertBothWork(cwd, [DENO, "run", "--allow-ffi", "keys.ts"], [
    DENO,
    "run",
    "--allow-ffi",
    "npm:@ttykit/termios/cli",
  ]);
});

/** Runs the README's lines for a tool that imports by the package's name, and then each thing that they made. */
async function assertReadmeWorks(deno, name) {
  const cwd = newProject(name, {
    "deno.json": linkedConfig(await clone()),
    "main.ts": `import { ECHO, tcgetattr } from "@ttykit/termios";
      import { openPty } from "@ttykit/termios/pty";
      using pty = openPty();
      console.log("echo", (tcgetattr(pty.slave).c_lflag & ECHO) !== 0);`,
  });
  const env = {
    PATH: `${dirname(deno)}:${Deno.env.get("PATH")}`,
    DENO_INSTALL_ROOT: cwd,
  };
  await output(deno, ["add", "npm:ms@2.1.3"], { cwd });
  await output(deno, ["check", "main.ts"], { cwd });
  const lines = blocksIn("README.md", "sh").find((block) =>
    block.includes("deno install -g")
  );
  assertMatch(await output("sh", ["-ec", lines], { cwd, env }), /^echo true\n/);
  const elsewhere = { cwd: "/", env };
  assertEquals(
    await output(`${cwd}/bin/my-tool`, [], elsewhere),
    "echo true\n",
  );
  const bundled = ["run", "--no-config", "--allow-ffi", `${cwd}/my-tool.js`];
  assertEquals(await output(deno, bundled, elsewhere), "echo true\n");
}

test(
  "the README's way, to develop and to ship",
  SLOW,
  () => assertReadmeWorks(DENO, "readme"),
);

test(
  "the README's way, on Deno 2.8.0",
  { ...SLOW, needs: ["Linux"] },
  async () => {
    await assertReadmeWorks(await olderDeno("2.8.0"), "2.8.0");
  },
);

test("from a clone of a git URL", SLOW, async () => {
  const cwd = newProject("cloned");
  await output("git", ["clone", "--quiet", `file://${repoPath("")}`, cwd]);
  await assertBothWork(cwd, [DENO, "task", "keys"], [DENO, "task", "stty"]);
});

test("from a new clone, with no network and an empty cache", {
  ...SLOW,
  needs: ["network namespaces"],
}, async () => {
  const cwd = newProject("offline");
  await output("git", ["clone", "--quiet", `file://${repoPath("")}`, cwd]);
  const cache = `DENO_DIR=${newProject("empty-cache")}`;
  const task = ["unshare", "-n", "env", cache, DENO, "task"];
  await assertBothWork(cwd, [...task, "keys"], [...task, "stty"]);
});

// `deno compile` downloads its runtime, denort, which no package registry has.
const probe = await run(DENO, [
  "compile",
  "--no-config",
  "-o",
  tempPath("probe"),
  script(""),
]);
const lacksRuntime = probe.stderr.includes("error sending request");

test("as deno compile binaries", {
  ...SLOW,
  lacks: lacksRuntime ? ["a download of denort"] : [],
}, async () => {
  const cwd = newProject("compiled");
  for (
    const [name, file] of [["keys", "examples/keys.ts"], [
      "dstty",
      "src/stty/cli.ts",
    ]]
  ) {
    await output(DENO, [
      "compile",
      "--no-config",
      "--allow-ffi",
      "-o",
      name,
      repoPath(file),
    ], { cwd });
  }
  await assertBothWork(cwd, [`${cwd}/keys`], [`${cwd}/dstty`]);
});

test("over HTTP, with no import map", SLOW, async () => {
  const cwd = newProject("served");
  await using server = serveSource();
  const host = `127.0.0.1:${server.addr.port}`;
  const remote = [
    DENO,
    "run",
    "--reload",
    "--allow-ffi",
    `--allow-import=${host}`,
  ];
  writeKeyReader(cwd, `http://${host}/mod.ts`);
  await assertBothWork(cwd, [...remote, "keys.ts"], [
    ...remote,
    `http://${host}/src/stty/cli.ts`,
  ]);
});

// What can be shown of a compiled program anywhere: nothing needs the package's files at run time.
test("as deno bundle files", SLOW, async () => {
  const cwd = newProject("bundled");
  for (
    const [name, file] of [["keys.js", "examples/keys.ts"], [
      "dstty.js",
      "src/stty/cli.ts",
    ]]
  ) {
    await output(DENO, [
      "bundle",
      "--no-config",
      "--minify",
      "-o",
      name,
      repoPath(file),
    ], { cwd });
  }
  await assertBothWork(cwd, [DENO, "run", "--allow-ffi", "keys.js"], [
    DENO,
    "run",
    "--allow-ffi",
    "dstty.js",
  ]);
});
