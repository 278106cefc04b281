// On a save, `deno run --watch` calls the SIGTERM listeners with no real signal,
// waits 500 ms, fires `unload`, and starts the program again in the same process.
// A listener cannot tell that from a real SIGTERM, and only the command line shows
// `--watch`. So there we wait longer than Deno does before we let the signal end
// the process. If Deno waited longer still, a save would end the watcher.

import { commandLine } from "../../ffi/command_line.ts";

/** By now a restart has thrown away this program, and its timers with it. */
export const RESTART_WAIT_MS = 1000;

const WATCH_OPTION = /deno watch | --(watch|watch-hmr|hmr|unstable-hmr)( |=|$)/;

export function isWatching(): boolean {
  const line = commandLine(Deno.pid);
  const programArguments = ` ${Deno.args.join(" ")}`.trimEnd();
  const denoPart = line.endsWith(programArguments)
    ? line.slice(0, line.length - programArguments.length)
    : line;
  return WATCH_OPTION.test(denoPart);
}
