import { assert, assertEquals, assertMatch } from "@std/assert";
import { Termios } from "../../mod.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { isPending } from "../support/errors.ts";
import {
  DENO,
  denoRun,
  output,
  printedBy,
  run,
  script,
  specifier,
  tempPath,
} from "../support/programs.ts";
import {
  eventually,
  isGone,
  readText,
  saveUntil,
  start,
} from "../support/session.ts";
import { test } from "../support/test.ts";

const LINUX = { needs: ["Linux", "a native Deno"] };
const shell = (code, options) =>
  spawnPty("sh", { args: ["-c", code], ...options });
const pidIn = (text) => /\d+/.exec(text)[0];
const PTY_COUNT =
  `const ptys = () => [...Deno.readDirSync("/proc/self/fd")].filter(({ name }) => {
  try { return /ptmx|pts|pidfd/.test(Deno.readLinkSync("/proc/self/fd/" + name)) } catch { return false }
}).length;`;

async function printed(command, options) {
  await using child = spawnPty(command, options);
  return await new Response(child.readable).text();
}

test("output lasts while a child that closed its streams lives", async () => {
  const closed = tempPath("closed");
  await using child = shell(
    'exec <&- >&- 2>&-; : >"$CLOSED"; kill -STOP $$; echo Password: >/dev/tty',
    { env: { CLOSED: closed } },
  );
  await eventually(() => Deno.stat(closed).catch(() => false));
  const all = new Response(child.readable).text();
  assert(await isPending(all));
  do child.kill("SIGCONT"); while (await isPending(all));
  assertEquals(await all, "Password:\r\n");
});

const STUBBORN = `sh -c 'trap "" HUP; echo $$; exec sleep 60' &`;

test("disposal ends a grandchild that ignores the hang-up, though the leader exits", async () => {
  const child = shell(`${STUBBORN} wait`);
  const grandchild = pidIn(await child.readUntil("\n"));
  await child[Symbol.asyncDispose]();
  assertEquals((await child.status).signal, "SIGHUP");
  await eventually(() => isGone(grandchild));
});

test("disposal gives a grandchild time to finish", async () => {
  const saved = tempPath("saved");
  const saver =
    `trap 'sleep 0.1; echo done >"$SAVED"; exit' HUP; echo ready; while :; do sleep 0.02; done`;
  const child = shell('sh -c "$SAVER" & wait', {
    env: { SAVER: saver, SAVED: saved },
  });
  await child.readUntil("ready");
  await child[Symbol.asyncDispose]();
  assertEquals(Deno.readTextFileSync(saved), "done\n");
});

test("disposal ends the group of a leader that exited long before", {
  needs: ["Linux 6.9", "a native Deno"],
}, async () => {
  const child = shell(`${STUBBORN} read line`);
  const grandchild = pidIn(await child.readUntil("\n"));
  await child.write("\r");
  await child.status;
  await child[Symbol.asyncDispose]();
  await eventually(() => isGone(grandchild));
});

test("kill and disposal spare a new group that has the old id", {
  needs: [...LINUX.needs, "pid namespaces"],
}, async () => {
  const main = script(`
    const old = pty.spawnPty("true");
    await old.status;
    Deno.writeTextFileSync("/proc/sys/kernel/ns_last_pid", String(old.pid - 1));
    const successor = pty.spawnPty("cat");
    old.kill("SIGKILL");
    await old[Symbol.asyncDispose]();
    await successor.write("\\x04");
    console.log(successor.pid === old.pid, (await successor.status).code);`);
  assertEquals(
    await output("unshare", [
      "-pf",
      "--mount-proc",
      DENO,
      ...denoRun(main, ["-A"]),
    ]),
    "true 0\n",
  );
});

test("aborting a child of another user does not end this process", {
  needs: [...LINUX.needs, "root"],
}, async () => {
  assertEquals(
    await printedBy(`
    const abort = new AbortController();
    const child = pty.spawnPty("cat", { signal: abort.signal });
    const { setresuid } = Deno.dlopen("libc.so.6", { setresuid: { parameters: ["u32", "u32", "u32"], result: "i32" } }).symbols;
    setresuid(65534, 65534, 0);
    abort.abort();
    try { child.kill() } catch (error) { console.log(error.code) }
    await child.write("\\x04");
    console.log((await child.status).code);
    setresuid(0, 0, 0);`),
    "EPERM\n0\n",
  );
});

test(
  "a child that has exited gives its descriptor back when it is collected",
  LINUX,
  async () => {
    const main = script(`${PTY_COUNT}
    const run = async () => { await new Response(pty.spawnPty("true").readable).text() };
    const held = pty.spawnPty("echo", { args: ["kept"] });
    await held.status;
    for (let round = 0; round < 20; round++) await run();
    while (ptys() > 2) { gc(); await new Promise((resolve) => setTimeout(resolve, 5)) }
    console.log(await held.readUntil("kept"));`);
    assertEquals(
      await output(DENO, denoRun(main, ["-A", "--v8-flags=--expose-gc"])),
      "kept\n",
    );
  },
);

test(
  "at any number of descriptors left, spawnPty works or throws EMFILE, and leaks none",
  LINUX,
  async () => {
    const main = script(`
    const { dup, close } = Deno.dlopen("libc.so.6", {
      dup: { parameters: ["i32"], result: "i32" }, close: { parameters: ["i32"], result: "i32" } }).symbols;
    const takeAll = () => { const fds = []; for (let fd; (fd = dup(1)) !== -1;) fds.push(fd); return fds };
    ffi.libc();
    const taken = takeAll();
    for (let left = 0; left <= 12; left++) {
      let outcome;
      try {
        const child = pty.spawnPty("echo", { args: ["ok"] });
        outcome = await child.readUntil("ok");
        await child[Symbol.asyncDispose]();
      } catch (error) { outcome = error.code }
      const free = takeAll();
      console.log(free.length === left ? outcome : "leak");
      [...free, taken.pop()].forEach((fd) => close(fd));
    }`);
    const printed = await output("sh", [
      "-c",
      'ulimit -n 128; exec "$@"',
      "sh",
      DENO,
      ...denoRun(main),
    ]);
    assertMatch(printed, /^(EMFILE\n)+(ok\n)+$/);
  },
);

const WORKERS = {
  "a Worker": {
    begin: `const worker = new Worker(url, { type: "module" });
    const { data: pid } = await new Promise((resolve) => worker.onmessage = resolve);`,
    post: "postMessage",
  },
  "a Worker of node:worker_threads": {
    begin:
      `const worker = new (await import("node:worker_threads")).Worker(url);
    const pid = await new Promise((resolve) => worker.once("message", resolve));`,
    post: `(await import("node:worker_threads")).parentPort.postMessage`,
  },
};

for (const [kind, { begin, post }] of Object.entries(WORKERS)) {
  test(
    `terminating ${kind} closes its ptys, which hangs up on their children`,
    LINUX,
    async () => {
      const worker = script(`
    const child = pty.spawnPty("cat");
    child.read(new Uint8Array(1));
    pty.openPty();
    ${post}(child.pid);`);
      assertEquals(
        await printedBy(`${PTY_COUNT}
    const url = new URL(${JSON.stringify(`file://${worker}`)});
    ${begin}
    const open = ptys();
    worker.terminate();
    const hasEnded = () => Deno.readTextFileSync("/proc/" + pid + "/stat").includes(") Z");
    while (ptys() > 0 || !hasEnded()) await new Promise((resolve) => setTimeout(resolve, 5));
    console.log(open >= 4);`),
        "true\n",
      );
    },
  );
}

test("terminated Workers leave no descriptor, thread or thread key behind", {
  needs: [...LINUX.needs, "a native Deno"],
  seconds: 120,
}, async () => {
  const worker = script(`
    for (let count = 0; count < 20; count++) pty.openPty().master.read(new Uint8Array(1));
    setTimeout(() => postMessage("waiting"), 20);`);
  const printed = await printedBy(`
    const { symbols } = Deno.dlopen("libc.so.6", {
      pthread_key_create: { parameters: ["buffer", "pointer"], result: "i32" },
      pthread_key_delete: { parameters: ["u32"], result: "i32" },
    });
    function lowestFreeKey() {
      const key = new Uint32Array(1);
      symbols.pthread_key_create(key, null);
      symbols.pthread_key_delete(key[0]);
      return key[0];
    }
    async function runWorker() {
      const worker = new Worker(${
    JSON.stringify(`file://${worker}`)
  }, { type: "module" });
      await new Promise((resolve) => worker.onmessage = resolve);
      worker.terminate();
    }
    const count = (folder) => [...Deno.readDirSync("/proc/self/" + folder)].length;
    const threads = count("task");
    const descriptors = count("fd");
    for (let round = 0; round < 15; round++) await Promise.all([runWorker(), runWorker()]);
    // Deno keeps a few of each for itself.
    while (count("task") > threads + 4 || count("fd") > descriptors + 8) {
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    console.log(lowestFreeKey() < 150);`);
  assertEquals(printed, "true\n");
});

test(
  "a Worker leaves half of the thread keys to the rest of the process",
  LINUX,
  async () => {
    const printed = await printedBy(`
    import { system } from ${specifier("ffi/libc.ts")};
    import { ThreadKeys } from ${specifier("ffi/thread_keys.ts")};
    system().sysconf = () => 128n; // as in musl
    const keys = new ThreadKeys();
    const undos = Array.from({ length: 200 }, () => keys.closeAtEnd(999)).filter(Boolean);
    console.log(undos.length > 32 && undos.length <= 64);`);
    assertEquals(printed, "true\n");
  },
);

test("a --watch restart closes the ptys and ends their children", {
  needs: [...LINUX.needs, "the main run"],
  seconds: 60,
}, async () => {
  const main = script(`${PTY_COUNT}
    const before = ptys();
    const child = pty.spawnPty("sh", { args: ["-c", "trap '' HUP; echo .; exec sleep 60"] });
    await child.readUntil(".");
    console.log("started", child.pid, before, ".");`);
  await using session = start(DENO, denoRun(main, ["-A", "--watch"]));
  const [, pid, before] = await session.expect(/started (\d+) (\d+) \./);
  const again = await saveUntil(main, session.expect(/started \d+ (\d+) \./));
  assertEquals(
    [again[1], (await run("ps", ["-o", "pid=", "-p", pid])).stdout],
    [before, ""],
  );
});

test(
  "erasing a character of two bytes removes both, unless settings are given",
  { needs: ["Linux"] },
  async () => {
    for (
      const [settings, line] of [[undefined, "a\n"], [
        Termios.sane(),
        "a\ufffd\n",
      ]]
    ) {
      using pty = openPty({ settings });
      await pty.master.write("aé\x7f\r");
      assertEquals(await readText(pty.slave), line);
    }
  },
);

test("the child gets a TERM and a PWD, and no stale size; env wins", async () => {
  const main = script(`
    for (const options of [{}, { cwd: "/usr/../usr" }, { cwd: "/", env: { TERM: "vt100", LINES: "9", PWD: "/x" } }]) {
      const child = pty.spawnPty("env", options);
      const all = await new Response(child.readable).text();
      console.log(all.match(/^(TERM|COLUMNS|LINES|PWD)=[^\\r]*/gm).sort().join(" "));
    }`);
  const inherited = { COLUMNS: "5", LINES: "5", PWD: "/old" };
  const expected = (term) =>
    `PWD=/old TERM=${term}\nPWD=/usr TERM=${term}\nLINES=9 PWD=/x TERM=vt100\n`;
  for (const [TERM, seen] of [["", "xterm-256color"], ["screen", "screen"]]) {
    const lines = await output(DENO, denoRun(main, ["-A"]), {
      env: { ...inherited, TERM },
    });
    // A wrapper script around Deno would set PWD itself.
    assertEquals(lines.replace(/^PWD=\S+/, "PWD=/old"), expected(seen));
  }
});

test(
  "a script with no #! line runs under sh, and its arguments stay arguments",
  { needs: ["vfork"] },
  async () => {
    Deno.mkdirSync(tempPath("-a b"));
    Deno.writeTextFileSync(tempPath("-a b/plain"), 'printf "[%s]" "$@"', {
      mode: 0o755,
    });
    const args = ["-c", "$HOME; exit"];
    const ways = [
      ["-a b/plain", { cwd: tempPath("") }],
      ["plain", { cwd: tempPath("-a b"), env: { PATH: "/nowhere:" } }],
      [new URL(`file://${tempPath("-a%20b/plain")}`), {}],
    ];
    for (const [command, options] of ways) {
      assertEquals(
        await printed(command, { args, ...options }),
        "[-c][$HOME; exit]",
      );
    }
  },
);
