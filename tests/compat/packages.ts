// Part of `deno task test:package`: the real addons, and the manual's npm recipe.

import { assertEquals, assertStringIncludes } from "@std/assert";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import {
  blocksIn,
  clone,
  newProject,
  npmInstall,
  olderDeno,
  pack,
} from "../package/projects.ts";
import { DENO, output } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { LISTED, UDEV } from "./dongle.ts";
import {
  ANSWERS,
  assertPackagesRun,
  assertTableHolds,
  PACKAGES,
  PRINTS_ANSWERS,
} from "./programs.ts";

const SLOW = { seconds: 600, needs: ["Linux", "Node"] };
const MODULE = { "package.json": { type: "module" } };
const [RECIPE, REPAIR] = blocksIn("docs/node-packages.md", "sh").slice(-2);
const NO_BUILDS = { npm_config_ignore_scripts: "true" };
const ALL = [...PACKAGES, "@microsoft/tui-test@0.0.2"];

test("the real addons under Node give the table's answers", SLOW, async () => {
  const cwd = newProject("real", {
    "package.json": { allowScripts: { "node-pty": true } },
  });
  // Node's own headers save node-gyp a download.
  const node = await output("node", ["-p", "process.execPath"]);
  const prefix = dirname(dirname(node.trim()));
  const env = existsSync(`${prefix}/include/node`)
    ? { npm_config_nodedir: prefix }
    : {};
  await npmInstall(cwd, ["node-pty@1.1.0", "serialport@13.0.0"], env);
  const printed = await output("node", [PRINTS_ANSWERS], { cwd });
  assertEquals(JSON.parse(printed), ANSWERS);

  // The real binding lists what udevadm prints. list_test.ts shows ours the same machine.
  Deno.writeTextFileSync(`${cwd}/udevadm`, '#!/bin/sh\necho "$UDEV"', {
    mode: 0o755,
  });
  const code =
    `require("serialport").SerialPort.list().then(JSON.stringify).then(console.log)`;
  const listed = await output("node", ["-e", code], {
    cwd,
    env: { UDEV, PATH: `${cwd}:${Deno.env.get("PATH")}` },
  });
  assertEquals(JSON.parse(listed), LISTED);
});

async function assertTuiTestRuns(cwd) {
  Deno.writeTextFileSync(
    `${cwd}/sum.test.js`,
    `import { expect, test } from "@microsoft/tui-test";
    test.use({ program: { file: "sh" } });
    test("sum", async ({ terminal }) => {
      terminal.submit("echo $((6 * 7))0");
      await expect(terminal.getByText("420")).toBeVisible();
      terminal.submit("exit");
    });`,
  );
  const printed = await output(DENO, ["run", "-A", "npm:@microsoft/tui-test"], {
    cwd,
  });
  assertStringIncludes(printed, "1 passed, 1 total");
}

/**
 * `ours` gives what to require, from an entry point's name and its file's.
 *
 * The recipe names the exports, as Deno 2.7 panics on a module that passes on all of a
 * TypeScript file's. It sets `install-links`, as Deno cannot load a linked folder from inside
 * a package. Its last line names the addon, so that npm replaces the one in the lock file.
 */
async function followRecipe(cwd, ours) {
  const addons = {
    "node-pty": ours("node-pty", "node_pty"),
    "@lydell/node-pty": ours("node-pty", "node_pty"),
    "@serialport/bindings-cpp": ours("serialport", "serialport"),
  };
  for (const [addon, ours] of Object.entries(addons)) {
    await output("sh", ["-ec", RECIPE], {
      cwd,
      env: { addon, ours, ...NO_BUILDS },
    });
  }
}

test("the npm recipe, in a new project, from the tarball", SLOW, async () => {
  const cwd = newProject("from-tarball", MODULE);
  await npmInstall(cwd, [await pack()]);
  await followRecipe(cwd, (name) => `@ttykit/termios/${name}`);
  // Naming the fork would replace its stand-in.
  await npmInstall(cwd, ALL.filter((name) => !name.includes("node-pty")));
  await assertTableHolds({ cwd });
  await assertTuiTestRuns(cwd);
  await assertPackagesRun({ cwd });
});

test(
  "the npm recipe, in a project that has the addons, from a clone",
  SLOW,
  async () => {
    const cwd = newProject("from-clone", MODULE);
    await npmInstall(cwd, ALL, NO_BUILDS);
    const ours = await clone();
    await followRecipe(cwd, (_, file) => `${ours}/src/compat/${file}.ts`);
    await assertTableHolds({ cwd });
    await assertTuiTestRuns(cwd);
    await assertPackagesRun({ cwd, deno: await olderDeno("2.8.0") });
    await output(DENO, ["add", "npm:ms@2.1.3"], { cwd });
    await output("sh", ["-ec", REPAIR], { cwd });
    await assertPackagesRun({ cwd });
  },
);
