// The emulator's side of a pty, for tests that need their queries answered.
import { eventually } from "./session.ts";
import { waitingFor } from "./waiting.ts";

const ANSWERS = { "\x1b[6n": "\x1b[3;4R", "\x1b[c": "\x1b[?6c" };

/** Reads all of the output, and answers for the cursor and the attributes. */
export function answering(master) {
  const stop = new AbortController();
  const decoder = new TextDecoder();
  let [seen, answered] = ["", 0];
  const write = async (chunk) => {
    seen += decoder.decode(chunk, { stream: true });
    // deno-lint-ignore no-control-regex
    const requests = seen.match(/\x1b\[(6n|c)/g) ?? [];
    const answers = requests.slice(answered).map((each) => ANSWERS[each]);
    answered = requests.length;
    await master.write(answers.join(""));
  };
  const options = { signal: stop.signal, preventAbort: true };
  const reading = master.readable.pipeTo(new WritableStream({ write }), options)
    .catch(() => {});
  return {
    async shows(pattern) {
      using _wait = waitingFor(() =>
        `No ${pattern} in ${JSON.stringify(seen.slice(-400))}`
      );
      await eventually(() => pattern.test(seen));
      return pattern.exec(seen);
    },
    async [Symbol.asyncDispose]() {
      stop.abort();
      await reading;
    },
  };
}
