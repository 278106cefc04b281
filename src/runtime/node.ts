// Node's side of Deno, which has a reader of stdin and raw modes of its own.

export interface NodeStdin {
  isRaw?: boolean;
  setRawMode(raw: boolean): void;
  _handle?: { reading?: boolean; readStart(): void; readStop(): void };
}

interface NodeProcess {
  stdin: NodeStdin;
  getBuiltinModule(name: "node:tty"): { ReadStream: { prototype: object } };
}

/**
 * Node's `process`, unless the program has not used it yet.
 *
 * Loading it takes longer than all of this package, and panics where there is no
 * /proc. Deno has it ready to load until then, which only its insides show. If that
 * sign goes, we load it every time.
 */
export function nodeProcess(): NodeProcess | undefined {
  const deno = Deno as unknown as { internal: symbol } & Record<symbol, object>;
  const insides = deno[deno.internal] ?? {};
  const isWaiting = Reflect.get(insides, "__nodeBootstrapArgs") !== undefined &&
    !("__bootstrapNodeProcess" in insides);
  return isWaiting ? undefined : Reflect.get(globalThis, "process");
}

export function nodeTtyPrototype(): object | undefined {
  return nodeProcess()?.getBuiltinModule("node:tty").ReadStream.prototype;
}

/**
 * Keeps `process.stdin`, and so readline, from reading while any hold lasts.
 *
 * It stops the stream's handle, as Node does for a child that inherits a stream. The
 * stream does not notice, so whatever the program does to it meanwhile still counts
 * afterwards. If Deno's handle changes, Node's reader takes keys that were ours.
 */
class NodeReader {
  #holds = 0;
  #wasStopped = false;

  /** Returns a function to call once. */
  hold(): () => void {
    this.#holds++;
    this.stop();
    return () => {
      this.#holds--;
      if (this.#holds > 0 || !this.#wasStopped) return;
      this.#wasStopped = false;
      const handle = nodeProcess()?.stdin._handle;
      if (handle?.reading) handle.readStart();
    };
  }

  /** For a holder, in case that it has started to read since. */
  stop(): void {
    const handle = nodeProcess()?.stdin._handle;
    if (!handle?.reading) return;
    handle.readStop();
    this.#wasStopped = true;
  }
}

export const nodeReader: NodeReader = new NodeReader();
