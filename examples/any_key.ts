// Waits five seconds for a key. Exits with 0 if one came, and with 1 if not.
//
//   deno run --allow-ffi examples/any_key.ts

import { readKey } from "../mod.ts";

console.log("Press any key within five seconds.");
try {
  const event = await readKey({ timeout: 5000 });
  console.log(`You pressed ${event?.key ?? "nothing"}.`);
} catch (error) {
  if ((error as Error).name !== "TimeoutError") throw error;
  console.log("Too late.");
  Deno.exitCode = 1;
}
