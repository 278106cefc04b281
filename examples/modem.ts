// Commands to a modem that also speaks unasked. One loop reads every line, and tells the
// answers from the rest.
//
//   deno run --allow-ffi examples/modem.ts PORT

import { openSerial } from "../src/serial/mod.ts";

using modem = openSerial(Deno.args[0], { baudRate: 115200 });
const commands = ["ATE0", "AT+CSQ"];

/** Gives a signal that ends the loop with a TimeoutError if no answer comes. */
async function sendNext() {
  if (commands.length === 0) return;
  await modem.write(`${commands[0]}\r`);
  return AbortSignal.timeout(5000);
}

let signal = await sendNext();
for (;;) {
  const line = (await modem.readUntil("\r\n", { signal })).trim();
  if (line === "RING") {
    console.log("A call");
  } else if (signal && /^(OK|ERROR|\+CM[ES] ERROR.*)$/.test(line)) {
    console.log(`${commands.shift()}: ${line}`);
    signal = await sendNext();
  } else if (line !== "") {
    console.log(line);
  }
}
