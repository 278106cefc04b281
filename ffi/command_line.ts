// A process's command line. Our own has the options that Deno kept for itself.

import { readSmallFile, resolvePath } from "./files.ts";
import { system } from "./libc.ts";
import { fromCString, toCString } from "./memory.ts";
import { traits } from "./traits.ts";

const LONGEST = 4096;

function askPs(pid: number, column: "args" | "comm"): string {
  const { popen, fgets, pclose } = system();
  const command = toCString(`/bin/ps -ww -o ${column}= -p ${pid}`);
  const output = popen?.(command, toCString("r")) ?? null;
  if (output === null) return "";
  const line = new Uint8Array(LONGEST);
  fgets!(line, line.length, output);
  pclose!(output);
  return fromCString(line).trim();
}

/** Its first 4096 bytes, with spaces between the words. Empty where it cannot be read. */
export function commandLine(pid: number): string {
  // In a pid namespace that kept the outer /proc, only "self" is sure to be us.
  const folder = pid === Deno.pid ? "self" : pid;
  const words = readSmallFile(`/proc/${folder}/cmdline`);
  return words?.replaceAll("\0", " ").trim() ?? askPs(pid, "args");
}

/** The folder that a process is in, where the system tells. */
export function workingFolder(pid: number): string | undefined {
  return resolvePath(`/proc/${pid}/cwd`);
}

/** The first word of its command line, which may hold spaces. Empty where it cannot be read. */
export function programName(pid: number): string {
  const words = readSmallFile(`/proc/${pid}/cmdline`);
  const word = words?.split("\0")[0] ?? askPs(pid, "comm");
  // There we start a program through a shell, which turns `vim` into its path.
  const mayBeExpanded = traits.terminalTakenBy === "open";
  return mayBeExpanded ? word.slice(word.lastIndexOf("/") + 1) : word;
}
