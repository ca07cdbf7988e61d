import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { ExitCode, failure } from "../core/diagnostic.js";
import { type AppOptions, createApp } from "./app.js";
import { isLoopback } from "./guards.js";
import { Pool } from "./pool.js";

export interface ServerOptions extends Omit<AppOptions, "capacity"> {
  readonly host: string;
  readonly port: number;
  readonly workers: number;
  readonly queue: number;
}

export interface RunningServer {
  readonly url: string;
  /** Takes no new request, answers those that it has, and ends the workers. */
  close(): Promise<void>;
}

/** A request holds its place in the queue while its body arrives, so it may not take long over that. */
const UPLOAD_TIMEOUT_MS = 60_000;
const IDLE_CHECK_MS = 100;

const LISTEN_PROBLEMS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use",
  EACCES: "permission is denied",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "there is no such host",
};

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { host, port, token, workers, queue } = options;
  if (token === undefined && !isLoopback(host)) {
    const hint = "give one with --token or VADALOG_TOKEN; clients then send Authorization: Bearer TOKEN";
    throw failure(ExitCode.program, "usage", `listening on ${host} needs a token, since it is not loopback`, { hint });
  }
  const server = createServer({ requestTimeout: UPLOAD_TIMEOUT_MS }).listen(port, host);
  await once(server, "listening").catch(({ code = "", message }: NodeJS.ErrnoException) => {
    const text = `cannot listen on ${host}, port ${port}: ${LISTEN_PROBLEMS[code] ?? message}`;
    throw failure(ExitCode.program, "cannot-listen", text, { hint: "choose another --port or --host" });
  });
  const pool = new Pool(workers);
  server.on("request", getRequestListener(createApp({ ...options, capacity: workers + queue }, pool).fetch));
  const address = server.address() as AddressInfo;
  return {
    url: `http://${address.family === "IPv6" ? `[${address.address}]` : address.address}:${address.port}`,
    async close(): Promise<void> {
      // A client keeps its connection after the answer, and the server would wait for it.
      const sweep = setInterval(() => server.closeIdleConnections(), IDLE_CHECK_MS);
      await once(server.close(), "close");
      clearInterval(sweep);
      pool.close();
    },
  };
}
