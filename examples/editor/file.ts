// Loading a file, and saving it so that a crash or a full disk leaves the old one whole.

function unlessMissing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

export function load(path: string): string {
  const bytes = unlessMissing(() => Deno.readFileSync(path));
  if (bytes?.includes(0)) {
    throw new Error("it holds a NUL, as UTF-16 does, so it is not UTF-8 text");
  }
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(
      bytes,
    );
  } catch {
    throw new Error("it is not UTF-8, so saving would damage it");
  }
}

export function writeAll(
  output: { writeSync(bytes: Uint8Array): number },
  text: string,
): void {
  let rest = new TextEncoder().encode(text);
  while (rest.length > 0) rest = rest.subarray(output.writeSync(rest));
}

/** Writes a new file beside the old one, and then puts it in its place in one step. */
export function save(path: string, text: string): void {
  // A link stays a link.
  const target = unlessMissing(() => Deno.realPathSync(path)) ?? path;
  const old = unlessMissing(() => Deno.statSync(target));
  // A rename would replace even a file that the user may not write.
  if (old !== undefined) Deno.openSync(target, { write: true }).close();
  const draft = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  using file = Deno.openSync(draft, {
    write: true,
    createNew: true,
    mode: old === undefined ? 0o666 : 0o600,
  });
  try {
    writeAll(file, text);
    if (old !== undefined) {
      Deno.chownSync(draft, old.uid, old.gid);
      Deno.chmodSync(draft, old.mode! & 0o7777);
    }
    file.syncSync();
    Deno.renameSync(draft, target);
  } catch (error) {
    Deno.removeSync(draft);
    throw error;
  }
}
