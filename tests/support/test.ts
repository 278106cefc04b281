// Deno.test with a watchdog, leak checks, and a stated reason for every skip.

import { system } from "../../ffi/libc.ts";
import { pollerSettled } from "../../src/io/poller.ts";
import { closeOwned } from "../../src/io/descriptor.ts";
import { takeWaits } from "./waiting.ts";

// libc stays open once it is used, which the sanitizer would blame on the first test.
system();

/** Deno's sanitizers cannot see the descriptors that libc opens. */
export function openTerminals() {
  if (!Deno.build.target.includes("linux")) return [];
  return [...Deno.readDirSync("/proc/self/fd")].flatMap(({ name }) => {
    try {
      const target = Deno.readLinkSync(`/proc/self/fd/${name}`);
      return /pts|ptmx|pidfd/.test(target) ? [`${name} ${target}`] : [];
    } catch {
      return []; // The listing's own descriptor.
    }
  });
}

/** Each process's id, and its parent's. */
export function processes() {
  const { stdout } = new Deno.Command("ps", { args: ["-Ao", "pid=,ppid="] })
    .outputSync();
  return new TextDecoder().decode(stdout).trim().split("\n")
    .map((row) => row.trim().split(/\s+/).map(Number));
}

function descendants() {
  const rows = processes();
  const found = new Set([Deno.pid]);
  for (const parent of found) {
    for (const [pid, ppid] of rows) if (ppid === parent) found.add(pid);
  }
  found.delete(Deno.pid);
  return found;
}

/** Ends all that a stuck test has started and opened, so that its body unwinds and later tests start clean. */
async function abandon(running) {
  for (const pid of descendants()) system().kill(pid, 9);
  closeOwned();
  const patience = Promise.withResolvers();
  const timer = startTimer(patience.resolve, 5000);
  await Promise.race([running.catch(() => {}), patience.promise]);
  stopTimer(timer);
  await pollerSettled();
}

async function runAndCheck(body, context) {
  const before = openTerminals();
  await body(context);
  await pollerSettled();
  const left = openTerminals().filter((entry) => !before.includes(entry));
  if (left.length > 0) throw new Error(`Left open: ${left.join(", ")}`);
}

function succeeds(command, args, pattern = /^/) {
  try {
    const { success, stdout } = new Deno.Command(command, { args })
      .outputSync();
    return success && pattern.test(new TextDecoder().decode(stdout));
  } catch {
    return false;
  }
}

const isLinux = Deno.build.os === "linux";

const PROBES = {
  "Linux": () => isLinux,
  "a C compiler": () => succeeds("cc", ["--version"]),
  "musl-gcc": () => succeeds("musl-gcc", ["--version"]),
  "GNU stty": () => isLinux && succeeds("stty", ["--version"], /GNU coreutils/),
  "bash": () => succeeds("bash", ["--version"]),
  // Where there is none, `deno task` puts Deno on the PATH under that name.
  "Node": () => succeeds("node", ["-p", "typeof Deno"], /undefined/),
  "dash": () => succeeds("dash", ["-c", ":"]),
  "flock": () => succeeds("flock", ["--version"]),
  "python3": () => succeeds("python3", ["--version"]),
  "git": () => succeeds("git", ["--version"]),
  "vim": () => succeeds("vim", ["--version"]),
  "nano": () => succeeds("nano", ["--version"]),
  "less": () => succeeds("less", ["--version"]),
  "top": () => succeeds("top", ["-V"]),
  "ssh-keygen": () => succeeds("sh", ["-c", "command -v ssh-keygen"]),
  "lrzsz": () => succeeds("rx", ["--version"]),
  "tmux": () => succeeds("tmux", ["-V"]),
  "network namespaces": () => succeeds("unshare", ["-n", "true"]),
  "pid namespaces": () => succeeds("unshare", ["-pf", "--mount-proc", "true"]),
  "Linux 6.9": () =>
    isLinux &&
    Deno.osRelease().localeCompare("6.9", "en", { numeric: true }) > 0,
  "Deno 2.9": () =>
    Deno.version.deno.localeCompare("2.9", "en", { numeric: true }) > 0,
  "Chromium": () => succeeds("chromium", ["--version"]),
  "infocmp": () => succeeds("infocmp", ["-V"]),
  // Present on every real Linux, but an emulator may lack them.
  "termios2": () => isLinux,
  "a real libc": () => true,
  "a held slave": () => Deno.build.os !== "freebsd",
  "TIOCGSID": () => true,
  "TIOCSTI": () => isLinux && Deno.uid() === 0,
  "root": () => Deno.uid() === 0,
  "TIOCGRS485": () => isLinux,
  "every termios bit": () => isLinux,
  "signals 32 and 33": () => isLinux,
  "vfork": () => true,
  "a native Deno": () => true,
  // Slow, and about Deno or other programs more than the system.
  "the main run": () => Deno.env.get("TERMIOS_TEST_PLATFORM") === undefined,
};

const lacking = Deno.env.get("TERMIOS_TEST_LACKS")?.split(",") ?? [];
const slowness = Number(Deno.env.get("TERMIOS_TEST_SLOWNESS") ?? 1);
const found = new Map();

export function has(need) {
  if (!found.has(need)) {
    found.set(need, !lacking.includes(need) && PROBES[need]());
  }
  return found.get(need);
}

// Taken now, because some tests fake the timers.
const { setTimeout: startTimer, clearTimeout: stopTimer } = globalThis;
const { now } = Date;

/** `test(name, body)` or `test(name, { needs: ["Linux"], seconds: 60 }, body)`. `lacks` names needs that the caller found unmet. */
export function test(name, ...rest) {
  const body = rest.pop();
  const { needs = [], lacks = [], seconds = 30 } = rest[0] ?? {};
  const missing = [...needs.filter((need) => !has(need)), ...lacks];
  Deno.test({
    name: missing.length > 0 ? `${name} (needs ${missing.join(", ")})` : name,
    ignore: missing.length > 0,
    sanitizeOps: true,
    sanitizeResources: true,
    async fn(context) {
      const { promise: overdue, resolve } = Promise.withResolvers();
      const limit = seconds * slowness * 1000;
      const deadline = now() + limit;
      const timer = startTimer(resolve, limit);
      const running = runAndCheck(body, context);
      try {
        const ended = await Promise.race([running.then(() => true), overdue]);
        // No timer rings while a test holds the thread.
        if (ended && now() < deadline) return;
      } finally {
        stopTimer(timer);
      }
      const waits = takeWaits();
      await abandon(running);
      throw new Error(`Stuck for ${seconds * slowness} s${waits}`);
    },
  });
}
