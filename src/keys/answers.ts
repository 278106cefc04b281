// The answers that a terminal still owes, so that none is taken for a key.

import { now } from "../runtime/event_loop.ts";

/** How long an answer is still expected after its query gave up. */
export const LATE_MS = 60_000;
/** Two for each query: its own, and the terminal's attributes. */
const MAX_LATE = 32;

/** Tries an escape sequence, and gives the match if it is the answer. */
export type AnswerTest = (text: string) => RegExpExecArray | null;

export interface Question {
  readonly test: AnswerTest;
  answer?: RegExpExecArray;
  /** A match that may have been meant for an earlier query. It counts if no other comes. */
  doubtful?: RegExpExecArray;
}

export class Answers {
  readonly #open = new Set<Question>();
  #late: { test: AnswerTest; until: number }[] = [];

  /** Whether a query is waiting. */
  get awaited(): boolean {
    return this.#open.size > 0;
  }

  get owed(): boolean {
    if (this.#late.length > 0) {
      this.#late = this.#late.filter(({ until }) => until > now());
    }
    return this.awaited || this.#late.length > 0;
  }

  expect(test: AnswerTest): Question {
    const question = { test };
    this.#open.add(question);
    return question;
  }

  /** Ends a query, and gives its answer if there is one. */
  settle(question: Question): RegExpExecArray | null {
    this.#open.delete(question);
    const answer = question.answer ?? question.doubtful;
    if (answer !== undefined) return answer;
    this.#late.push({
      test: question.test,
      until: now() + LATE_MS,
    });
    this.#late = this.#late.slice(-MAX_LATE);
    return null;
  }

  /** Whether the sequence is an answer. Terminals answer in the order in which they were asked. */
  claim(sequence: Uint8Array): boolean {
    if (!this.owed) return false;
    const text = new TextDecoder().decode(sequence);
    const late = this.#late.findIndex(({ test }) => test(text));
    const question = this.#open.values().find(({ test }) => test(text));
    if (late !== -1) this.#late.splice(late, 1);
    if (question === undefined) return late !== -1;
    if (late !== -1) {
      question.doubtful = question.test(text)!;
    } else {
      question.answer = question.test(text)!;
      this.#open.delete(question);
    }
    return true;
  }
}
