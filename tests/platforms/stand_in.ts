// Builds stand_in.c for one system. Nothing here comes from the package's own tables.
// It aborts on a number that the system would not take.
//
// Flow control, macOS's doubled CR, job control and the revoking of a terminal behave as
// on Linux. For macOS, `sh` is Debian's bash, where a Mac has bash 3.2, and `env` is GNU's.
//
// What the package assumes, and what that was checked against:
// - Layouts, constants, ioctls, errno values and signals: each system's headers, through
//   tests/fixtures/abi.
// - Symbol names and `struct dirent`: the bindings of rust-lang/libc.
// - `cfmakeraw`: the sources of FreeBSD, and old ones of NetBSD and OpenBSD. macOS uses
//   FreeBSD's. OpenBSD's MIN and TIME are unconfirmed.
// - `tcgetattr` reports the rate that IOSSIOSPEED set, and `tcsetattr` with CIGNORE keeps
//   it: Apple's IOSerialFamily.
// - `Termios.sane()`: each system's ttydefaults.h. OpenBSD's was an old one.
// - macOS's `env -S` expands variables before `-i` clears them, and its bash closes a saved
//   stderr on `exec`: Apple's shell_cmds 329 and bash 3.2.
// - F_GETPATH names a terminal as `ttyname` does: xnu's <sys/fcntl.h>, and reports from Macs.
// - macOS's `poll` refuses terminals: its manual page, as others quote it.
// - Apple's arm64 passes variadic arguments on the stack, and a child must take its terminal
//   itself: built into the stand-in, and not observed.

import { ABI_FIXTURES } from "../support/fixtures.ts";
import { output, repoPath, tempPath } from "../support/programs.ts";

const LINUX = ABI_FIXTURES.find(({ target }) =>
  target === "linux-x86_64-glibc"
);
const WORDS = ["iflag", "oflag", "cflag", "lflag"];

/** What the fixtures do not hold. These agree with the bindings of rust-lang/libc. */
const SYSTEMS = {
  darwin: {
    path: "/usr/lib/libSystem.B.dylib",
    errno: "__error",
    action: "uint32_t mask[1]; int flags;",
    select: "select$DARWIN_EXTSN",
    dirent: "uint64_t ino, seekoff; uint16_t reclen, namlen; uint8_t type;",
  },
  freebsd: {
    path: "libc.so.7",
    action: "int flags; uint32_t mask[4];",
    errno: "__error",
    dirent:
      "uint64_t fileno, off; uint16_t reclen; uint8_t type, pad0; uint16_t namlen, pad1;",
  },
  netbsd: {
    path: "libc.so.12",
    action: "uint32_t mask[4]; int flags;",
    errno: "__errno",
    select: "__select50",
    sigaction: "__sigaction14",
    opendir: "__opendir30",
    readdir: "__readdir30",
    dirent: "uint64_t fileno; uint16_t reclen, namlen; uint8_t type;",
  },
  openbsd: {
    path: "libc.so",
    action: "uint32_t mask[1]; int flags;",
    errno: "__errno",
    dirent:
      "uint64_t fileno, off; uint16_t reclen; uint8_t type, namlen, padding[4];",
  },
};
const INTEL_MAC = { opendir: "opendir$INODE64", readdir: "readdir$INODE64" };
const RENAMED = ["select", "sigaction", "opendir", "readdir"];

const flatten = ({ constants }) =>
  Object.assign({}, ...Object.values(constants));

function flagBits({ constants }) {
  const rows = WORDS.flatMap((group, word) => {
    const [foreign, host] = [constants[group], LINUX.constants[group]];
    return Object.keys(foreign).flatMap((name) => {
      if (/^CS\d/.test(name)) {
        return [[word, foreign.CSIZE, foreign[name], host.CSIZE, host[name]]];
      }
      if (name === "OXTABS") {
        return [[word, foreign.OXTABS, foreign.OXTABS, host.TABDLY, host.TAB3]];
      }
      const plain = name in host && !/\d$|DLY|CSIZE/.test(name) ||
        name === "IUTF8";
      return plain
        ? [[word, foreign[name], foreign[name], host[name], host[name]]]
        : [];
    });
  });
  return rows.map((row) => `{${row}}`);
}

function header(fixture) {
  const { os, arch, constants, structs: { termios } } = fixture;
  const system = {
    ...SYSTEMS[os],
    ...os === "darwin" && arch === "x86_64" && INTEL_MAC,
  };
  const foreign = flatten(fixture);
  // Linux keeps these three slots of c_cc, and does nothing with them.
  const host = { ...flatten(LINUX), VDSUSP: 7, VSTATUS: 17, VERASE2: 18 };
  const pairs = (name, names) =>
    `static const struct pair ${name}[] = {${
      names.filter((key) => key in foreign && key in host).map((key) =>
        `{${foreign[key]}, ${host[key]}}`
      )
    }};`;
  const named = (group, pattern = /^/) =>
    Object.keys(constants[group]).filter((name) => pattern.test(name));
  return [
    `#define OS_${os}`,
    os === "darwin" && arch === "aarch64" ? "#define VARIADICS_ON_STACK" : "",
    `#define ERRNO_SYMBOL "${system.errno}"`,
    `#define SIGACTION_TAIL ${system.action}`,
    `#define DIRENT_HEAD ${system.dirent}`,
    ...RENAMED.map((name) =>
      `#define ${name.toUpperCase()}_SYMBOL "\\"${system[name] ?? name}\\""`
    ),
    `#define OLD_SYMBOLS ${
      RENAMED.filter((name) => name in system).map((name) => `TRAP(${name})`)
        .join(" ")
    }`,
    ...Object.entries(foreign).map(([name, value]) =>
      `#define F_${name} ${value}`
    ).filter((line) => !/ F_(LOCK|OK)/.test(line)),
    `#define TERMIOS_SIZE ${termios.size}`,
    ...["cc", "ispeed", "ospeed"].map((name) =>
      `#define ${name.toUpperCase()}_OFFSET ${
        termios.fields[`c_${name}`].offset
      }`
    ),
    `static const int WORD_OFFSETS[] = {${
      WORDS.map((name) => termios.fields[`c_${name}`].offset)
    }};`,
    `static const unsigned RATES[] = {${Object.values(constants.speed)}};`,
    `static const struct bits BITS[] = {${flagBits(fixture)}};`,
    pairs("CHARACTERS", named("cc", /^V/)),
    pairs("TIMINGS", named("actions", /^TCSA/)),
    pairs("QUEUES", named("actions", /^TC[IO]+FLUSH/)),
    pairs("FLOWS", named("actions", /^TC[IO]O(FF|N)/)),
    pairs("IOCTLS", named("ioctl", /^(TIOC|FIO)/)),
    pairs(
      "OPEN_FLAGS",
      named("open", /^O_(WRONLY|RDWR|NOCTTY|NONBLOCK|CLOEXEC)/),
    ),
    pairs("FCNTLS", named("open", /^F_/)),
    pairs("SPAWN_FLAGS", named("spawn")),
    pairs("SIGNALS", named("signals", /^SIG[^_]/)),
    pairs("ERRNOS", named("errno")),
  ].join("\n");
}

/** Returns a module to preload, which makes a Deno process take the host for that system. */
export async function buildStandIn(fixture) {
  const { target, os, arch } = fixture;
  const folder = tempPath(target);
  const library = `${folder}/libc.so`;
  Deno.mkdirSync(folder);
  Deno.writeTextFileSync(`${folder}/target.h`, header(fixture));
  // Not linked against glibc, so that a name which that system lacks is not found.
  const flags = [
    "-std=gnu17",
    "-O1",
    "-Wall",
    "-Werror",
    "-shared",
    "-fPIC",
    "-nostdlib",
    // The kernel model has a thread, whose code must stay loaded.
    "-Wl,-z,nodelete",
    "-fno-builtin",
  ];
  await output("cc", [
    ...flags,
    "-I",
    folder,
    "-o",
    library,
    repoPath("tests/platforms/stand_in.c"),
  ]);
  Deno.writeTextFileSync(
    `${folder}/preload.js`,
    `Deno.build = { ...Deno.build, os: "${os}", arch: "${arch}" };
    const { libc, useLibrary } = await import(${
      JSON.stringify(import.meta.resolve("../../ffi/mod.ts"))
    });
    const { dlopen } = Deno;
    globalThis.standIn = ${JSON.stringify(library)};
    Deno.dlopen = (path, symbols) => {
      if (path !== "${
      SYSTEMS[os].path
    }") throw new Error("${os} has no " + path);
      return dlopen(standIn, symbols);
    };
    libc();
    Deno.dlopen = dlopen;
    // By its real path too, which is what a helper process is told to load.
    useLibrary(standIn);`,
  );
  return `${folder}/preload.js`;
}
