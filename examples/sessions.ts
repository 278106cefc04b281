// Keeps several programs running, and switches between them, in the manner of dtach.
//
//   deno run --allow-ffi examples/sessions.ts [COMMAND]...

import { readKey } from "../mod.ts";
import { spawnScreen } from "../src/screen/mod.ts";

const commands = Deno.args.length > 0 ? Deno.args : ["sh", "vi", "top"];

await using all = new AsyncDisposableStack();
const sessions = commands.slice(0, 9).map((command) => {
  const [program, ...args] = command.split(" ");
  // An emulator keeps the screen while it is detached, and `interact` draws that.
  const child = spawnScreen(program, { args, size: "inherit" });
  return { command, child: all.use(child) };
});

while (sessions.length > 0) {
  const menu = sessions.map(({ command }, at) => `${at + 1} ${command}`);
  console.log(`\n${menu.join(", ")}, or q to quit. Ctrl-] comes back here.`);
  const { key } = await readKey() ?? { key: "q" };
  if (key === "q") break;
  const session = sessions[Number(key) - 1];
  if (session === undefined) continue;
  const status = await session.child.interact({ detachKey: "^]" });
  if (status === null) continue;
  console.log(`${session.command} ended with code ${status.code}.`);
  sessions.splice(sessions.indexOf(session), 1);
}
