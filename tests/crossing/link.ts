/** Lines of JSON over a socket. */
export function connect(socket) {
  const writer = socket.writable.getWriter();
  async function* messages() {
    let rest = "";
    for await (
      const text of socket.readable.pipeThrough(new TextDecoderStream())
    ) {
      const lines = (rest + text).split("\n");
      rest = lines.pop();
      yield* lines.map((line) => JSON.parse(line));
    }
  }
  return {
    messages: messages(),
    send(message) {
      const line = new TextEncoder().encode(`${JSON.stringify(message)}\n`);
      // The other end may have been told to exit.
      writer.write(line).catch(() => {});
    },
  };
}
