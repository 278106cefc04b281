// A terminal's output as a web stream.

/** `onEnd` hears when the stream was closed, has failed or was aborted. */
export function outputStream(
  write: (chunk: Uint8Array, signal: AbortSignal) => Promise<void>,
  onEnd: () => void,
): WritableStream<Uint8Array> {
  return new WritableStream({
    async write(chunk, { signal }): Promise<void> {
      try {
        await write(chunk, signal);
      } catch (error) {
        onEnd();
        throw error;
      }
    },
    close: onEnd,
    abort: onEnd,
  });
}
