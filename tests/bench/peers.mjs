// The peers' side of each benchmark. Node runs this, in the folder that they were installed to.

import { createRequire } from "node:module";
import process from "node:process";
import { emitKeypressEvents } from "node:readline";
import { EventEmitter } from "node:events";
import {
  chunks,
  cookedInput,
  ECHOER,
  expect,
  GREETER,
  keyInput,
  KEYS_PER_UNIT,
  measure,
  STREAMER,
} from "./workloads.mjs";

const require = createRequire(`${process.cwd()}/`);

function onPty(loop) {
  return (count) => {
    const { slave } = require("node-pty").native.open(80, 24);
    const settings = new (require("node-termios").Termios)(slave);
    return () => loop(count, slave, settings);
  };
}

/** node-pty may report the exit before the last output, so this counts what came by then. */
function runToExit(command, args) {
  const child = require("node-pty").spawn(command, args, { encoding: null });
  let total = 0;
  child.onData(({ length }) => total += length);
  return new Promise((resolve) => child.onExit(() => resolve(total)));
}

await measure({
  get: onPty((count, fd, settings) => {
    for (let round = 0; round < count; round++) settings.loadFrom(fd);
  }),
  getNew: onPty((count, fd, { constructor: Termios }) => {
    for (let round = 0; round < count; round++) {
      globalThis.kept = new Termios(fd);
    }
  }),
  set: onPty((count, fd, settings) => {
    for (let round = 0; round < count; round++) settings.writeTo(fd, 0);
  }),
  stream: (size) => async () =>
    expect(
      await runToExit("sh", [...STREAMER, String(size)]) > size * 0.99,
      true,
    ),
  async key(count) {
    const child = require("node-pty").spawn("sh", ECHOER, { encoding: null });
    let received;
    child.onData(() => received());
    const next = () => new Promise((resolve) => received = resolve);
    await next();
    return async () => {
      for (let round = 0; round < count; round++) {
        child.write("k");
        await next();
      }
      child.kill();
    };
  },
  async serial(count) {
    const { SerialPort } = require("serialport");
    const port = new SerialPort({ path: process.argv[4], baudRate: 115200 });
    let received;
    port.on("data", () => received());
    await new Promise((resolve) => port.on("open", resolve));
    return async () => {
      for (let round = 0; round < count; round++) {
        port.write("k");
        await new Promise((resolve) => received = resolve);
      }
      await new Promise((resolve) => port.close(resolve));
    };
  },
  spawn: (count) => async () => {
    for (let round = 0; round < count; round++) await runToExit("sh", GREETER);
  },
  cooked(size) {
    const input = cookedInput(size);
    const { master, slave } = require("xterm-pty").openpty();
    let type;
    master.activate({
      write: (_bytes, done) => done?.(),
      onData: (listener) => (type = listener, { dispose() {} }),
      onBinary: () => ({ dispose() {} }),
      onResize: () => ({ dispose() {} }),
    });
    const texts = Array.from(
      chunks(input),
      (chunk) => new TextDecoder().decode(chunk),
    );
    return () => {
      let read = 0;
      for (const text of texts) {
        type(text);
        read += slave.read().length;
      }
      expect(read, input.length);
    };
  },
  decode(keys) {
    const input = keyInput(keys);
    const stream = new EventEmitter();
    let events = 0;
    emitKeypressEvents(stream);
    stream.on("keypress", () => events++);
    return () => {
      for (const chunk of chunks(input)) stream.emit("data", chunk);
      expect(events, Math.ceil(keys / KEYS_PER_UNIT) * KEYS_PER_UNIT);
    };
  },
}, process.argv.slice(2));
