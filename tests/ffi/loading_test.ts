import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { errno, libc, SYMBOLS, useLibrary } from "../../ffi/mod.ts";
import { ABIS, tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import {
  DENO,
  denoRun,
  output,
  printedBy,
  run,
  script,
} from "../support/programs.ts";
import { test } from "../support/test.ts";

test("./ffi calls libc unchecked", () => {
  using pty = openPty();
  const struct = new Uint8Array(ABIS[Deno.build.os].termios.size);
  assertEquals(libc().tcgetattr(pty.slave.fd, struct), 0);
  assertEquals(struct.slice(0, 8), tcgetattr(pty.slave).toBytes().slice(0, 8));
  assertEquals([libc().tcdrain(-1), errno()], [-1, 9]);
  assertEquals(Object.keys(SYMBOLS).filter((name) => !(name in libc())), []);
});

test("Deno compiles stubs for few functions, and libc is opened once", async () => {
  const printed = await printedBy(`
    const { dlopen } = Deno;
    Deno.dlopen = (path, table) => {
      const hasStub = ({ parameters, nonblocking }) => !nonblocking && parameters?.every((type) => !type.struct);
      console.log(Object.values(table).filter(hasStub).length < 15);
      return dlopen(path, table);
    };
    await pty.spawnPty("true").status;
    ffi.libc();
    try { tty.tcdrain(-1) } catch ({ code }) { console.log(code) }`);
  assertEquals(printed, "true\nEBADF\n");
});

test("SYMBOLS, bound by a program's own dlopen, gives what libc() gives", {
  needs: ["Linux"],
}, () => {
  using pty = openPty();
  const library = Deno.dlopen("libc.so.6", SYMBOLS);
  const results = (calls) => {
    const [struct, name] = [new Uint8Array(60), new Uint8Array(64)];
    return [
      calls.tcgetattr(pty.slave.fd, struct),
      calls.cfmakeraw(struct),
      calls.cfgetospeed(struct),
      calls.ttyname_r(pty.slave.fd, name, 64n),
      calls.tcflush(-1, 0),
      struct,
      name,
    ];
  };
  assertEquals(results(libc()), results(library.symbols));
  library.close();
});

test("a library that cannot be used leaves libc in place", () => {
  assertThrows(() => useLibrary(""), TypeError);
  assertThrows(() => useLibrary("a\0b"), TypeError);
  assertThrows(
    () => useLibrary("/no/such/library.so"),
    Error,
    "/no/such/library.so",
  );
  assertEquals(libc().isatty(-1), 0);
});

for (
  const flags of [[], ["--allow-ffi=libc.so.6"], [
    "--allow-ffi",
    "--deny-ffi=/tmp",
  ]]
) {
  test(`with [${flags}] the import works, and the first call names the flag`, async () => {
    const { stdout, stderr } = await run(
      DENO,
      denoRun(script("console.log('imported'); tty.tcgetattr(0)"), flags),
    );
    assertEquals(stdout, "imported\n");
    assertStringIncludes(stderr, "run with --allow-ffi, with no list of paths");
  });
}

test("on an unsupported system the pure parts work, and the first call says so", async () => {
  const preload = script(`Deno.build = { ...Deno.build, os: "windows" }`);
  const main = script("console.log(tty.Termios.sane().abi.os); tty.isatty(0)");
  const { stdout, stderr } = await run(
    DENO,
    denoRun(main, ["--allow-ffi", "--preload", preload]),
  );
  assertEquals(stdout, "linux\n");
  assertStringIncludes(stderr, "the platform windows");
  assertStringIncludes(stderr, "is not supported");
});

test("before Deno 2.8 the pure parts work, and the first call says to upgrade", async () => {
  for (
    const [version, works] of [
      ["1.46.3", false],
      ["2.7.14", false],
      ["2.8.0", true],
      ["2.10.0", true],
      ["3.0.0-rc.1", true],
    ]
  ) {
    const main = script(`Deno.version = { deno: "${version}" };
      console.log(tty.Termios.sane().get("ECHO")); tty.isatty(0)`);
    const { stdout, stderr } = await run(DENO, denoRun(main, ["--allow-ffi"]));
    assertEquals([stdout, stderr.includes("run `deno upgrade`")], [
      "true\n",
      !works,
    ], version);
  }
});

test("the calls, reads and ptys work inside a Worker", async () => {
  const worker = script(`
    async function work() {
      await using child = pty.spawnPty("echo", { args: ["from a worker"] });
      const echo = tty.tcgetattr(child).get("ECHO");
      let code;
      try { tty.tcgetattr(-1) } catch (error) { code = error.code }
      using pair = pty.openPty();
      using _mode = tty.rawMode(pair.slave);
      return [echo, code, await new Response(child.readable).text(), (await child.status).code];
    }
    postMessage(await work());`);
  const main = script(`
    const worker = new Worker(${
    JSON.stringify(`file://${worker}`)
  }, { type: "module" });
    worker.onmessage = ({ data }) => { console.log(JSON.stringify(data)); worker.terminate(); };`);
  const printed = await output(
    DENO,
    denoRun(main, ["--allow-ffi", "--allow-read"]),
  );
  assertEquals(JSON.parse(printed), [true, "EBADF", "from a worker\r\n", 0]);
});
