import { request } from "node:http";
import { expect } from "vitest";
import { EXECUTABLE, start } from "../support/cli.js";
import type { Files } from "../support/folder.js";

export interface Answer {
  status: number | undefined;
  headers: Record<string, unknown>;
  text: string;
  body: Record<string, unknown>;
}

interface Sending {
  method?: string;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** Starts `vadalog serve` on a free loopback port, with the folder `repo` of these files as its repository. */
export async function startServer(files: Files = {}, args: string[] = [], env = {}, node = process.execPath) {
  const server = start(node, [EXECUTABLE, "serve", "--repo", "repo", "--port", "0", ...args], {
    files: { "repo/.keep": "", ...files },
    env,
  });
  let log = "";
  server.child.stderr.on("data", (chunk) => {
    log += chunk;
  });
  await server.shows(/listening on .*\n/);
  await new Promise(setImmediate);
  const url = /http:\S+/.exec(log)?.[0] as string;

  /** Not `fetch`, which will not send the headers that only a browser sets. */
  const send = (path: string, content: string, { method = "POST", headers, signal }: Sending = {}) =>
    new Promise<Answer>((done, fail) => {
      const options = { method, signal, agent: false, headers: { "content-type": "application/json", ...headers } };
      request(url + path, options, async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        done({ status: response.statusCode, headers: response.headers, text, body: JSON.parse(text) });
      })
        .on("error", fail)
        .end(content);
    });

  return {
    ...server,
    url,
    send,
    evaluate: (program: string, sending?: Sending) => send("/evaluate", JSON.stringify({ program }), sending),
    stored: (programName: string, params?: unknown) =>
      send("/evaluateFromRepoWithParams", JSON.stringify({ programName, params })),
  };
}

export function refusal(status: number, errorCode: string, phrase = "") {
  return { status, body: { errorCode, errorMessage: expect.stringContaining(phrase) } };
}
