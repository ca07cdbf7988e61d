import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { MEGABYTE } from "../core/limits.js";
import type { Answer } from "./evaluator.js";
import { badRequest, Refusal, unavailable } from "./refusal.js";

/** A body this small is not counted, so small requests are served whatever the large ones hold. */
const FREE_BYTES = 1 << 16;
/** A client that takes nothing of its response for this long loses its connection. */
const STALL_MS = 60_000;

/** The bytes that the server's own process may hold for all its requests and responses together. */
export interface Budget {
  readonly megabytes: number;
  heldBytes: number;
}

/** One request and its response, which have a share of the budget until the response has left or the client has. */
export class Exchange {
  /** Aborted at that moment. */
  readonly ended: AbortSignal;
  private heldBytes: number = 0;

  constructor(
    private readonly incoming: IncomingMessage,
    private readonly outgoing: ServerResponse,
    private readonly budget: Budget,
  ) {
    const controller = new AbortController();
    this.ended = controller.signal;
    const { socket } = incoming;
    const end = (): void => {
      socket.off("close", end);
      this.hold(0);
      controller.abort("ended");
    };
    // A response that waits behind another on its connection is not told when that closes.
    socket.setMaxListeners(0).once("close", end);
    outgoing.once("close", end);
    if (socket.destroyed) end();
  }

  async readBody(maxMegabytes: number): Promise<Uint8Array> {
    const refuseAbove = (bytes: number): void => {
      const message = `the body is over the limit of ${maxMegabytes} MB, which --max-body sets`;
      if (bytes > maxMegabytes * MEGABYTE) throw new Refusal(413, "body-too-large", message);
    };
    const declared = Number(this.incoming.headers["content-length"] ?? 0);
    refuseAbove(declared);
    let body = this.grown(Buffer.alloc(0), declared);
    let received = 0;
    try {
      // A body that gets no room is still read to its end, since a client that is cut off would not see the status.
      for await (const chunk of this.incoming.iterator({ destroyOnReturn: false })) {
        const end = received + chunk.length;
        refuseAbove(end);
        if (body && end > body.length) body = this.grown(body, Math.min(2 * end, Math.floor(maxMegabytes * MEGABYTE)));
        body?.set(chunk, received);
        received = end;
      }
    } catch (cause) {
      throw cause instanceof Refusal ? cause : badRequest("the body did not arrive whole");
    }
    if (!body) throw this.noRoom();
    return body.subarray(0, received);
  }

  /**
   * Takes the whole body from the worker at once, which frees that. Only a body that is larger than the budget passes
   * through at the pace of the client. `start` gives the text that comes before it.
   */
  async send({ status, size, pieces }: Answer, start: () => string): Promise<void> {
    const { outgoing, ended } = this;
    if (!this.hold(size)) throw this.noRoom();
    const head = start();
    outgoing.writeHead(status, {
      "Content-Type": "application/json",
      "Content-Length": Buffer.byteLength(head) + size,
    });
    outgoing.setTimeout(STALL_MS, () => outgoing.destroy());
    try {
      outgoing.write(head);
      for await (const piece of pieces) {
        const hasRoom = outgoing.write(piece);
        if (!hasRoom && size > this.budget.megabytes * MEGABYTE) await once(outgoing, "drain", { signal: ended });
      }
      outgoing.end();
    } catch {
      // The status has been sent, so only a body that is cut short can tell of the failure.
      outgoing.destroy();
    }
  }

  /** Undefined if the budget has no room. */
  private grown(bytes: Buffer, length: number): Buffer | undefined {
    if (!this.hold(length)) return undefined;
    const larger = Buffer.allocUnsafe(length);
    larger.set(bytes);
    return larger;
  }

  /** Changes this exchange's share, to nothing if there is no room. One that needs more than the budget gets all of it. */
  private hold(bytes: number): boolean {
    const { budget } = this;
    const limit = Math.floor(budget.megabytes * MEGABYTE);
    const share = bytes <= FREE_BYTES ? 0 : Math.min(bytes, limit);
    budget.heldBytes -= this.heldBytes;
    const fits = budget.heldBytes + share <= limit && !this.ended.aborted;
    this.heldBytes = fits ? share : 0;
    budget.heldBytes += this.heldBytes;
    return fits;
  }

  private noRoom(): Refusal {
    const message = `other requests and results leave too little of the ${this.budget.megabytes} MB that --max-buffer sets`;
    return unavailable("buffer-full", message);
  }
}
