// Part of `deno task test:package`: real packages through `./register`, in new projects.

import { assertEquals } from "@std/assert";
import { dirname } from "node:path";
import {
  blocksIn,
  clone,
  linkedConfig,
  newProject,
  npmInstall,
  olderDeno,
  pack,
  serveSource,
  writeFiles,
} from "../package/projects.ts";
import { DENO, output } from "../support/programs.ts";
import { test } from "../support/test.ts";
import {
  assertJohnnyFiveRuns,
  assertPackagesRun,
  assertRunPtyRuns,
  assertTableHolds,
  assertWettyRuns,
  PACKAGES,
  printedIn,
} from "./programs.ts";

const SLOW = { seconds: 300, needs: ["Linux", "Node"] };
const NAME = "@ttykit/termios/register";
const importing = (specifier) => `import ${JSON.stringify(specifier)};`;

const add = (cwd, names) =>
  output(DENO, ["add", "--save-exact", ...names.map((name) => `npm:${name}`)], {
    cwd,
  });

/** A project that is linked to a clone as the README says, and has then added the packages. */
async function linkedProject(name, files, packages = PACKAGES) {
  const cwd = newProject(name, {
    "deno.json": linkedConfig(await clone()),
    ...files,
  });
  await add(cwd, packages);
  return cwd;
}

const KINDS = {
  "with package.json": { "package.json": { type: "module" } },
  "with no package.json": {},
};

for (const [kind, files] of Object.entries(KINDS)) {
  test(`${kind}, from a clone, and after deno add`, SLOW, async () => {
    const cwd = await linkedProject(`clone ${kind}`, files);
    await assertTableHolds({ cwd, flags: ["--preload", NAME] });
    await assertPackagesRun({ cwd, firstLine: importing(NAME) });
    await add(cwd, ["ms@2.1.3"]);
    await assertPackagesRun({ cwd, flags: ["--preload", NAME] });
  });

  test(`${kind}, over HTTP, on this Deno and on 2.8`, SLOW, async () => {
    const cwd = newProject(`http ${kind}`, files);
    await add(cwd, PACKAGES);
    await using server = serveSource();
    const url = `http://127.0.0.1:${server.addr.port}/src/register.ts`;
    await output(DENO, ["cache", "--reload", "--allow-import", url], { cwd });
    await assertPackagesRun({ cwd, firstLine: importing(url) });
    const deno = await olderDeno("2.8.0");
    await assertPackagesRun({ cwd, deno, flags: ["--preload", url] });
  });
}

test("with package.json, from the tarball", SLOW, async () => {
  const cwd = newProject("installed", KINDS["with package.json"]);
  await npmInstall(cwd, [await pack(), ...PACKAGES], {
    npm_config_ignore_scripts: "true",
  });
  await assertPackagesRun({ cwd, firstLine: importing(NAME) });
  await assertWettyRuns(
    {
      cwd,
      flags: ["--preload", "./node_modules/@ttykit/termios/src/register.js"],
    },
    'import { spawn } from "./node_modules/wetty/build/server/spawn.js";',
  );
});

test("with no package.json, from the unpacked tarball", SLOW, async () => {
  const cwd = newProject("unpacked");
  await output("tar", ["-xf", await pack()], { cwd });
  await add(cwd, PACKAGES);
  await assertPackagesRun({
    cwd,
    firstLine: importing("./package/src/register.js"),
  });
});

test(
  "a program's own npm: imports, and the oldest serialport",
  SLOW,
  async () => {
    const cwd = await linkedProject("own", {}, ["serialport@10.1.0"]);
    const printed = await printedIn(
      { cwd, flags: ["--preload", NAME] },
      `import pty from "npm:node-pty@1.1.0";
    import SerialPort from "serialport";
    import { spawn } from "@ttykit/termios/node-pty";
    import { binding } from "@ttykit/termios/serialport";
    console.log(pty.spawn === spawn, SerialPort.Binding === binding);`,
    );
    assertEquals(printed, "true true\n");
  },
);

test("the manual's line for a package's own command", SLOW, async () => {
  const cwd = await linkedProject("command", {}, ["ms@2.1.3"]);
  const [line] = blocksIn("docs/node-packages.md", "sh");
  const words = line.split(" %")[0].split(" ");
  await assertRunPtyRuns(cwd, (job) => ["env", [...words, ...job]]);
});

test("the manual's ways to ship a tool", SLOW, async () => {
  const page = "docs/node-packages.md";
  const cwd = await linkedProject("tool", {
    "main.js": blocksIn(page, "js").find((block) => block.includes("tool.js")),
    // One package requires an addon, and the tool itself imports one.
    "tool.js": `import runPty from "npm:run-pty@6.0.2/run-pty.js";
      import { spawn } from "npm:node-pty@1.1.0";
      spawn("true").onExit(() => runPty.__internalRun());`,
  }, ["ms@2.1.3"]);
  const lines = blocksIn(page, "sh").find((block) => block.includes("bundle"));
  const env = {
    DENO_INSTALL_ROOT: cwd,
    PATH: `${dirname(DENO)}:${Deno.env.get("PATH")}`,
  };
  await output("sh", ["-ec", lines], { cwd, env });
  await assertRunPtyRuns("/", (job) => [`${cwd}/bin/my-tool`, job]);
  const elsewhere = newProject("elsewhere");
  Deno.renameSync(`${cwd}/dist`, `${elsewhere}/dist`);
  await assertRunPtyRuns(
    elsewhere,
    (job) => [DENO, ["run", "-A", "dist/main.js", ...job]],
  );
});

test("the manual's program for johnny-five", SLOW, async () => {
  const cwd = await linkedProject("robot", {}, [
    "johnny-five@2.1.0",
    "firmata-io@2.3.0",
    "serialport@13.0.0",
  ]);
  const code = blocksIn("docs/node-packages.md", "js").find((block) =>
    block.includes("johnny-five")
  );
  await assertJohnnyFiveRuns({ cwd }, code);
});

test("both stand-ins fit the real packages' typings", SLOW, async () => {
  const cwd = await linkedProject("typed", {}, [
    "node-pty@1.1.0",
    "@lydell/node-pty@1.2.0-beta.15",
    "@serialport/stream@13.0.0",
    "@serialport/bindings-interface@1.2.2",
  ]);
  writeFiles(cwd, {
    "main.ts": `import "${NAME}";
      import * as ours from "@ttykit/termios/node-pty";
      import { autoDetect, binding } from "@ttykit/termios/serialport";
      import type * as real from "node-pty";
      import type * as next from "@lydell/node-pty";
      import type { BindingInterface } from "@serialport/bindings-interface";
      import { SerialPortStream } from "@serialport/stream";

      const spawns: [typeof real.spawn, typeof next.spawn] = [ours.spawn, ours.spawn];
      const options: ours.IWindowsPtyForkOptions = { useConpty: false };
      const child = ours.spawn("sh", [], options);
      const events: [real.IDisposable, real.IEvent<string>] = [child.onExit(() => {}), child.onData];
      child.resize(80, 24, { width: 800, height: 600 });

      const detected: BindingInterface = autoDetect();
      const stream = new SerialPortStream({ binding, path: "p", baudRate: 9600, stopBits: 2, lowLatency: true });
      await stream.port?.set({ cts: true, lowLatency: true });
      console.log(spawns, events, detected, (await stream.port?.get())?.lowLatency);`,
  });
  await output(DENO, ["check", "main.ts"], { cwd });
});

test(
  "a linked clone type-checks beside a current @types/node",
  SLOW,
  async () => {
    const cwd = await linkedProject("node-types", {}, ["@types/node@26.6.12"]);
    const entries = ["", "/register", "/screen", "/serial", "/stty"];
    const imports = entries.map((entry) => `import "@ttykit/termios${entry}";`);
    writeFiles(cwd, { "main.ts": imports.join("\n") });
    await output(DENO, ["check", "main.ts"], { cwd });
  },
);
