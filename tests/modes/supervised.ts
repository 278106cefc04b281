// A script on a pty, under a parent that reports how it ended and keeps the pty open.

import { tcgetattr } from "../../mod.ts";
import { DENO, denoRun, script } from "../support/programs.ts";
import { start } from "../support/session.ts";

const PARENT = `
  const { code, signal } = await new Deno.Command(Deno.args[0], { args: Deno.args.slice(1) }).spawn().status;
  console.log("ended:", signal ?? code, ".");
  setInterval(() => {}, 1e6);`;

/** `ready()` in the script prints its pid; `forever()` keeps it running. */
export async function supervise(code, permissions = undefined) {
  const path = script(`
    const ready = () => console.log("pid", Deno.pid, ".");
    const forever = () => setInterval(() => {}, 1e6);
    ${code}`);
  const session = start("sh", [
    "-c",
    'ulimit -c 0; exec "$@"',
    "sh",
    // The parent is not under test, so it need not be emulated.
    Deno.env.get("TERMIOS_TEST_HOST_DENO") ?? DENO,
    ...denoRun(script(PARENT), ["-A"]),
    DENO,
    ...denoRun(path, permissions),
  ]);
  const original = tcgetattr(session.terminal);
  const pid = Number((await session.expect(/pid (\d+) \./))[1]);
  return Object.assign(session, {
    pid,
    signal: (name) => Deno.kill(pid, name),
    ending: async () => (await session.expect(/ended: (\w+) \./))[1],
    isRaw: () => !tcgetattr(session.terminal).get("ICANON"),
    changes: () =>
      tcgetattr(session.terminal).diff(original).filter(({ name }) =>
        name !== "PENDIN"
      ),
  });
}
