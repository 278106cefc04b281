// Handing a program or a port to the user: all that must happen before the first await.

import { codedError } from "../calls/errors.ts";
import { checkObject } from "../check.ts";
import { Input } from "../input/input.ts";
import { Reader } from "../input/readers.ts";
import { openInput } from "../io/channel.ts";
import { Operation } from "../io/operation.ts";
import { characterCode } from "../termios/settings.ts";
import { Feed } from "./backlog.ts";
import type { Peer } from "./peer.ts";
import { destinationOf, findUserTerminal, sizeOf } from "./user.ts";

export interface InteractOptions {
  signal?: AbortSignal;
  detachKey?: string;
}

/** Resolves to true once the peer has ended, and to false if the user has left it. */
export async function interact(
  peer: Peer,
  options: InteractOptions,
): Promise<boolean> {
  const { input, backlog, program } = peer;
  const { signal, detachKey } = checkObject("interact", options);
  const detachByte = detachKey === undefined
    ? undefined
    : characterCode("detachKey", detachKey);
  new Operation("interact", { signal }).check();
  if (backlog.isAttached) {
    const message =
      "Cannot interact: an earlier interact has not ended; await it first";
    throw codedError("read", "EBUSY", message);
  }
  using undos = new DisposableStack();
  const user = undos.use(findUserTerminal("interact"))?.input ??
    undos.adopt(new Input(openInput("interact", 0)), (stdin) => stdin.close());
  const reader = new Reader("bytes");
  user.join(reader);
  const destination = destinationOf(user.channel.fd);
  // What the kernel holds is old output too.
  input.takeRest();
  const size = sizeOf(user.channel.fd);
  if (size !== undefined) program?.resize(size);
  const picture = destination === "terminal" ? program?.picture() : undefined;
  const feed = undos.use(new Feed(input, backlog, picture));
  backlog.isAttached = true;
  backlog.isAnswered = destination !== "elsewhere";
  undos.defer(() => {
    backlog.isAttached = false;
  });
  // Loaded only now, as most scripts never need a mode.
  const { relay } = await import("./relay.ts");
  return await relay({
    peer,
    user,
    reader,
    feed,
    destination,
    detachByte,
    signal,
  });
}
