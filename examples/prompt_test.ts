// How to test a program of your own that asks questions. Here it is password.ts.
//
//   deno test --allow-ffi examples/prompt_test.ts

import { assertEquals } from "@std/assert";
import { type PtyProcess, spawnPty } from "../src/pty/mod.ts";

function startProgram(): PtyProcess {
  return spawnPty(Deno.execPath(), {
    args: [
      "run",
      "--quiet",
      "--allow-ffi",
      import.meta.resolve("./password.ts"),
    ],
  });
}

/** Reads until the text appears, and returns all that was read. The timeout fails a stuck test. */
async function waitFor(program: PtyProcess, text: string): Promise<string> {
  const buffer = new Uint8Array(1024);
  const decoder = new TextDecoder();
  let screen = "";
  while (!screen.includes(text)) {
    const count = await program.read(buffer, { timeout: 30_000 });
    if (count === null) {
      throw new Error(`It ended before "${text}":\n${screen}`);
    }
    screen += decoder.decode(buffer.subarray(0, count), { stream: true });
  }
  return screen;
}

function type(program: PtyProcess, keys: string): Promise<void> {
  return program.write(new TextEncoder().encode(keys));
}

Deno.test("the password is masked, and a mismatch fails", async () => {
  await using program = startProgram();
  await waitFor(program, "New password: ");
  await type(program, "secret\r");
  assertEquals(await waitFor(program, "Once more: "), "******\r\nOnce more: ");
  await type(program, "typo\r");
  await waitFor(program, "The two differ.");
  assertEquals((await program.status).code, 1);
});

Deno.test("Ctrl-C interrupts the prompt", async () => {
  await using program = startProgram();
  await waitFor(program, "New password: ");
  await type(program, "\x03");
  assertEquals((await program.status).signal, "SIGINT");
});
