import { assertEquals } from "@std/assert";
import { printedBy, specifier } from "../support/programs.ts";
import { startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

const IMPORT = `import { nodeProcess, StdinGate } from ${
  specifier("src/runtime/node.ts")
};`;

test(
  "Node's side is found once the program has used it, and is not loaded before",
  { needs: ["Deno 2.9"] },
  async () => {
    for (const use of ["globalThis.process.pid", "await import('node:tty')"]) {
      const printed = await printedBy(`${IMPORT}
      const before = nodeProcess();
      ${use};
      console.log(before, nodeProcess()?.pid === Deno.pid);`);
      assertEquals(printed, "undefined true\n");
    }
  },
);

test("Node's reader stops at a shut gate, and a pause meanwhile still counts", async () => {
  await using session = startScript(`${IMPORT}
    const heard = () => new Promise((resolve) => process.stdin.once("data", resolve));
    const next = heard();
    const gate = StdinGate.install(() => {});
    gate.setOpen(false);
    console.log("held");
    console.log("ours", await Deno.stdin.read(new Uint8Array(9)), gate.hasReader);
    gate.setOpen(true);
    console.log("theirs", String(await next).trim());
    gate.setOpen(false);
    process.stdin.pause();
    gate.remove();`);
  await session.expect("held");
  await session.send("one\r");
  await session.expect("ours 4 true");
  await session.send("two\r");
  await session.expect("theirs two");
  assertEquals((await session.terminal.status).code, 0);
});
