import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

export interface Relay {
  readonly port: number;
  /** Resolves once the limit is reached. Nothing passes from then on. */
  readonly stalled: Promise<void>;
  /** The bytes that have passed. */
  readonly passed: { toServer: number; toClient: number };
  /** Drops every connection, and refuses new ones. */
  close(): Promise<void>;
}

type Limits = Partial<Relay["passed"]>;

/** Stands between a client and a real server on loopback, so that a test can break their connection mid-way. */
export async function startRelay(serverPort: number, limits: Limits = {}): Promise<Relay> {
  const sockets: Socket[] = [];
  const passed = { toServer: 0, toClient: 0 };
  let stall = () => {};
  const stalled = new Promise<void>((done) => {
    stall = done;
  });
  const forward = (from: Socket, to: Socket, direction: keyof Limits) => {
    sockets.push(from.setNoDelay());
    from.on("error", () => {}).on("close", () => to.destroy());
    from.on("data", (chunk) => {
      if (passed[direction] >= (limits[direction] ?? Number.POSITIVE_INFINITY)) return stall();
      passed[direction] += chunk.length;
      to.write(chunk);
    });
  };
  const listener = createServer((client) => {
    const server = connect(serverPort, "127.0.0.1");
    forward(client, server, "toServer");
    forward(server, client, "toClient");
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const close = async () => {
    for (const socket of sockets) socket.destroy();
    await new Promise((done) => listener.close(done));
  };
  onTestFinished(close);
  return { port: (listener.address() as AddressInfo).port, stalled, passed, close };
}
