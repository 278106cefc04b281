// Asks for a new password twice. It works with stdin piped, too.
//
//   deno run --allow-ffi examples/password.ts

import { readPassword } from "../mod.ts";

const first = await readPassword({ prompt: "New password: ", mask: "*" });
if (first === null) Deno.exit(1);
if (first !== await readPassword({ prompt: "Once more: ", mask: "*" })) {
  console.error("The two differ.");
  Deno.exit(1);
}
console.log(`They match: ${[...first].length} characters.`);
