// Real programs, driven as a script would.
import { assert, assertEquals } from "@std/assert";
import { cfmakeraw, Termios } from "../../mod.ts";
import { END_OF_INPUT, spawnPty } from "../../src/pty/mod.ts";
import { seededRandom } from "../support/bytes.ts";
import { output, tempPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

const needs = (tool) => ({ needs: [tool, "the main run"], seconds: 90 });
const PLAIN = { ignoreEscapes: true };

test("python's REPL", needs("python3"), async () => {
  await using python = spawnPty("python3", {
    args: ["-q"],
    env: { HOME: tempPath("") },
  });
  await python.readUntil(">>> ", PLAIN);
  await python.write("6 * 7\r1 / 0\r");
  const outcomes = [/\n(\d+)\r/, /(\w+Error):/];
  assertEquals((await python.expect(outcomes, PLAIN)).groups, ["42"]);
  assertEquals((await python.expect(outcomes, PLAIN)).groups, [
    "ZeroDivisionError",
  ]);
  await python.write("exit(3)\r");
  await python.expect(END_OF_INPUT);
  assertEquals((await python.status).code, 3);
});

test("git add -p, in colour", needs("git"), async () => {
  const cwd = tempPath("repository");
  const env = { GIT_CONFIG_GLOBAL: "/dev/null", TERM: "xterm" };
  const git = (...args) => output("git", args, { cwd, env });
  const save = (first, last) =>
    Deno.writeTextFileSync(
      `${cwd}/file`,
      `${first}\n${"same\n".repeat(20)}${last}\n`,
    );
  Deno.mkdirSync(cwd);
  save("a", "z");
  await git("init", "-q");
  await git("add", ".");
  save("first", "last");
  await using add = spawnPty("git", {
    args: ["-c", "color.ui=always", "add", "-p"],
    cwd,
    env,
  });
  for (;;) {
    const { index, before } = await add.expect([
      /Stage this hunk \[.*\]\? /,
      END_OF_INPUT,
    ], PLAIN);
    if (index === 1) break;
    await add.write(before.includes("\n+last") ? "y\r" : "n\r");
  }
  assertEquals(
    (await git("show", ":file")).replaceAll("same\n", ""),
    "a\nlast\n",
  );
});

test(
  "ssh-keygen, which asks on its terminal",
  needs("ssh-keygen"),
  async () => {
    const key = tempPath("key");
    await using keygen = spawnPty("ssh-keygen", {
      args: ["-t", "ed25519", "-f", key],
      env: { SSH_ASKPASS_REQUIRE: "never" },
    });
    for (const prompt of [/no passphrase\): /, "again: "]) {
      await keygen.expect(prompt);
      await keygen.write("open sesame\r");
    }
    assert(!(await keygen.expect(END_OF_INPUT)).before.includes("sesame"));
    const opened = await output("ssh-keygen", [
      "-y",
      "-P",
      "open sesame",
      "-f",
      key,
    ]);
    assertEquals(opened, Deno.readTextFileSync(`${key}.pub`));
  },
);

test("a file goes to lrzsz by XMODEM", needs("lrzsz"), async () => {
  const [SOH, EOT, ACK, NAK] = [1, 4, 6, 0x15];
  const settings = Termios.sane();
  cfmakeraw(settings);
  const file = seededRandom(1).bytes(128 * 40);
  await using receiver = spawnPty("rx", {
    args: ["-q", "-b", "received"],
    cwd: tempPath(""),
    settings,
  });
  await receiver.readUntil(Uint8Array.of(NAK));
  for (let block = 1; block <= 40; block++) {
    const data = file.subarray(block * 128 - 128, block * 128);
    const sum = data.reduce((total, byte) => total + byte);
    const packet = Uint8Array.of(SOH, block, ~block, ...data, sum);
    // The receiver flushes its input, and then asks again for what it has dropped.
    do await receiver.write(packet); while (
      (await receiver.readExactly(1))[0] !== ACK
    );
  }
  // The end can be dropped so too. The last ACK may be lost as the receiver exits.
  const answer = new Uint8Array(1);
  do await receiver.write(Uint8Array.of(EOT)); while (
    await receiver.read(answer) !== null && answer[0] !== ACK
  );
  await receiver.status;
  assertEquals(Deno.readFileSync(tempPath("received")), file);
});
