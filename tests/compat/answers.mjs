// Prints every script's answer, from whatever `node-pty` and the binding are in the current folder.

import { createRequire } from "node:module";
import process from "node:process";
import { SCRIPTS as LOADING_SCRIPTS } from "./loading_scripts.mjs";
import { SCRIPTS as PTY_SCRIPTS } from "./node_pty_scripts.mjs";
import { SCRIPTS as PORT_SCRIPTS } from "./serialport_scripts.mjs";

const require = createRequire(`${process.cwd()}/`);
const pty = require("node-pty");
const binding = require("@serialport/bindings-cpp").autoDetect();

const answers = {};
for (const [name, run] of PTY_SCRIPTS) answers[name] = await run(pty);
for (const [name, run] of PORT_SCRIPTS) {
  answers[name] = await run({ binding, pty });
}
for (const [name, run] of LOADING_SCRIPTS) answers[name] = run(require);
console.log(JSON.stringify(answers));
