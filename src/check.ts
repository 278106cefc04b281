// Argument checks. `action` finishes the phrase "Cannot …" in the message.

import type { Abi } from "../ffi/abi/mod.ts";

export const INT_MAX = 0x7fffffff;
export const UINT_MAX = 0xffffffff;

/** A value as an error message shows it. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  return typeof value === "object" && value !== null
    ? "an object"
    : String(value);
}

export function checkInteger(
  action: string,
  value: unknown,
  min: number,
  max: number,
): number {
  if (typeof value !== "number") {
    throw new TypeError(`Cannot ${action}: ${show(value)} is not a number`);
  }
  if (!Number.isInteger(value) || value < min || value > max) {
    throw new RangeError(
      `Cannot ${action}: ${value} is not an integer from ${min} to ${max}`,
    );
  }
  return value;
}

export function checkBoolean(action: string, value: unknown): boolean {
  if (typeof value !== "boolean") {
    throw new TypeError(
      `Cannot ${action}: ${show(value)} is not true or false`,
    );
  }
  return value;
}

/** Checks those of the named options that are present. */
export function checkSwitches<T extends object>(
  options: T,
  names: readonly (keyof T & string)[],
): void {
  for (const name of names) {
    if (options[name] !== undefined) {
      checkBoolean(`use option ${name}`, options[name]);
    }
  }
}

export function checkOneOf<T>(
  action: string,
  value: T,
  allowed: readonly T[],
): T {
  if (!allowed.includes(value)) {
    throw new RangeError(
      `Cannot ${action}: ${show(value)} is not one of ${
        allowed.map(show).join(", ")
      }`,
    );
  }
  return value;
}

/** The name of the constant, among `names`, that has this value. */
export function checkConstant<Name extends string>(
  action: string,
  value: unknown,
  names: readonly Name[],
  constants: Readonly<Record<string, number>>,
): Name {
  for (const name of names) if (constants[name] === value) return name;
  const problem = `Cannot ${action}: ${show(value)} is not one of ${
    names.join(", ")
  }`;
  if (typeof value !== "number") throw new TypeError(problem);
  throw new RangeError(
    `${problem}; a flag such as ECHO goes in the settings, as in settings.set({ ECHO: false })`,
  );
}

export function checkBytes(action: string, value: unknown): Uint8Array {
  if (!(value instanceof Uint8Array)) {
    throw new TypeError(`Cannot ${action}: ${show(value)} is not a Uint8Array`);
  }
  return value;
}

/** Bytes as they are, or a string as UTF-8. */
export function checkData(action: string, value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value === "string") return new TextEncoder().encode(value);
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  throw new TypeError(
    `Cannot ${action}: ${
      show(value)
    } is not a string, an ArrayBuffer or a view of one, such as a Uint8Array`,
  );
}

export function checkObject<T>(action: string, value: T): T & object {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new TypeError(
      `Cannot ${action}: expected an object, not ${
        Array.isArray(value) ? "an array" : show(value)
      }`,
    );
  }
  return value;
}

export function checkArray<T>(
  action: string,
  value: readonly T[],
): readonly T[] {
  if (Array.isArray(value)) return value;
  throw new TypeError(`Cannot ${action}: ${show(value)} is not an array`);
}

export function checkString(action: string, value: unknown): string {
  if (typeof value !== "string") {
    throw new TypeError(`Cannot ${action}: ${show(value)} is not a string`);
  }
  return value;
}

/** Text that C can hold: a NUL would cut it short. */
export function checkText(action: string, value: unknown): string {
  const text = checkString(action, value);
  if (text.includes("\0")) {
    throw new TypeError(`Cannot ${action}: ${show(text)} contains a NUL`);
  }
  return text;
}

/** A time in milliseconds that a timer can hold. */
export function checkMilliseconds(action: string, value: unknown): number {
  if (typeof value !== "number" || !(value >= 0 && value <= INT_MAX)) {
    const Failure = typeof value === "number" ? RangeError : TypeError;
    throw new Failure(
      `Cannot ${action}: ${show(value)} is not a time from 0 to ${INT_MAX} ms`,
    );
  }
  return value;
}

export function checkCallback<T>(action: string, value: T): T {
  if (typeof value !== "function") {
    throw new TypeError(`Cannot ${action}: ${show(value)} is not a function`);
  }
  return value;
}

/** Checks those of the named options that are present. */
export function checkCallbacks<T extends object>(
  options: T,
  names: readonly (keyof T & string)[],
): void {
  for (const name of names) {
    if (options[name] !== undefined) {
      checkCallback(`use option ${name}`, options[name]);
    }
  }
}

export function checkSignal(action: string, signal: unknown): void {
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new TypeError(
      `Cannot ${action}: ${show(signal)} is not an AbortSignal`,
    );
  }
}

const TIMINGS = ["TCSANOW", "TCSADRAIN", "TCSAFLUSH"] as const;

/** The name of a tcsetattr timing. The BSDs allow TCSASOFT on top of it. */
export function checkTiming(
  action: string,
  when: number,
  { constants: { actions } }: Abi,
): typeof TIMINGS[number] {
  const timing = Number.isInteger(when) && when >= 0 && when <= INT_MAX
    ? when & ~(actions.TCSASOFT ?? 0)
    : when;
  return checkConstant(action, timing, TIMINGS, actions);
}
