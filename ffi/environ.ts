// The process's environment, read through libc so that no `--allow-env` is needed.

import { system } from "./libc.ts";
import { copyCString, toCString, toCStringArray } from "./memory.ts";

function environ(): Deno.PointerValue {
  const libc = system();
  const address = libc._NSGetEnviron?.() ?? libc.environ;
  return address === null
    ? null
    : new Deno.UnsafePointerView(address).getPointer();
}

/** Each `NAME=value`, NUL-terminated. */
export function environmentEntries(): Uint8Array[] {
  const list = environ();
  // The BSDs keep the real list outside libc.
  if (list === null) {
    return Object.entries(Deno.env.toObject()).map(([name, value]) =>
      toCString(`${name}=${value}`)
    );
  }
  const view = new Deno.UnsafePointerView(list);
  const entries: Uint8Array[] = [];
  for (;;) {
    const entry = view.getPointer(entries.length * 8);
    if (entry === null) return entries;
    entries.push(copyCString(entry));
  }
}

/** The same as a `char *[]`: libc's own where it has one, which saves a copy. */
export function environmentArray(): Uint8Array<ArrayBuffer> {
  const list = environ();
  return list === null
    ? toCStringArray(environmentEntries())
    : new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(list, 8));
}
