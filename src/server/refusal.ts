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
}

export function badRequest(message: string): Refusal {
  return new Refusal(400, "bad-request", message);
}
