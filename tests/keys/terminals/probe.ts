// Runs inside a terminal emulator, and logs what it reads, one line of JSON each.

import { cursorPosition, readKeys, readPassword } from "../../../mod.ts";
import { brief } from "../../decode/cases.ts";

const [path, kitty] = Deno.args;
const log = (line) =>
  Deno.writeTextFileSync(path, `${JSON.stringify(line)}\n`, { append: true });

const keys = readKeys({
  paste: true,
  mouse: true,
  focus: true,
  kitty: JSON.parse(kitty),
});
let next = keys.next();
console.log("\x1b[H\x1b[2J\n");
// Its answer also shows that the terminal has turned the reports on.
log(`ready ${JSON.stringify(await cursorPosition({ timeout: 60_000 }))}`);
for (;; next = keys.next()) {
  const { value: event } = await next;
  if (event.release) continue;
  if (event.ctrlKey && event.key === "c") break;
  // It starts first, as it would throw away keys that came straight after the log's line.
  const password = event.ctrlKey && event.key === "p" ? readPassword() : null;
  log(brief(event));
  if (password !== null) log(`password ${await password}`);
}
await keys.return();
log("left");
