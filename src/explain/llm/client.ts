import { setTimeout as wait } from "node:timers/promises";

export interface Endpoint {
  readonly url: URL;
  readonly model: string;
  readonly key?: string;
  /** For one question, with its retries. */
  readonly timeoutSeconds: number;
}

/** Why there is no answer. Its message holds neither the address nor the key. */
export class NoAnswer extends Error {}

const ATTEMPTS = 3;
const FIRST_PAUSE_MS = 250;
const MAX_REPLY_BYTES = 1 << 20;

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
      if (response.ok) return answerIn(await textOf(response));
      await response.body?.cancel();
      const isBusy = response.status === 429 || response.status >= 500;
      const pause = 1000 * Number(response.headers.get("retry-after")) || FIRST_PAUSE_MS * attempt;
      if (!isBusy || attempt === ATTEMPTS || Date.now() + pause > deadline) {
        throw new NoAnswer(`it answered with status ${response.status}`);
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

function answerIn(reply: string): string {
  let content: unknown;
  try {
    content = JSON.parse(reply)?.choices?.[0]?.message?.content;
  } catch {
    throw new NoAnswer("its reply is not JSON");
  }
  if (typeof content !== "string" || content.trim() === "") throw new NoAnswer("its reply has no text");
  return content.trim();
}
