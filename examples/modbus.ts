// A Modbus RTU master, which is tested against libmodbus. A frame ends in a silence of 3.5
// characters, which is 2 ms at this rate. This allows more, as a USB adapter passes bytes
// on in bursts.
//
//   deno run --allow-ffi examples/modbus.ts PORT

import { openSerial } from "../src/serial/mod.ts";

using bus = openSerial(Deno.args[0], { baudRate: 19200, lowLatency: true });

function crc16(bytes: Iterable<number>): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return crc;
}

/** Sends a unit, a function and its data. Returns the answer's data. */
async function request(...bytes: number[]): Promise<Uint8Array> {
  const crc = crc16(bytes);
  bus.flush("input"); // a late answer to an earlier request
  await bus.write(Uint8Array.of(...bytes, crc & 0xff, crc >> 8));
  const frame = await bus.readUntilSilence(20, { timeout: 1000 });
  if (crc16(frame) !== 0) throw new Error("A damaged frame");
  if (frame[1] & 0x80) throw new Error(`Modbus exception ${frame[2]}`);
  return frame.subarray(2, -2);
}

const data = await request(1, 3, 0, 0, 0, 2); // unit 1's first two registers
console.log(data[1] << 8 | data[2], data[3] << 8 | data[4]);
