import { expect, onTestFinished } from "vitest";
// The library starts threads from the built scripts, so the tests use what the last `npm run build` made.
import { compile, VadalogError } from "../../dist/index.js";

export * from "../../dist/index.js";

export const CLOSURE = "path(X,Y) :- edge(X,Y).\npath(X,Z) :- path(X,Y), edge(Y,Z).\n";
/** It counts for ever once `go` holds. */
export const RUNAWAY = "n(0) :- go.\nn(Y) :- n(X), Y = X + 1.\n";

/** A session that is closed when the test ends. */
export async function opened(text: string, options = {}, limits = {}) {
  const session = await (await compile(text, options)).open(limits);
  onTestFinished(() => session.close());
  return session;
}

export async function failureOf(call: Promise<unknown>) {
  const failure = await call.then(
    () => undefined,
    (cause) => cause,
  );
  expect(failure).toBeInstanceOf(VadalogError);
  return failure;
}

export const chain = (length: number) => Array.from({ length }, (_, at) => [at, at + 1]);
