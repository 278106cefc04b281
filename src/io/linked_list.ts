interface Link<T> {
  readonly value: T;
  previous?: Link<T>;
  next?: Link<T>;
}

/** A queue that any of thousands may leave at any time. */
export class LinkedList<T> {
  #first: Link<T> | undefined;
  #last: Link<T> | undefined;

  get first(): T | undefined {
    return this.#first?.value;
  }

  get last(): T | undefined {
    return this.#last?.value;
  }

  /** Returns a function that removes it, and is safe to repeat. */
  append(value: T): () => void {
    let link: Link<T> | undefined = { value, previous: this.#last };
    if (this.#last === undefined) this.#first = link;
    else this.#last.next = link;
    this.#last = link;
    return () => {
      if (link === undefined) return;
      const { previous, next } = link;
      link = undefined;
      if (previous === undefined) this.#first = next;
      else previous.next = next;
      if (next === undefined) this.#last = previous;
      else next.previous = previous;
    };
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let link = this.#first; link !== undefined; link = link.next) {
      yield link.value;
    }
  }
}
