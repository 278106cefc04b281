// Records your shell, or a command, as asciicast v2. `asciinema play` replays it.
//
//   deno run --allow-ffi --allow-write --allow-env=SHELL,TERM examples/record.ts demo.cast [COMMAND [ARG]...]

import { isatty, tcgetattr, tcgetwinsize } from "../mod.ts";
import { spawnPty } from "../src/pty/mod.ts";

async function record(
  path: string,
  command: string,
  args: string[],
): Promise<number> {
  const size = tcgetwinsize(Deno.stdin);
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

  const decoder = new TextDecoder();
  await using child = spawnPty(command, {
    args,
    size,
    settings: tcgetattr(Deno.stdin),
    onOutput: (bytes) => logEvent("o", decoder.decode(bytes, { stream: true })),
    endWithProgram: true,
  });
  const logSize = (): void => {
    const { rows, columns } = tcgetwinsize(Deno.stdin);
    logEvent("r", `${columns}x${rows}`);
  };
  Deno.addSignalListener("SIGWINCH", logSize);
  try {
    return (await child.interact()).code;
  } finally {
    Deno.removeSignalListener("SIGWINCH", logSize);
  }
}

const [path, command = Deno.env.get("SHELL") ?? "sh", ...args] = Deno.args;
if (path === undefined || path.startsWith("-") || !isatty(Deno.stdin)) {
  console.error("Usage, in a terminal: record.ts FILE [COMMAND [ARG]...]");
  Deno.exit(2);
}
console.log(`Recording to ${path}. It ends when ${command} does.`);
Deno.exitCode = await record(path, command, args);
console.log(`Saved ${path}.`);
