import type { Outcome, Read, Receive } from "../io/receive.ts";
import { MasterInput } from "./pair.ts";
import { ReadAhead } from "./read_ahead.ts";

/** How often to poll output that has ended while its program runs. */
const REOPEN_POLL_MS = 100;

export class ProgramOutput extends MasterInput {
  readonly readAhead: ReadAhead = new ReadAhead(this.channel, this.reads);
  isRunning = true;

  protected override async receive(
    read: Read,
    seen: number,
    receiver: Receive,
  ): Promise<Outcome> {
    this.readAhead.noteRead();
    const outcome = await super.receive(read, seen, receiver);
    if (outcome !== "end" || !this.isRunning || !this.channel.isOpen) {
      return outcome;
    }
    // No slave is open, and the program may yet open one.
    await read.operation.waitAtMost(
      REOPEN_POLL_MS,
      (notify) => this.unread.subscribe(notify),
    );
    return "input";
  }
}
