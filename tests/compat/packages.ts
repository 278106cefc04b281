// Part of `deno task test:package`: the real addons, and the manual's lines in a new project.

import { assertEquals, assertStringIncludes } from "@std/assert";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { openPty } from "../../src/pty/mod.ts";
import { DENO, output, repoPath, tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { SCRIPTS as PTY_SCRIPTS } from "./node_pty_scripts.mjs";
import { SCRIPTS as PORT_SCRIPTS } from "./serialport_scripts.mjs";

const SLOW = { seconds: 600, needs: ["Linux", "Node"] };
const PRINTS_ANSWERS = repoPath("tests/compat/answers.mjs");
const ANSWERS = Object.fromEntries(
  [...PTY_SCRIPTS, ...PORT_SCRIPTS].map(([name, , answer]) => [name, answer]),
);
const MANUAL = Deno.readTextFileSync(repoPath("docs/node-packages.md"));
const WIRING = Array.from(
  MANUAL.matchAll(/^```sh\n([^]*?)^```/gm),
  ([, lines]) => lines,
).join("");

function newProject(name, manifest = {}) {
  const cwd = tempPath(name);
  Deno.mkdirSync(cwd);
  const json = JSON.stringify({ type: "module", ...manifest });
  Deno.writeTextFileSync(`${cwd}/package.json`, json);
  return cwd;
}

const install = (cwd, names, env) =>
  output("npm", ["install", "--no-audit", "--save-exact", ...names], {
    cwd,
    env,
  });

function runIn(cwd, file, code, ...args) {
  Deno.writeTextFileSync(`${cwd}/${file}`, code);
  return output(DENO, ["run", "-A", file, ...args], { cwd });
}

test("the real addons under Node give the table's answers", SLOW, async () => {
  const cwd = newProject("real", { allowScripts: { "node-pty": true } });
  // Node's own headers save node-gyp a download.
  const node = await output("node", ["-p", "process.execPath"]);
  const prefix = dirname(dirname(node.trim()));
  const env = existsSync(`${prefix}/include/node`)
    ? { npm_config_nodedir: prefix }
    : {};
  await install(cwd, ["node-pty@1.1.0", "serialport@13.0.0"], env);
  const printed = await output("node", [PRINTS_ANSWERS], { cwd });
  assertEquals(JSON.parse(printed), ANSWERS);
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

/** wetty runs its command through ssh unless it is root, so this gives it a socket and the command directly. */
async function assertWettyRuns(cwd) {
  const printed = await runIn(
    cwd,
    "wetty.js",
    `import { once } from "node:events";
    import { createServer } from "node:http";
    import { Server } from "socket.io";
    import { io } from "socket.io-client";
    import { spawn } from "./node_modules/wetty/build/server/spawn.js";
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    new Server(server).on("connection", (socket) => spawn(socket, ["sh"]));
    const page = io("http://127.0.0.1:" + server.address().port, { transports: ["websocket"] });
    await once(page, "login");
    page.emit("resize", { cols: 91, rows: 33 });
    page.emit("input", "stty size\\r");
    let screen = "";
    while (!screen.includes("33 91")) screen += (await once(page, "data"))[0];
    page.emit("input", "exit\\r");
    await once(page, "logout");
    console.log("resized and logged out");
    Deno.exit();`,
  );
  assertStringIncludes(printed, "resized and logged out");
}

async function assertSerialportRuns(cwd) {
  using device = openPty();
  const printing = runIn(
    cwd,
    "modem.js",
    `import { ReadlineParser, SerialPort } from "serialport";
    const port = new SerialPort({ path: Deno.args[0], baudRate: 115200 });
    port.pipe(new ReadlineParser({ delimiter: "\\r\\n" })).on("data", (line) => {
      console.log(line);
      if (line === "OK") port.close();
    });
    port.write("AT\\r");`,
    device.name,
  );
  await Promise.race([printing, device.master.readUntil("AT\r")]);
  await device.master.write("ready\r\nOK\r\n");
  assertEquals(await printing, "ready\nOK\n");
}

async function assertWiringWorks(cwd, lines) {
  await output("sh", ["-ec", lines], { cwd });
  await install(cwd, [
    "@microsoft/tui-test@0.0.2",
    "wetty@3.2.0",
    "serialport@13.0.0",
  ]);
  const printed = await output(DENO, ["run", "-A", PRINTS_ANSWERS], { cwd });
  assertEquals(JSON.parse(printed), ANSWERS);
  await assertTuiTestRuns(cwd);
  await assertWettyRuns(cwd);
  await assertSerialportRuns(cwd);
}

test("the manual's wiring, from the tarball", SLOW, async () => {
  const cwd = newProject("from-tarball");
  await output(DENO, ["pack", "--allow-dirty", "-o", `${cwd}/termios.tgz`], {
    cwd: repoPath(""),
  });
  await install(cwd, ["./termios.tgz"]);
  await assertWiringWorks(cwd, WIRING);
});

test("the manual's wiring, from a clone", SLOW, async () => {
  const cwd = newProject("from-clone");
  await output("git", ["clone", "--quiet", repoPath(""), `${cwd}/../clone`]);
  const lines = WIRING
    .replace(
      "@ttykit/termios/node-pty",
      "../../../clone/src/compat/node_pty.ts",
    )
    .replace(
      "@ttykit/termios/serialport",
      "../../../../clone/src/compat/serialport.ts",
    );
  await assertWiringWorks(cwd, lines);
});
