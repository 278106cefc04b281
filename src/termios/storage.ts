// Where a Termios keeps its struct: in reach of the calls, and of no user.

import { show } from "../check.ts";

type Struct = Uint8Array<ArrayBuffer>;

const SLAB_SIZE = 4096;
const ALIGNMENT = 8;

let slab = new ArrayBuffer(0);
let slabUsed = 0;

/** Zeroed bytes from a buffer that many values share. With one for each, the benchmark `getNew` takes 1.7 times as long. */
export function allocateStruct(size: number): Struct {
  if (slabUsed + size > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_SIZE);
    slabUsed = 0;
  }
  const struct = new Uint8Array(slab, slabUsed, size);
  slabUsed += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
  return struct;
}

/** A constructor that returns an object makes that object its subclass's `this`. */
class Adopting {
  constructor(value: object) {
    return value;
  }
}

/** Does the job of a WeakMap, by putting a private field on each key. With a WeakMap, `getNew` takes 1.4 times as long. */
class StructField extends Adopting {
  #struct: Struct;

  constructor(value: object, struct: Struct) {
    super(value);
    this.#struct = struct;
  }

  static get(value: object): Struct | undefined {
    return #struct in value ? value.#struct : undefined;
  }

  static isolate(value: object): void {
    if (#struct in value) value.#struct = value.#struct.slice();
  }
}

/** Gives a new value its struct. */
export function attachStruct(value: object, struct: Struct): void {
  new StructField(value, struct);
}

/** Moves a value's struct to a buffer of its own, so that no view of it leads to other values. */
export function isolateStruct(value: object): void {
  StructField.isolate(value);
}

/** The struct inside a `Termios`, which moves when `c_cc` is first read. It throws for any other value. */
export function structOf(action: string, value: unknown): Struct {
  const isObject = typeof value === "object" && value !== null;
  const struct = isObject ? StructField.get(value) : undefined;
  if (struct !== undefined) return struct;
  throw new TypeError(
    `Cannot ${action}: ${
      show(value)
    } is not a Termios; get one from tcgetattr(fd), and check the order of the arguments`,
  );
}
