import type { HttpBindings } from "@hono/node-server";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { type Context, Hono, type MiddlewareHandler } from "hono";
import { asVadalogError } from "../runtime/faults.js";
import { type Budget, Exchange } from "./exchange.js";
import { requireTrusted } from "./guards.js";
import type { Pool } from "./pool.js";
import { ENDPOINTS, type Task } from "./protocol.js";
import { Refusal, unavailable } from "./refusal.js";

export interface AppOptions {
  readonly token?: string;
  /** The most requests that may be arriving, waiting or running at once. */
  readonly capacity: number;
  readonly maxBodyMegabytes: number;
  /** For the bodies of all requests and responses together. */
  readonly maxBufferMegabytes: number;
  /** What every run has in common: its folder, its connections and its limits. */
  readonly run: Task["options"];
}

export function createApp(options: AppOptions, pool: Pool): Hono<{ Bindings: HttpBindings }> {
  const { token, capacity, maxBodyMegabytes, maxBufferMegabytes, run } = options;
  const admit = limitRequests(capacity);
  const budget: Budget = { megabytes: maxBufferMegabytes, heldBytes: 0 };
  const app = new Hono<{ Bindings: HttpBindings }>();
  let lastId = 0;
  app.use((context, next) => {
    requireTrusted(context.req, token);
    return next();
  });
  for (const path of ENDPOINTS) {
    app.post(path, admit, async ({ req, env }) => {
      const exchange = new Exchange(env.incoming, env.outgoing, budget);
      const body = await exchange.readBody(maxBodyMegabytes);
      const request = { endpoint: path, query: req.query(), contentType: req.header("content-type") ?? "", body };
      await pool.perform({ request, options: run }, exchange.ended, (answer) =>
        exchange.send(answer, () => (answer.status === 200 ? `{"id":${++lastId},"resultSet":` : "")),
      );
      return RESPONSE_ALREADY_SENT;
    });
    app.all(path, () => {
      throw new Refusal(405, "method-not-allowed", `${path} takes POST requests`, { Allow: "POST" });
    });
  }
  app.notFound((context) => {
    const message = `the endpoints are ${ENDPOINTS.join(" and ")}`;
    return refuse(new Refusal(404, "not-found", message), context);
  });
  app.onError(refuse);
  return app;
}

function limitRequests(capacity: number): MiddlewareHandler {
  let admitted = 0;
  return async (_context, next) => {
    if (admitted >= capacity) throw unavailable("queue-full", "every worker is busy and the queue is full");
    admitted++;
    await next().finally(() => admitted--);
  };
}

function refuse(cause: Error, context: Context): Response {
  const { status, body, headers } =
    cause instanceof Refusal ? cause : new Refusal(500, "internal-error", asVadalogError(cause).message);
  return context.body(body, status, { ...headers, "Content-Type": "application/json" });
}
