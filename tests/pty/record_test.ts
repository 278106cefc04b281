import { assertEquals, assertStringIncludes } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { DENO, denoRun, repoPath, tempPath } from "../support/programs.ts";
import { newPtySettings, start } from "../support/session.ts";
import { test } from "../support/test.ts";

test("examples/record.ts writes asciicast v2, and follows a resize", {
  needs: ["Linux"],
}, async () => {
  const file = tempPath("demo.cast");
  const args = denoRun(repoPath("examples/record.ts"), [
    "--allow-ffi",
    "--allow-write",
    "--allow-env=SHELL,TERM",
  ]);
  await using session = start(DENO, [...args, file], {
    env: { SHELL: "sh", PS1: "inner> " },
  });
  await session.expect("inner> ");
  session.terminal.resize({ rows: 30, columns: 100 });
  await session.send(
    `until [ "$(stty size)" = "30 100" ]; do :; done; echo ж$((6 * 7)); exit 5\r`,
  );
  await session.expect("Saved");
  assertEquals((await session.terminal.status).code, 5);
  assertEquals(tcgetattr(session.terminal).diff(newPtySettings()), []);

  const [header, ...events] = Deno.readTextFileSync(file).trim().split("\n")
    .map((line) => JSON.parse(line));
  const data = (kind) =>
    events.filter(([, code]) => code === kind).map((event) => event[2]).join(
      "",
    );
  assertEquals([header.version, header.width, header.height, data("r")], [
    2,
    80,
    24,
    "100x30",
  ]);
  assertStringIncludes(data("o"), "ж42\r\n");
  assertEquals(events, events.toSorted(([a], [b]) => a - b));
});

test("examples/record.ts ends with its shell, although a job lives on", {
  needs: ["Linux"],
}, async () => {
  const args = denoRun(repoPath("examples/record.ts"), ["-A"]);
  await using session = start(DENO, [...args, tempPath("job.cast"), "sh"], {
    env: { PS1: "inner> " },
  });
  await session.expect("inner> ");
  await session.send("sleep 40 & echo job $! .; exit\r");
  const [, job] = await session.expect(/job (\d+) \./);
  await session.expect("Saved");
  Deno.kill(Number(job), "SIGKILL");
});

test("examples/record.ts shows the user every line of a flood", {
  needs: ["Linux"],
}, async () => {
  const args = denoRun(repoPath("examples/record.ts"), ["-A"]);
  await using session = start(DENO, [
    ...args,
    tempPath("seq.cast"),
    "seq",
    "300000",
  ]);
  const shown = await session.terminal.readUntil("Saved", { limit: Infinity });
  assertEquals(shown.match(/^\d+\r/gm).length, 300_000);
});
