// GET requests for one binding. It uses node:http, since fetch takes a compressed reply that is cut short for whole.

import { Agent, get, type IncomingMessage } from "node:http";
import { pipeline } from "node:stream";
import { setTimeout as wait } from "node:timers/promises";
import { createGunzip } from "node:zlib";
import { ExitCode, failure, VadalogError } from "../../core/diagnostic.js";
import { orUndefined } from "../../core/or-undefined.js";
import type { Environment, Location } from "../connector.js";
import { reasonOf } from "../databases/faults.js";
import { requireVariables } from "../databases/settings.js";
import { optionOf } from "../options.js";
import { headersOf, isConfigured, labelOf } from "./address.js";
import { isBusy, reasonIn, requestedPause } from "./replies.js";

export interface Reply {
  /** After the redirects. */
  readonly url: URL;
  readonly headers: IncomingMessage["headers"];
  /** It throws if the reply is cut short or stalls. */
  readonly body: AsyncIterable<Uint8Array>;
}

const DEFAULT_TIMEOUT_SECONDS = 30;
const LONGEST_TIMEOUT_SECONDS = 86_400;
const ATTEMPTS = 5;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 120_000;
const MAX_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];
const WHOLE_REPLIES = [200, 203, 204];
const MAX_REASON_BYTES = 1 << 16;
/** Shorter values in a query, such as the number of a page, would hide harmless parts of a message. */
const LEAST_SECRET_LENGTH = 6;

export class WebClient {
  readonly start: URL;
  /** They go only to the origin of `start`. */
  private readonly ownHeaders: Readonly<Record<string, string>>;
  private readonly timeoutSeconds: number;
  private readonly agents: Map<string, Agent> = new Map();

  constructor(
    address: string,
    private readonly location: Location,
    private readonly environment: Environment,
    private readonly accept: string = "*/*",
  ) {
    requireVariables(location, environment);
    if (!URL.canParse(address)) {
      throw failure(ExitCode.data, "bad-address", "this is no valid web address", { span: location.span });
    }
    this.start = new URL(address);
    const own = (headersOf(location) ?? []).map(([name, value]) => [name.toLowerCase(), value]);
    this.ownHeaders = { ...credentialsOf(location, this.start), ...Object.fromEntries(own) };
    this.timeoutSeconds = Math.min(
      Number(optionOf(location, "timeout") ?? DEFAULT_TIMEOUT_SECONDS),
      LONGEST_TIMEOUT_SECONDS,
    );
  }

  /** Follows redirects, and asks again while the server is busy. */
  async get(first: URL): Promise<Reply> {
    let url = first;
    for (let [attempt, redirects] = [1, 0]; ; ) {
      const response = await this.send(url).catch((cause: NodeJS.ErrnoException) => {
        // A server may close an idle connection just as it is used again.
        if (cause.code === "ECONNRESET" && attempt < ATTEMPTS) return undefined;
        throw this.explained(cause, url);
      });
      const { statusCode: status = 503, headers = {} } = response ?? {};
      if (response && WHOLE_REPLIES.includes(status)) return { url, headers, body: this.bodyOf(response, url) };
      const text = response ? await startOf(this.bodyOf(response, url)) : "";
      if (REDIRECTS.includes(status) && headers.location !== undefined) {
        if (++redirects > MAX_REDIRECTS) throw this.refusal(first, "its redirects do not end");
        url = this.resolve(headers.location, url);
        continue;
      }
      const pause = requestedPause((name) => headers[name]) || FIRST_PAUSE_MS * 2 ** (attempt - 1);
      if (!isBusy(status) || attempt++ === ATTEMPTS || pause > LONGEST_PAUSE_MS) {
        const wish = pause > LONGEST_PAUSE_MS ? `, and asks for a pause of ${Math.ceil(pause / 1000)} seconds` : "";
        const hint =
          status === 401 || status === 403 ? "check the options authType, token, apikey and headers" : undefined;
        throw this.refusal(
          url,
          `the server answered with status ${status}${wish}${reasonIn(text, this.secretsOf(url))}`,
          hint,
        );
      }
      await wait(pause);
    }
  }

  /** An address that a reply from `base` has named. */
  resolve(reference: string, base: URL): URL {
    const url = orUndefined(() => new URL(reference, base));
    if (!url || !/^https?:$/.test(url.protocol))
      throw this.refusal(base, "it leads to something that is no web address");
    if (base.protocol === "https:" && url.protocol === "http:") throw this.refusal(base, "it leads from https to http");
    if (this.environment.sandbox && !isConfigured(url, this.location)) {
      throw this.refusal(base, "it leads away from the configured source, which the sandbox forbids");
    }
    return url;
  }

  refusal(url: URL, reason: string, hint?: string): VadalogError {
    return failure(ExitCode.data, "cannot-read", `cannot read ${labelOf(url)}: ${reason}`, {
      span: this.location.span,
      hint,
    });
  }

  close(): void {
    for (const agent of this.agents.values()) agent.destroy();
  }

  private async send(url: URL): Promise<IncomingMessage> {
    const web = url.protocol === "https:" ? await import("node:https") : { Agent, get };
    const agent = this.agents.get(url.protocol) ?? new web.Agent({ keepAlive: true });
    this.agents.set(url.protocol, agent);
    const usual = { accept: this.accept, "accept-encoding": "gzip", "user-agent": "vadalog" };
    const headers = { ...usual, ...(url.origin === this.start.origin && this.ownHeaders) };
    return new Promise((done, fail) => {
      let response: IncomingMessage | undefined;
      const request = web.get(url, { agent, headers, auth: null, timeout: this.timeoutSeconds * 1000 }, (arrived) => {
        response = arrived;
        done(arrived);
      });
      request.on("error", fail).on("timeout", () => {
        const silence = `the server sent nothing for ${this.timeoutSeconds} s`;
        (response ?? request).destroy(this.refusal(url, silence, "the option timeout= sets the longest wait"));
      });
    });
  }

  private async *bodyOf(response: IncomingMessage, url: URL): AsyncGenerator<Uint8Array> {
    const encoding = response.headers["content-encoding"]?.toLowerCase() ?? "identity";
    try {
      // A failure reaches the reader through the last stream.
      if (/^(x-)?gzip$/.test(encoding)) yield* pipeline(response, createGunzip(), () => {});
      else if (/^(br|deflate|zstd|compress)$/.test(encoding))
        throw this.refusal(url, `its reply is packed with ${encoding}`);
      else yield* response;
    } catch (cause) {
      throw cause instanceof VadalogError ? cause : this.refusal(url, "its reply is cut short or damaged");
    }
  }

  private explained(cause: unknown, url: URL): unknown {
    return cause instanceof VadalogError ? cause : this.refusal(url, reasonOf(cause));
  }

  private secretsOf(url: URL): (string | undefined)[] {
    const sent = Object.values(this.ownHeaders).map((value) => value.replace(/^(Basic|Bearer) /i, ""));
    const inQuery = [...url.searchParams.values()].filter((value) => value.length >= LEAST_SECRET_LENGTH);
    return [
      ...sent,
      ...inQuery,
      url.search.slice(1),
      optionOf(this.location, "password"),
      decoded(this.start.password),
    ];
  }
}

/** Without `authType`, the options that are given tell the kind. */
function credentialsOf(location: Location, url: URL): Record<string, string> {
  const [token, apikey] = [optionOf(location, "token"), optionOf(location, "apikey")];
  const username = optionOf(location, "username") ?? decoded(url.username);
  const password = optionOf(location, "password") ?? decoded(url.password);
  const type = optionOf(location, "authType")?.toLowerCase() ?? (token ? "bearer" : apikey ? "apikey" : "basic");
  if (type === "bearer") return token ? { authorization: `Bearer ${token}` } : {};
  if (type === "apikey") return apikey ? { "x-api-key": apikey } : {};
  return username || password
    ? { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}` }
    : {};
}

function decoded(text: string): string {
  return orUndefined(() => decodeURIComponent(text)) ?? text;
}

/** As much of a failure's body as arrives, up to a limit. */
async function startOf(body: AsyncIterable<Uint8Array>): Promise<string> {
  let bytes = Buffer.alloc(0);
  try {
    for await (const chunk of body) {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length > MAX_REASON_BYTES) break;
    }
  } catch {
    // The status says enough.
  }
  return bytes.toString();
}
