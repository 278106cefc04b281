// Programs that use real packages, which need one addon or the other.
// Each is run in `project`: `{ cwd, deno, flags, firstLine }`, of which all but `cwd` may be left out.

import { assertEquals, assertStringIncludes } from "@std/assert";
import { openPty } from "../../src/pty/mod.ts";
import { writeFiles } from "../package/projects.ts";
import { DENO, output, repoPath } from "../support/programs.ts";
import { start } from "../support/session.ts";
import { SCRIPTS as LOADING_SCRIPTS } from "./loading_scripts.mjs";
import { SCRIPTS as PTY_SCRIPTS } from "./node_pty_scripts.mjs";
import { SCRIPTS as PORT_SCRIPTS } from "./serialport_scripts.mjs";

export const PACKAGES = [
  "modbus-serial@8.0.25",
  "run-pty@6.0.2",
  "@lydell/node-pty@1.2.0-beta.15",
  "serialport@13.0.0",
  "socket.io@4.8.3",
  "socket.io-client@4.8.3",
  "wetty@3.2.0",
];

export const PRINTS_ANSWERS = repoPath("tests/compat/answers.mjs");
export const ANSWERS = Object.fromEntries(
  [...PTY_SCRIPTS, ...PORT_SCRIPTS, ...LOADING_SCRIPTS].map((
    [name, , answer],
  ) => [name, answer]),
);

/** Writes a program, and gives the command and the arguments that run it. */
function command({ cwd, deno = DENO, flags = [], firstLine = "" }, code, args) {
  writeFiles(cwd, { "main.js": `${firstLine}\n${code}` });
  return [deno, ["run", "--quiet", "-A", ...flags, "main.js", ...args]];
}

export const printedIn = (project, code, ...args) =>
  output(...command(project, code, args), { cwd: project.cwd });

export async function assertTableHolds(project) {
  const printed = await printedIn(
    project,
    `import "file://${PRINTS_ANSWERS}";`,
  );
  assertEquals(JSON.parse(printed), ANSWERS);
}

/**
 * wetty is an ES module that imports node-pty. It runs its command through ssh unless
 * it is root, so this gives it a socket and the command directly.
 */
export async function assertWettyRuns(
  project,
  load =
    `const { spawn } = await import(new URL("server/spawn.js", import.meta.resolve("wetty")));`,
) {
  const printed = await printedIn(
    project,
    `import { once } from "node:events";
    import { createServer } from "node:http";
    import { Server } from "socket.io";
    import { io } from "socket.io-client";
    ${load}
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    new Server(server).on("connection", (socket) => spawn(socket, ["sh"]));
    const page = io("http://127.0.0.1:" + server.address().port, { transports: ["websocket"] });
    await once(page, "login");
    let screen = "";
    page.on("data", (text) => screen += text);
    page.emit("resize", { cols: 91, rows: 33 });
    page.emit("input", "stty size\\r");
    while (!screen.includes("33 91")) await once(page, "data");
    page.emit("input", "exit\\r");
    await once(page, "logout");
    console.log("resized and logged out");
    Deno.exit();`,
  );
  assertStringIncludes(printed, "resized and logged out");
}

/** run-pty requires a fork, whose own writes fail on Deno. `commandFor` gives what runs it with a job. */
export async function assertRunPtyRuns(cwd, commandFor) {
  const job = ["%", "sh", "-c", 'echo "pid $$."; read x; echo "<$x>"'];
  await using session = start(...commandFor(job), { cwd });
  await session.expect(/pid \d+\./);
  await session.send("typed\r");
  await session.expect("<typed>");
}

/** What a program prints, whose port's device gives `answer` to `request`. */
async function printedWithDevice(project, code, request, answer) {
  using device = openPty();
  const printing = printedIn(project, code, device.name);
  await Promise.race([printing, device.master.readUntil(request)]);
  await device.master.write(answer);
  return await printing;
}

async function assertSerialportRuns(project) {
  const code = `import { ReadlineParser, SerialPort } from "serialport";
    const port = new SerialPort({ path: Deno.args[0], baudRate: 115200 });
    port.pipe(new ReadlineParser({ delimiter: "\\r\\n" })).on("data", (line) => {
      console.log(line);
      if (line === "OK") port.close();
    });
    port.write("AT\\r");`;
  const printed = await printedWithDevice(
    project,
    code,
    "AT\r",
    "ready\r\nOK\r\n",
  );
  assertEquals(printed, "ready\nOK\n");
}

async function assertModbusRuns(project) {
  const code = `import Modbus from "modbus-serial";
    const client = new Modbus();
    await client.connectRTUBuffered(Deno.args[0], { baudRate: 9600 });
    console.log((await client.readHoldingRegisters(0, 1)).data.join());
    client.close();`;
  const request = Uint8Array.of(1, 3, 0, 0, 0, 1, 0x84, 0x0a);
  const answer = Uint8Array.of(1, 3, 2, 0, 42, 0x39, 0x9b);
  assertEquals(await printedWithDevice(project, code, request, answer), "42\n");
}

/** The test is the board. It has 14 digital pins, and no analog ones. */
export async function assertJohnnyFiveRuns(project, code) {
  using device = openPty();
  const sysex = (...bytes) => [0xf0, ...bytes, 0xf7];
  const pins = (...bytes) => Array(14).fill(bytes).flat();
  const talk = [
    [[0xf9], [0xf9, 2, 5, ...sysex(0x79, 2, 5, 0x41, 0)]],
    [sysex(0x6b), sysex(0x6c, ...pins(0, 1, 1, 1, 0x7f))],
    [sysex(0x69), sysex(0x6a, ...pins(0x7f))],
    // Pin 13 goes high.
    [[0x91, 0x20, 0], []],
  ];
  const program = code.replace('"/dev/ttyACM0"', "Deno.args[0]");
  await using session = start(...command(project, program, [device.name]), {
    cwd: project.cwd,
  });
  for (const [request, answer] of talk) {
    await device.master.readUntil(Uint8Array.from(request));
    await device.master.write(Uint8Array.from(answer));
  }
  await session.expect("Connected");
}

export async function assertPackagesRun(project) {
  const code =
    `import runPty from "run-pty/run-pty.js"; runPty.__internalRun();`;
  await assertRunPtyRuns(project.cwd, (job) => command(project, code, job));
  await assertWettyRuns(project);
  await assertSerialportRuns(project);
  await assertModbusRuns(project);
}
