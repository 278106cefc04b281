import { assert, assertEquals } from "@std/assert";
import { DENO, specifier, tempPath } from "../support/programs.ts";
import { isStopped, startBash } from "../support/session.ts";
import { denoLine, taskLine } from "../support/tasks.ts";
import { test } from "../support/test.ts";

const BASH = { needs: ["bash", "a native Deno"] };

const REPORT = `
  import { taskRunners } from ${specifier("src/runtime/task_runner.ts")};
  console.log("runners", taskRunners().length, ".");`;

test("a task's runner passes SIGTSTP on, and does not stop", BASH, async () => {
  await using shell = await startBash("--noediting");
  const program = denoLine(`
    Deno.addSignalListener("SIGTSTP", () => console.log("heard"));
    Deno.addSignalListener("SIGUSR2", () => console.log("awake"));
    setTimeout(() => {}, 300_000);
    console.log("runner", Deno.ppid, ".");`);
  await shell.send(`${taskLine(program)}\r`);
  const runner = Number((await shell.expect(/runner (\d+) \./))[1]);
  Deno.kill(runner, "SIGTSTP");
  await shell.expect("heard");
  Deno.kill(runner, "SIGUSR2");
  await shell.expect("awake");
  assert(!await isStopped(runner));
  await shell.send("\x03");
  await shell.expect("ready> ");
});

test("the runners of this job are found, and nothing else", BASH, async () => {
  await using shell = await startBash("--noediting");
  const program = denoLine(REPORT);
  const inOwnJob = denoLine(`
    const child = pty.spawnPty("sh", { args: ["-c", ${
    JSON.stringify(`exec ${program}`)
  }] });
    await child.readable.pipeTo(Deno.stdout.writable);`);
  const folder = tempPath("");
  Deno.writeTextFileSync(
    `${folder}deno.json`,
    JSON.stringify({ tasks: { job: program } }),
  );
  const supervisor = (name) => {
    Deno.writeTextFileSync(
      folder + name,
      `await new Deno.Command(Deno.args[1], { args: Deno.args.slice(2) }).spawn().status`,
    );
    return `sh -c 'cd "$0" && exec "$@"' '${folder}' '${DENO}' run -A ${name}`;
  };
  const isLinux = Deno.build.os === "linux";
  const lines = [
    [program, 0],
    [`INIT_CWD=/ sh -c "${program}; true"`, 0],
    [`INIT_CWD=/ ${supervisor("supervisor.js")} task ${program}`, 0],
    [`INIT_CWD=/ ${supervisor("supervisor")} run ${program}`, 0],
    [`(cd '${folder}' && exec '${DENO}' run -q job)`, isLinux ? 1 : 0],
    [taskLine(inOwnJob), 0],
    [taskLine(program), 1],
    [`true | ${taskLine(program)}`, 1],
    [taskLine(`sh -c "${program}; true"`), 1],
    [taskLine(taskLine(program)), 2],
  ];
  for (const [line, count] of lines) {
    await shell.send(`${line}\r`);
    const [, found] = await shell.expect(/runners (\d+) \./);
    assertEquals(Number(found), count, line);
    await shell.expect("ready> ");
  }
});
