// The part of @std/testing/time that the suite uses, over node:test's mock timers.

import { mock } from "node:test";

const settle = () => new Promise((resolve) => setImmediate(resolve));

export class FakeTime {
  constructor() {
    mock.timers.enable({ apis: ["setTimeout"] });
  }

  async tickAsync(milliseconds) {
    await settle();
    mock.timers.tick(milliseconds);
  }

  runMicrotasks() {
    return settle();
  }

  [Symbol.dispose]() {
    mock.timers.reset();
  }
}
