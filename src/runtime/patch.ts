// Deno lets a program replace the methods of its objects. If it froze one, our
// replacement would silently not be called. Each caller says what follows from that.

/** Returns a function that puts the original back, unless another wrapper has been put around ours by then. */
export function replaceMethod(
  owner: object,
  name: string,
  replacement: unknown,
): () => void {
  const original: unknown = Reflect.get(owner, name);
  Reflect.set(owner, name, replacement);
  return () => {
    const isOurs = Reflect.get(owner, name) === replacement;
    if (isOurs) Reflect.set(owner, name, original);
  };
}
