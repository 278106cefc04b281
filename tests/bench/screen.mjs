// Milliseconds for ten steps in vim: type a line, press Escape, and wait for the text.
// Deno runs ours. Node runs tuistory, in the folder that it was installed to.

import process from "node:process";

const args = ["--clean", "-n"];

async function withOurs() {
  const { spawnScreen } = await import("../../src/screen/mod.ts");
  const vim = spawnScreen("vim", { args });
  return { vim, escape: "Escape", waitFor: (text) => vim.waitFor(text) };
}

async function withTuistory() {
  const entry = `${process.cwd()}/node_modules/tuistory/dist/index.js`;
  const { launchTerminal } = await import(entry);
  const vim = await launchTerminal({
    command: "vim",
    args,
    cols: 80,
    rows: 24,
  });
  return { vim, escape: "esc", waitFor: (text) => vim.waitForText(text) };
}

const start = process.argv[2] === "ours" ? withOurs : withTuistory;
const { vim, escape, waitFor } = await start();
await waitFor("Vi IMproved");
const started = performance.now();
for (let step = 0; step < 10; step++) {
  const line = `this is line number ${step}`;
  await vim.type(`o${line}`);
  await vim.press(escape);
  await waitFor(line);
}
console.log(performance.now() - started);
vim.close();
