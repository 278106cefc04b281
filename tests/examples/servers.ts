// Starting the web examples by their tasks' own command lines.

import config from "../../deno.json" with { type: "json" };
import { DENO, firstMatch, repoPath } from "../support/programs.ts";

export const taskArguments = (task) => config.tasks[task].split(" ").slice(1);

export async function startServer(task, args = ["0"], env = {}) {
  const server = new Deno.Command(DENO, {
    args: [...taskArguments(task), ...args],
    cwd: repoPath(""),
    env: {
      SHELL: "sh",
      PS1: "$ ",
      ENV: "",
      LC_ALL: "C.UTF-8",
      PATH: `${DENO.replace(/\/[^/]*$/, "")}:${Deno.env.get("PATH")}`,
      ...env,
    },
    stdout: "piped",
  }).spawn();
  const [address] = await firstMatch(server.stdout, /http:\S+(?=\n)/);
  return {
    url: new URL(address),
    [Symbol.asyncDispose]: () => server[Symbol.asyncDispose](),
  };
}
