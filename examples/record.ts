// Records your shell, or a command, as asciicast v2. `asciinema play` replays it.
//
//   deno run --allow-ffi --allow-write --allow-env=SHELL,TERM examples/record.ts demo.cast [COMMAND [ARG]...]

import {
  isatty,
  openTerminal,
  rawMode,
  tcgetattr,
  tcgetwinsize,
} from "../mod.ts";
import { spawnPty } from "../src/pty/mod.ts";

async function record(
  path: string,
  command: string,
  args: string[],
): Promise<number> {
  using terminal = openTerminal();
  const size = tcgetwinsize(terminal);
  await using child = spawnPty(command, {
    args,
    size,
    settings: tcgetattr(terminal),
  });

  const log = (entry: unknown, append = true): void =>
    Deno.writeTextFileSync(path, `${JSON.stringify(entry)}\n`, { append });
  const started = performance.now();
  const logEvent = (code: "o" | "r", data: string): void =>
    log([Math.round(performance.now() - started) / 1000, code, data]);
  log({
    version: 2,
    width: size.columns,
    height: size.rows,
    timestamp: Math.floor(Date.now() / 1000),
    env: { SHELL: Deno.env.get("SHELL"), TERM: Deno.env.get("TERM") },
  }, false);

  const follow = (): void => {
    const { rows, columns } = tcgetwinsize(terminal);
    logEvent("r", `${columns}x${rows}`);
    child.resize({ rows, columns });
  };
  Deno.addSignalListener("SIGWINCH", follow);
  using _mode = rawMode(terminal);
  // Keys that come after the child has gone have nowhere to go.
  terminal.readable.pipeTo(child.writable).catch(() => {});

  const decoder = new TextDecoder();
  for await (const chunk of child.readable) {
    logEvent("o", decoder.decode(chunk, { stream: true }));
    await terminal.write(chunk);
  }
  Deno.removeSignalListener("SIGWINCH", follow);
  return (await child.status).code;
}

const [path, command = Deno.env.get("SHELL") ?? "sh", ...args] = Deno.args;
if (path === undefined || path.startsWith("-") || !isatty(Deno.stdin)) {
  console.error("Usage, in a terminal: record.ts FILE [COMMAND [ARG]...]");
  Deno.exit(2);
}
console.log(`Recording to ${path}. It ends when ${command} does.`);
Deno.exitCode = await record(path, command, args);
console.log(`Saved ${path}.`);
