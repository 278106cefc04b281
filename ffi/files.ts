// Reading /dev and /sys, for which Deno's own file calls demand --allow-all.
// Whatever is missing or unreadable counts as absent.

import { attempt, failed } from "./attempt.ts";
import { system } from "./libc.ts";
import { copyCString, fromCString, toCString } from "./memory.ts";
import { LAYOUTS, POSIX, SYS } from "./system.ts";

/** The largest PATH_MAX, and the most that a sysfs file holds. */
const PAGE = 4096;

export function listFolder(path: string): string[] {
  const { opendir, readdir, closedir } = system();
  const folder = opendir(toCString(path));
  if (folder === null) return [];
  const names: string[] = [];
  for (;;) {
    const entry = readdir(folder);
    if (entry === null) break;
    const name = Deno.UnsafePointer.offset(entry, LAYOUTS.dirent.d_name)!;
    names.push(fromCString(copyCString(name)));
  }
  closedir(folder);
  return names.filter((name) => name !== "." && name !== "..");
}

export function resolvePath(path: string): string | undefined {
  const resolved = new Uint8Array(PAGE);
  return system().realpath(toCString(path), resolved) === null
    ? undefined
    : fromCString(resolved);
}

/** The text of a small file, trimmed. */
export function readAttribute(path: string): string | undefined {
  return readSmallFile(path)?.trim();
}

/** The first page of a file, as text. */
export function readSmallFile(path: string): string | undefined {
  return readText(path, 1);
}

/** A file's text, as far as that many reads of a page go. */
export function readText(path: string, reads = Infinity): string | undefined {
  const { open, read, close } = system();
  const fd = attempt(() =>
    open(toCString(path), POSIX.O_RDONLY | SYS.O_CLOEXEC)
  );
  if (failed(fd)) return undefined;
  const page = new Uint8Array(PAGE);
  const decoder = new TextDecoder();
  let text = "";
  try {
    for (let done = 0; done < reads; done++) {
      const count = attempt(() => Number(read(fd, page, BigInt(PAGE))));
      if (failed(count)) return undefined;
      if (count === 0) break;
      text += decoder.decode(page.subarray(0, count), { stream: true });
    }
    return text;
  } finally {
    close(fd);
  }
}
