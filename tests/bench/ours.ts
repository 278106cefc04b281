// Our side of each benchmark, through the public functions only.

import { libc } from "../../ffi/mod.ts";
import {
  KeyDecoder,
  LineDiscipline,
  tcgetattr,
  TCSANOW,
  tcsetattr,
} from "../../mod.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { openSerial } from "../../src/serial/mod.ts";
import {
  chunks,
  cookedInput,
  ECHOER,
  expect,
  GREETER,
  keyInput,
  KEYS_PER_UNIT,
  LOGGER,
  measure,
  STREAMER,
} from "./workloads.mjs";

const buffer = new Uint8Array(65536);

async function countBytes(child) {
  let total = 0;
  for (let count; (count = await child.read(buffer)) !== null;) total += count;
  return total;
}

function onPty(loop) {
  return (count) => {
    const { fd } = openPty().slave;
    const settings = tcgetattr(fd);
    return () => loop(count, fd, settings);
  };
}

function cooking(readLine) {
  return (size) => {
    const input = cookedInput(size);
    const tty = new LineDiscipline();
    return () => {
      let [read, echoed] = [0, 0];
      for (const chunk of chunks(input)) {
        tty.receive(chunk);
        echoed += tty.takeOutput().length;
        for (let count; (count = readLine(tty)) !== null;) read += count;
      }
      expect(read, input.length);
      expect(echoed, input.length / 80 * 81);
    };
  };
}

export const WORKS = {
  get: onPty((count, fd, settings) => {
    for (let round = 0; round < count; round++) tcgetattr(fd, settings);
  }),
  getNew: onPty((count, fd) => {
    for (let round = 0; round < count; round++) globalThis.kept = tcgetattr(fd);
  }),
  set: onPty((count, fd, settings) => {
    for (let round = 0; round < count; round++) {
      tcsetattr(fd, TCSANOW, settings);
    }
  }),
  // The floor for any wrapper.
  bareGet: onPty((count, fd) => {
    const [{ tcgetattr }, struct] = [libc(), new Uint8Array(60)];
    for (let round = 0; round < count; round++) tcgetattr(fd, struct);
  }),
  bareSet: onPty((count, fd, settings) => {
    const [{ tcsetattr }, struct] = [libc(), settings.toBytes()];
    for (let round = 0; round < count; round++) tcsetattr(fd, TCSANOW, struct);
  }),
  stream: (size) => async () => {
    await using child = spawnPty("sh", { args: [...STREAMER, String(size)] });
    expect(await countBytes(child), size);
  },
  webStream: (size) => async () => {
    await using child = spawnPty("sh", { args: [...STREAMER, String(size)] });
    let total = 0;
    for await (const { length } of child.readable) total += length;
    expect(total, size);
  },
  async key(count) {
    const child = spawnPty("sh", { args: ECHOER });
    const key = Uint8Array.of(0x6b);
    await child.read(buffer);
    return async () => {
      for (let round = 0; round < count; round++) {
        await child.write(key);
        expect(await child.read(buffer), 1);
      }
      child.close();
    };
  },
  serial: (count) => async () => {
    using port = openSerial(Deno.args[2], { baudRate: 115200 });
    const key = Uint8Array.of(0x6b);
    for (let round = 0; round < count; round++) {
      await port.write(key);
      expect(await port.read(buffer), 1);
    }
  },
  spawn: (count) => async () => {
    for (let round = 0; round < count; round++) {
      await using child = spawnPty("sh", { args: GREETER });
      expect(await countBytes(child), 4);
      await child.status;
    }
  },
  pattern: (size) => async () => {
    await using child = spawnPty("sh", { args: [...LOGGER, String(size)] });
    const text = await child.readUntil(/\w+@\w+:~\$ $/, { limit: Infinity });
    expect(text.length > size, true);
  },
  cooked: cooking((tty) => tty.tryReadInto(buffer)),
  cookedNew: cooking((tty) => tty.tryRead()?.length ?? null),
  decode(keys) {
    const input = keyInput(keys);
    const decoder = new KeyDecoder();
    return () => {
      let events = 0;
      for (const chunk of chunks(input)) events += decoder.push(chunk).length;
      expect(events, Math.ceil(keys / KEYS_PER_UNIT) * KEYS_PER_UNIT);
    };
  },
};

if (import.meta.main) await measure(WORKS, Deno.args);
