import { openPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";

/** A port on a pty, whose master plays the device as `far`. */
export function connected(options = {}) {
  const pty = openPty();
  const port = openSerial(pty.name, { baudRate: 9600, ...options });
  return {
    port,
    pty,
    far: pty.master,
    [Symbol.dispose]() {
      port.close();
      pty[Symbol.dispose]();
    },
  };
}
