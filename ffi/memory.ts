// Strings and string lists, as C holds them.

import { system } from "./libc.ts";

/** A NUL-terminated copy. The caller has checked that the text holds no NUL. */
export function toCString(text: string): Uint8Array<ArrayBuffer> {
  return asBuffer(new TextEncoder().encode(`${text}\0`));
}

/** The text up to the first NUL. */
export function fromCString(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
}

/** A copy of the string that C returned, with its NUL. It need not be UTF-8. */
export function copyCString(pointer: Deno.PointerObject): Uint8Array {
  const { strlen, memcpy } = system();
  const length = strlen(pointer);
  const bytes = new Uint8Array(Number(length) + 1);
  // Deno's own way to copy asks for the permission each time.
  memcpy(bytes, pointer, length);
  return bytes;
}

/** Bytes as FFI wants them typed. It takes shared memory too. */
export function asBuffer(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  return bytes as Uint8Array<ArrayBuffer>;
}

/** A `char *[]` and its strings in one buffer, the pointers first. */
export function toCStringArray(
  strings: readonly Uint8Array[],
): Uint8Array<ArrayBuffer> {
  let offset = (strings.length + 1) * 8;
  const block = new Uint8Array(
    strings.reduce((size, { length }) => size + length, offset),
  );
  const pointers = new BigUint64Array(block.buffer, 0, strings.length);
  const address = Deno.UnsafePointer.value(Deno.UnsafePointer.of(block));
  strings.forEach((string, index) => {
    pointers[index] = address + BigInt(offset);
    block.set(string, offset);
    offset += string.length;
  });
  return block;
}

/** An environment variable, read through libc so that no `--allow-env` is needed. */
export function getenv(name: string): string | undefined {
  const value = system().getenv(toCString(name));
  return value === null ? undefined : fromCString(copyCString(value));
}
