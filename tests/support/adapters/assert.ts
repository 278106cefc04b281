// The part of @std/assert that the suite uses, over node:assert.

import node from "node:assert/strict";

export const assert = (value, message?) => node.ok(value, message);
export const assertMatch = (text, pattern) => node.match(text, pattern);
export const assertNotEquals = (actual, expected) =>
  node.notDeepEqual(actual, expected);

export function assertEquals(actual, expected, message?) {
  try {
    node.deepEqual(actual, expected);
  } catch (error) {
    if (message !== undefined) error.message = `${message}\n${error.message}`;
    throw error;
  }
}

export function assertStringIncludes(text, part) {
  node.ok(
    text.includes(part),
    `Expected ${JSON.stringify(text)} to hold ${JSON.stringify(part)}`,
  );
}

function checked(error, type, part) {
  if (type !== undefined) {
    node.ok(error instanceof type, `Expected a ${type.name}, not ${error}`);
  }
  if (part !== undefined) assertStringIncludes(error.message, part);
  return error;
}

export function assertThrows(work, type?, part?) {
  try {
    work();
  } catch (error) {
    return checked(error, type, part);
  }
  node.fail("Expected a throw");
}

export function assertRejects(work, type?, part?) {
  return work().then(
    () => node.fail("Expected a rejection"),
    (error) => checked(error, type, part),
  );
}
