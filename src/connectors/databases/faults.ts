import { ExitCode, failure, VadalogError } from "../../core/diagnostic.js";
import { redactSecrets } from "../../core/secrets.js";
import type { Value } from "../../core/value.js";
import type { Location } from "../connector.js";
import { shown } from "../wording.js";

const LOST = "the connection to the server was lost";

const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: "the connection was refused",
  ENOTFOUND: "there is no such host",
  EAI_AGAIN: "the host's name could not be looked up",
  EHOSTUNREACH: "the host cannot be reached",
  ETIMEDOUT: "the server did not answer in time",
  ECONNRESET: LOST,
  EPIPE: LOST,
  PROTOCOL_CONNECTION_LOST: LOST,
};

export function dataFault(location: Location, code: string, message: string, hint?: string): VadalogError {
  return failure(ExitCode.data, code, message, { span: location.span, hint });
}

/** What messages and explanations call the table or query. */
export function labelOf(location: Location): string {
  return location.isQuery ? `${location.kind} query` : `${location.kind} table ${location.inner}`;
}

/** Runs a step, and puts a failure of the driver into the user's terms. */
export async function attempt<Result>(
  action: "read" | "write",
  location: Location,
  step: () => Promise<Result>,
): Promise<Result> {
  try {
    return await step();
  } catch (cause) {
    if (cause instanceof VadalogError) throw cause;
    throw dataFault(location, `cannot-${action}`, `cannot ${action} the ${labelOf(location)}: ${reasonOf(cause)}`);
  }
}

/** `failures` has each address that was tried, and what went wrong there. */
export function connectionFault(location: Location, failures: readonly (readonly [string, unknown])[]): VadalogError {
  const hint = "check the host, port, database, username and password, in the binding or in vadalog.properties";
  const reasons = failures.map(([address, cause]) => `at ${address}: ${reasonOf(cause)}`);
  return dataFault(location, "cannot-connect", `cannot connect to ${location.kind} ${reasons.join("; nor ")}`, hint);
}

/** A cell that no Vadalog value of its column's type can hold. */
export function unreadableCell(location: Location, row: number, column: string, text: string, why: string): Error {
  const message = `row ${row} of the ${labelOf(location)} has ${shown(text)} in the column ${column}, ${why}`;
  return dataFault(location, "wrong-type", message, "read it with a @qbind that casts the column or skips such rows");
}

export function tableExists(location: Location): VadalogError {
  const hint = "choose saveMode=merge, append or overwrite to write into it";
  return dataFault(location, "target-exists", `the ${labelOf(location)} already exists, and saveMode is error`, hint);
}

export function ambiguousKey(location: Location, key: readonly Value[]): VadalogError {
  const message = `cannot update the ${labelOf(location)}: several facts have the key (${key.map(shown)})`;
  return dataFault(location, "ambiguous-update", message, "derive one fact for each key, for example with mmax");
}

/** `affected` is what else an overwrite would delete or change. */
export function cascadeRefusal(location: Location, affected: string): VadalogError {
  const message = `overwriting the ${labelOf(location)} would also delete or change ${affected}`;
  const hint = "keep what they belong to, overwrite them too, or allow it with the option cascade=true";
  return dataFault(location, "cascade", message, hint);
}

export function codeOf(cause: unknown): string {
  return (cause as { readonly code?: string } | undefined)?.code ?? "";
}

export function reasonOf(cause: unknown): string {
  // The Neo4j driver has the system's code only in its text.
  const message = cause instanceof Error ? cause.message : String(cause);
  const known =
    REASONS[codeOf(cause)] ?? REASONS[/\b(?:connect|getaddrinfo|read) (E[A-Z_]+)\b/.exec(message)?.[1] ?? ""];
  if (known) return known;
  if (/^Connection (terminated|was closed)/.test(message)) return LOST;
  return redactSecrets(message.split("\n")[0].replace(/^SQLITE_\w+: /, ""));
}
