import type { ContentfulStatusCode } from "hono/utils/http-status";

/** A request that gets no result, with the status and the body that say why. */
export class Refusal extends Error {
  constructor(
    readonly status: ContentfulStatusCode,
    readonly code: string,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }

  get body(): string {
    return `${JSON.stringify({ errorCode: this.code, errorMessage: this.message })}\n`;
  }
}

/** The failures that neither the request nor its program is to blame for. */
const SERVER_FAULTS: Readonly<Record<string, ContentfulStatusCode>> = {
  "internal-error": 500,
  "worker-failed": 500,
  "bad-configuration": 500,
  "cannot-connect": 502,
};

export function failedRun(code: string, message: string): Refusal {
  return new Refusal(SERVER_FAULTS[code] ?? 400, code, message);
}

export function badRequest(message: string): Refusal {
  return new Refusal(400, "bad-request", message);
}

export function unavailable(code: string, message: string): Refusal {
  return new Refusal(503, code, message, { "Retry-After": "1" });
}
