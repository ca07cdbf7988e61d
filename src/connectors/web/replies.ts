// What an HTTP reply that is no success says: when to ask again, and why it failed.
import { orUndefined } from "../../core/or-undefined.js";
import { redactSecrets } from "../../core/secrets.js";

const MAX_REASON_LENGTH = 300;

export function isBusy(status: number): boolean {
  return status === 429 || status >= 500;
}

/** In milliseconds, and 0 for none. `Retry-After` is a number of seconds, or a date by the server's clock. */
export function requestedPause(header: (name: "retry-after" | "date") => string | null | undefined): number {
  const value = header("retry-after") ?? "";
  // The oldest form of an HTTP date names no zone, and is in GMT like the others.
  const momentOf = (date: string): number => Date.parse(date.replace(/ \d{4}$/, "$& GMT"));
  const now = momentOf(header("date") ?? "") || Date.now();
  return Math.max(/[a-z]{3}/i.test(value) ? momentOf(value) - now : 1000 * Number(value), 0) || 0;
}

/** What the body of a failure says, after a colon. Servers often repeat the key that they refuse. */
export function reasonIn(body: string, secrets: readonly (string | undefined)[]): string {
  const json = orUndefined(() => [JSON.parse(body)].flat()[0]);
  const told = [json?.error?.message, json?.error, json?.message, json?.detail].find(
    (part) => typeof part === "string",
  );
  let reason: string = told ?? (body.trimStart().startsWith("<") ? body.replace(/<[^<>]*>/g, " ") : body);
  const longestFirst = secrets.filter((secret): secret is string => !!secret).sort((a, b) => b.length - a.length);
  for (const secret of longestFirst) reason = reason.replaceAll(secret, "***");
  reason = redactSecrets(reason.replace(/\s+/g, " ").trim().slice(0, MAX_REASON_LENGTH));
  return reason && `: ${reason}`;
}
