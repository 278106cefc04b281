// Closing a thread's descriptors when it ends. libc calls a key's destructor on the value
// that the thread has under it, so a descriptor is stored under a key whose destructor is `close`.
//
// A thread that has ended cannot delete its keys. So the keys are never deleted, and all
// threads share them: each has its own value under each. Workers share no memory, so they
// find the table of keys by the name of its mapping.

import { readText } from "./files.ts";
import { system } from "./libc.ts";
import { toCString } from "./memory.ts";
import { LINUX_ONLY } from "./system.ts";
import { traits } from "./traits.ts";

const SLOTS = 512;
const TABLE_SIZE = SLOTS * Int32Array.BYTES_PER_ELEMENT;
/** Other copies of the package use the table too. A new layout needs a new name. */
const TABLE_NAME = "termios-thread-keys-1";

function mapTable(): bigint | undefined {
  const { memfd_create, mmap, write, close } = system();
  const { MFD_CLOEXEC, PROT_READ, PROT_WRITE, MAP_SHARED } = LINUX_ONLY;
  const fd = memfd_create?.(toCString(TABLE_NAME), MFD_CLOEXEC) ?? -1;
  if (fd === -1) return undefined;
  const size = BigInt(TABLE_SIZE);
  const isFilled = write(fd, new Uint8Array(TABLE_SIZE), size) === size;
  const address = isFilled
    ? mmap!(0n, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0n)
    : -1n;
  close(fd);
  return address === -1n ? undefined : address;
}

function sharedTableAddress(): bigint | undefined {
  if (!traits.procDescribesSelf) return undefined;
  // Deno lets no pointer be followed once the permission has been revoked.
  const { state } = Deno.permissions.querySync({ name: "ffi" });
  if (state !== "granted") return undefined;
  const mappings = readText("/proc/self/maps");
  if (mappings === undefined) return undefined;
  const line = mappings.split("\n").find((line) =>
    line.endsWith(` /memfd:${TABLE_NAME} (deleted)`)
  );
  return line === undefined ? mapTable() : BigInt(`0x${line.split("-")[0]}`);
}

/** Each slot holds a key plus 1, or 0. Where it cannot be shared, it is this thread's own. */
function openTable(): Int32Array {
  const address = sharedTableAddress();
  if (address === undefined) return new Int32Array(SLOTS);
  const pointer = Deno.UnsafePointer.create(address)!;
  return new Int32Array(
    Deno.UnsafePointerView.getArrayBuffer(pointer, TABLE_SIZE),
  );
}

/** Keys are given out from the lowest up, so this leaves half of them to the rest of the process. */
function createKey(): number | undefined {
  const libc = system();
  const created = new Int32Array(2);
  if (libc.pthread_key_create?.(created, libc.closeAddress) !== 0) {
    return undefined;
  }
  const [key] = created;
  const middle = traits.middleThreadKey ??
    Number(libc.sysconf!(LINUX_ONLY._SC_THREAD_KEYS_MAX)) / 2 - 1;
  if (key <= middle) return key;
  libc.pthread_key_delete!(BigInt(key));
  return undefined;
}

/** This thread's use of the keys. */
export class ThreadKeys {
  readonly #table = openTable();
  readonly #free: number[] = [];
  #slotsTaken = 0;

  /**
   * Has `fd` closed when this thread ends, if a key is left. Call the result before
   * `fd` is closed, as its number may then be given out again.
   */
  closeAtEnd(fd: number): (() => void) | undefined {
    const key = this.#free.pop() ?? this.#takeSlot();
    if (key === undefined) return undefined;
    const { pthread_setspecific } = system();
    pthread_setspecific!(BigInt(key), BigInt(fd));
    return () => {
      pthread_setspecific!(BigInt(key), 0n);
      this.#free.push(key);
    };
  }

  #takeSlot(): number | undefined {
    const slot = this.#slotsTaken;
    if (slot === SLOTS) return undefined;
    if (Atomics.load(this.#table, slot) === 0) {
      const key = createKey();
      if (key === undefined) return undefined;
      const lostRace =
        Atomics.compareExchange(this.#table, slot, 0, key + 1) !== 0;
      if (lostRace) system().pthread_key_delete!(BigInt(key));
    }
    this.#slotsTaken++;
    return Atomics.load(this.#table, slot) - 1;
  }
}
