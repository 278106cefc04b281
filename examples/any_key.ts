// Waits five seconds for a key. Exits with 0 if one came, and with 1 if not.
//
//   deno run --allow-ffi examples/any_key.ts

import { readKeys } from "../mod.ts";

console.log("Press any key within five seconds.");
const signal = AbortSignal.timeout(5000);
try {
  for await (const event of readKeys({ signal })) {
    if (event.type !== "key") continue;
    console.log(`You pressed ${event.key}.`);
    break;
  }
} catch (error) {
  if (error !== signal.reason) throw error;
  console.log("Too late.");
  Deno.exitCode = 1;
}
