// `deno task test:platforms [NAME]...`: the suite on other systems, from an x86_64 Debian host.

import { ENTRIES } from "../package/graph.ts";
import { cached, install, otherSuite, unpack } from "../support/debian.ts";
import { ABI_FIXTURES } from "../support/fixtures.ts";
import { importMapArguments, ROOT } from "../support/packages.ts";
import { output, tempPath } from "../support/programs.ts";
import { buildStandIn } from "./stand_in.ts";

const SUITE = [
  "termios",
  "calls",
  "io",
  "input",
  "terminal",
  "modes",
  "pty",
  "relay",
  "screen/keys_test.ts",
  "screen/waits_test.ts",
  "serial/request_test.ts",
  "compat/node_pty_test.ts",
  "keys/reader_test.ts",
  "keys/password_test.ts",
  "keys/queries_test.ts",
  "keys/reader_order_test.ts",
  "keys/hand_over_test.ts",
  "crossing/output_test.ts",
  "keys/model_test.ts",
  "keys/other_readers_test.ts",
  "serial/port_test.ts",
  "serial/web_test.ts",
  "platforms/differences_test.ts",
].map((path) => `tests/${path}`);

/** An executable that starts Deno in some other way. The words are in the environment, so none is quoted. */
function wrapper(name, words) {
  const path = tempPath(name);
  Deno.writeTextFileSync(
    path,
    `#!/bin/sh\nexec ${
      words.map((_, index) => `"$TERMIOS_WORD_${index}"`).join(" ")
    } "$@"\n`,
    { mode: 0o755 },
  );
  return {
    TERMIOS_TEST_DENO: path,
    TERMIOS_TEST_HOST_DENO: Deno.execPath(),
    ...Object.fromEntries(
      words.map((word, index) => [`TERMIOS_WORD_${index}`, word]),
    ),
  };
}

/** The path of a Deno executable from npm. */
async function downloadDeno(arch, version) {
  const folder = await cached(`deno-${arch}-${version}`, async (cwd) => {
    const name = `@deno/linux-${arch}-glibc@${version}`;
    const tarball = await output("npm", ["pack", "--silent", name], { cwd });
    await output("tar", ["-xf", tarball.trim()], { cwd });
    Deno.chmodSync(`${cwd}/package/deno`, 0o755);
  });
  return `${folder}/package/deno`;
}

/** Its own type checker must take the entry points too, or its users could not check their programs. */
async function olderDeno(version) {
  const deno = await downloadDeno("x64", version);
  // Unlike a current Deno, it does not use the system's certificates by itself.
  const env = { DENO_TLS_CA_STORE: "mozilla,system" };
  await output(deno, ["check", ...ENTRIES.map(([, file]) => file)], {
    cwd: ROOT,
    env,
  });
  console.log(`Deno ${version} type-checks the entry points.`);
  return {
    env: { ...env, TERMIOS_TEST_DENO: deno },
    args: ["tests/runtime", "tests/examples/servers_test.ts"],
  };
}

async function arm64() {
  await install("qemu-user", "libc6-arm64-cross", "libgcc-s1-arm64-cross");
  return {
    env: {
      ...wrapper("deno-arm64", [
        "qemu-aarch64",
        "-L",
        "/usr/aarch64-linux-gnu",
        await downloadDeno("arm64", Deno.version.deno),
      ]),
      // What qemu-user 7.2 lacks.
      TERMIOS_TEST_LACKS: [
        // So no unnamed or split rates, and no RS-485.
        "termios2",
        "TIOCGRS485",
        // It loses the result, which job control and Ctrl-C at a password prompt need.
        "TIOCGSID",
        // It passes on only the bits that it knows, so no rate past 460800.
        "every termios bit",
        // It keeps them to itself, so a child's signal state is not clean.
        "signals 32 and 33",
        // It forks instead, so a failed `exec` gives no error, and a spawn can
        // return before the child has its terminal.
        "vfork",
        "a native Deno",
        "a C compiler",
      ].join(),
      TERMIOS_TEST_SLOWNESS: "6",
    },
  };
}

/** The host's Deno, through the loader of another Debian suite's glibc. */
async function otherGlibc(suite, env = {}) {
  const folder = await cached(
    `glibc-${suite}`,
    async (folder) =>
      unpack(folder, ["libc6", "libgcc-s1"], await otherSuite(suite, folder)),
  );
  const found = await output("find", [folder, "-name", "libc.so.6"]);
  const libraries = found.replace(/\/libc.*\s*$/, "");
  const loader = `${libraries}/ld-linux-x86-64.so.2`;
  const banner = await output(loader, [`${libraries}/libc.so.6`]);
  console.log(banner.split("\n")[0]);
  return {
    env: {
      ...wrapper("deno-glibc", [
        loader,
        "--library-path",
        libraries,
        Deno.execPath(),
      ]),
      TERMIOS_TEST_LACKS: "a native Deno",
      ...env,
    },
  };
}

/** A PATH on which `sh` is bash, as on a Mac. */
function withBashAsSh(target) {
  const folder = tempPath(`${target}-bin`);
  Deno.mkdirSync(folder);
  Deno.symlinkSync("/bin/bash", `${folder}/sh`);
  return { PATH: `${folder}:${Deno.env.get("PATH")}` };
}

async function standIn(fixture) {
  await install("gcc", "libc6-dev");
  const preload = await buildStandIn(fixture);
  const coverage = Deno.env.get("TERMIOS_TEST_COVERAGE");
  return {
    env: {
      TERMIOS_TEST_PRELOAD: preload,
      TERMIOS_TEST_LACKS: "a real libc",
      ...fixture.os === "darwin" && withBashAsSh(fixture.target),
      ...coverage && { DENO_COVERAGE_DIR: coverage },
    },
    args: [
      "--preload",
      preload,
      "tests/platforms/model_checks.ts",
      "tests/platforms/foreign_checks.ts",
      "tests/serial/list_test.ts",
    ],
  };
}

const TARGETS = {
  "deno-2.8": () => olderDeno("2.8.0"),
  "linux-arm64": arm64,
  "linux-new-glibc": () => otherGlibc("forky", { TERMIOS_TEST_NEW_GLIBC: "1" }),
  "linux-old-glibc": () =>
    // What the host's compiler builds needs the host's glibc.
    otherGlibc("bullseye", {
      TERMIOS_TEST_LACKS: "a native Deno,a C compiler",
    }),
  ...Object.fromEntries(
    ABI_FIXTURES.filter(({ os }) => os !== "linux").map((
      fixture,
    ) => [fixture.target, () => standIn(fixture)]),
  ),
};

const names = Deno.args.length > 0 ? Deno.args : Object.keys(TARGETS);
if (!names.every((name) => Object.hasOwn(TARGETS, name))) {
  console.error(`The targets are ${Object.keys(TARGETS).join(", ")}.`);
  Deno.exit(2);
}
const packages = await importMapArguments();
const failed = [];

async function start(name, stdio) {
  const { env, args = [] } = await TARGETS[name]();
  return new Deno.Command(env.TERMIOS_TEST_DENO ?? Deno.execPath(), {
    args: ["test", "-A", "--no-check", ...packages, ...args, ...SUITE],
    cwd: ROOT,
    env: { ...env, TERMIOS_TEST_PLATFORM: name },
    stdout: stdio,
  }).spawn();
}

// Under emulation the suite takes as long as all the others together, so it runs beside them.
const EMULATED = "linux-arm64";
const runsBeside = names.length > 1 && names.includes(EMULATED);
const beside = runsBeside && (await start(EMULATED, "piped"));
const printed = beside && new Response(beside.stdout).text();
for (const name of names.filter((name) => !beside || name !== EMULATED)) {
  console.log(`\n== ${name}`);
  const child = await start(name, "inherit");
  if (!(await child.status).success) failed.push(name);
}
if (beside) {
  console.log(`\n== ${EMULATED}\n${await printed}`);
  if (!(await beside.status).success) failed.push(EMULATED);
}
console.log(
  failed.length > 0
    ? `Failed on ${failed.join(", ")}`
    : `Passed on ${names.join(", ")}`,
);
Deno.exit(failed.length > 0 ? 1 : 0);
