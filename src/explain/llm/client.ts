import { setTimeout as wait } from "node:timers/promises";
import { isBusy, reasonIn, requestedPause } from "../../connectors/web/replies.js";
import { orUndefined } from "../../core/or-undefined.js";

export interface Endpoint {
  readonly url: URL;
  readonly model: string;
  readonly key?: string;
  /** For one question, with its retries. */
  readonly timeoutSeconds: number;
}

/** Why there is no answer. Its message holds neither the address nor the key. */
export class NoAnswer extends Error {}

/** The model began an answer and did not finish it. The next question may fare better. */
export class UnfinishedAnswer extends NoAnswer {}

const ATTEMPTS = 3;
const FIRST_PAUSE_MS = 250;
const MAX_REPLY_BYTES = 1 << 20;

/** By the reply's `finish_reason`. */
const UNFINISHED: ReadonlyMap<unknown, string> = new Map([
  ["length", "its reply was cut off at its length limit"],
  ["model_length", "its reply was cut off at its length limit"],
  ["content_filter", "its reply was cut off by its content filter"],
  ["error", "it failed in the middle of its reply"],
]);

/** Asks an OpenAI-compatible chat endpoint one question. It tries again while the server says that it is busy. */
export async function ask(endpoint: Endpoint, instructions: string, question: string): Promise<string> {
  const { url, model, key, timeoutSeconds } = endpoint;
  const deadline = Date.now() + timeoutSeconds * 1000;
  const signal = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
  const messages = [
    { role: "system", content: instructions },
    { role: "user", content: question },
  ];
  const request: RequestInit = {
    method: "POST",
    headers: { "content-type": "application/json", ...(key && { authorization: `Bearer ${key}` }) },
    body: JSON.stringify({ model, messages }),
    // The facts go to the configured address and nowhere else.
    redirect: "manual",
    signal,
  };
  try {
    for (let attempt = 1; ; attempt++) {
      const response = await fetch(url, request);
      if (response.ok) return answerIn(await textOf(response), endpoint);
      const body = await textOf(response).catch(() => "");
      const pause = requestedPause((name) => response.headers.get(name)) || FIRST_PAUSE_MS * attempt;
      if (!isBusy(response.status) || attempt === ATTEMPTS || Date.now() + pause > deadline) {
        throw new NoAnswer(`it answered with status ${response.status}${reasonFor(body, endpoint)}`);
      }
      await wait(pause);
    }
  } catch (cause) {
    if (cause instanceof NoAnswer) throw cause;
    if (signal.aborted) throw new NoAnswer(`it did not answer within ${timeoutSeconds} s`);
    const code = (cause as { cause?: { code?: string } }).cause?.code;
    throw new NoAnswer(`the connection failed${code ? ` (${code})` : ""}`);
  }
}

async function textOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body ?? []) {
    bytes += chunk.length;
    if (bytes > MAX_REPLY_BYTES) throw new NoAnswer("its reply is longer than 1 MB");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function reasonFor(body: string, { url, key }: Endpoint): string {
  return reasonIn(body, [key, url.href, url.search.slice(1), url.host]);
}

function answerIn(reply: string, endpoint: Endpoint): string {
  const json = orUndefined(() => JSON.parse(reply));
  if (json === undefined) throw new NoAnswer("its reply is not JSON");
  const choice = json?.choices?.[0];
  const unfinished = UNFINISHED.get(choice?.finish_reason);
  if (unfinished) throw new UnfinishedAnswer(unfinished);
  const content: unknown = choice?.message?.content;
  if (typeof content === "string" && content.trim() !== "") return content.trim();
  throw new NoAnswer(`its reply has no text${json?.error ? reasonFor(reply, endpoint) : ""}`);
}
