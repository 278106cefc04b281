// Input that our benchmarks and the peers' share.

const repeated = (text, size) =>
  new TextEncoder().encode(text.repeat(Math.ceil(size / text.length)));

/** Lines of 80 bytes, as typed. */
export const cookedInput = (size) =>
  repeated(`${"the quick brown fox ".repeat(4).slice(0, 79)}\r`, size);

/** Of each 24 keys, 5 are escape sequences and 2 are Cyrillic. */
export const KEYS_PER_UNIT = 24;
export const keyInput = (keys) =>
  new TextEncoder().encode(
    "hello\x1b[A world\x1b[1;5Cжё\x1bOP x\r\x1b[3~ab\x7f\x1b[B".repeat(
      Math.ceil(keys / KEYS_PER_UNIT),
    ),
  );

export function* chunks(bytes, size = 4000) {
  for (let at = 0; at < bytes.length; at += size) {
    yield bytes.subarray(at, at + size);
  }
}

export function expect(actual, expected) {
  if (actual !== expected) {
    throw new Error(`Expected ${expected}, not ${actual}`);
  }
}

export const STREAMER = ["-c", "stty raw; exec head -c $0 /dev/zero"];
export const GREETER = ["-c", "echo hi"];
export const ECHOER = ["-c", "stty raw -echo; printf .; exec cat"];

/** Runs `works[name]` a tenth as long to warm up, and then prints nanoseconds for one unit of it. */
export async function measure(works, [name, count]) {
  let elapsed;
  for (const units of [Math.ceil(count / 10), Number(count)]) {
    const work = await works[name](units);
    const started = performance.now();
    await work();
    elapsed = performance.now() - started;
  }
  console.log(elapsed * 1e6 / count);
}

/** Prints a log of `$0` bytes, and then a prompt. */
export const LOGGER = [
  "-c",
  "yes 'compiling module number 42' | head -c $0; printf '\\nme@host:~$ '; exec cat",
];
