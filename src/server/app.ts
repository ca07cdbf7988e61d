import { type Context, Hono, type MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { MEGABYTE } from "../core/limits.js";
import type { Column, Source } from "../index.js";
import { asVadalogError } from "../runtime/faults.js";
import { type Fields, parseAssignments, readFields, textField } from "./fields.js";
import { requireTrusted } from "./guards.js";
import type { Pool } from "./pool.js";
import type { ResultSet, Task } from "./protocol.js";
import { Refusal } from "./refusal.js";

export interface AppOptions {
  readonly token?: string;
  /** The most requests that may be arriving, waiting or running at once. */
  readonly capacity: number;
  readonly maxBodyMegabytes: number;
  /** What every run has in common: its folder, its connections and its limits. */
  readonly run: Task["options"];
}

/** Each endpoint, and how it finds its program in a request. */
const ENDPOINTS: Readonly<Record<string, (fields: Fields) => Promise<Source>>> = {
  "/evaluate": async (fields) => ({ name: "<program>", text: await textField(fields, "program") }),
  "/evaluateFromRepoWithParams": async (fields) => ({ file: await textField(fields, "programName") }),
};

/** The failures that neither the request nor its program is to blame for. */
const SERVER_FAULTS: Readonly<Record<string, ContentfulStatusCode>> = {
  "internal-error": 500,
  "worker-failed": 500,
  "bad-configuration": 500,
  "cannot-connect": 502,
};

export function createApp(options: AppOptions, pool: Pool): Hono {
  const { token, capacity, maxBodyMegabytes, run } = options;
  const limits = [limitRequests(capacity), limitBody(maxBodyMegabytes)] as const;
  const app = new Hono();
  let lastId = 0;
  app.use((context, next) => {
    requireTrusted(context.req, token);
    return next();
  });
  for (const [path, sourceIn] of Object.entries(ENDPOINTS)) {
    app.post(path, ...limits, async (context) => {
      const fields = await readFields(context.req);
      const source = await sourceIn(fields);
      const parameterTexts = Object.fromEntries(parseAssignments(await textField(fields, "params", "")));
      const task = { source, options: { ...run, parameterTexts, sandbox: true } };
      const outcome = await pool.perform(task, context.req.raw.signal);
      if ("code" in outcome) throw new Refusal(SERVER_FAULTS[outcome.code] ?? 400, outcome.code, outcome.message);
      return context.body(bodyOf(++lastId, outcome.result), 200, { "Content-Type": "application/json" });
    });
    app.all(path, () => {
      throw new Refusal(405, "method-not-allowed", `${path} takes POST requests`, { Allow: "POST" });
    });
  }
  app.notFound((context) => {
    const message = `the endpoints are ${Object.keys(ENDPOINTS).join(" and ")}`;
    return refuse(new Refusal(404, "not-found", message), context);
  });
  app.onError(refuse);
  return app;
}

/** It comes before the body is read, so that the bodies held in memory are bounded too. */
function limitRequests(capacity: number): MiddlewareHandler {
  let admitted = 0;
  return async (_context, next) => {
    if (admitted >= capacity) {
      throw new Refusal(503, "queue-full", "every worker is busy and the queue is full", { "Retry-After": "1" });
    }
    admitted++;
    await next().finally(() => admitted--);
  };
}

function limitBody(megabytes: number): MiddlewareHandler {
  const onError = (): never => {
    throw new Refusal(413, "body-too-large", `the body is over the limit of ${megabytes} MB, which --max-body sets`);
  };
  return bodyLimit({ maxSize: megabytes * MEGABYTE, onError });
}

function bodyOf(id: number, { json, columns }: ResultSet): Buffer<ArrayBuffer> {
  const each = (part: (column: Column) => string): string =>
    JSON.stringify(Object.fromEntries(Object.entries(columns).map(([output, all]) => [output, all.map(part)])));
  const about = `"types":${each(({ type }) => type.toUpperCase())},"columnNames":${each(({ name }) => name)}`;
  const withoutLineEnd = json.subarray(0, -1);
  return Buffer.concat([Buffer.from(`{"id":${id},"resultSet":`), withoutLineEnd, Buffer.from(`,${about}}\n`)]);
}

function refuse(cause: Error, context: Context): Response {
  const { status, code, message, headers } =
    cause instanceof Refusal ? cause : new Refusal(500, "internal-error", asVadalogError(cause).message);
  const body = `${JSON.stringify({ errorCode: code, errorMessage: message })}\n`;
  return context.body(body, status, { ...headers, "Content-Type": "application/json" });
}
