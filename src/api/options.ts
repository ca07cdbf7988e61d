import { availableParallelism } from "node:os";
import { ExitCode, failure, type VadalogError } from "../core/diagnostic.js";
import { MEGABYTE } from "../core/limits.js";
import { nearestName } from "../core/nearest.js";
import type { Value } from "../core/value.js";
import type { Limits as EngineLimits } from "../runtime/evaluate.js";
import { defaultMemoryBytes } from "../runtime/threads.js";
import { toPlain } from "./values.js";

export interface Limits {
  /** Stops the call, which then fails with the code `interrupted`. */
  readonly signal?: AbortSignal;
  readonly timeoutSeconds?: number;
  /** The most facts that the rules may derive in one call. */
  readonly maxFacts?: number;
  /** The most megabytes that the whole process may hold. The default is 80% of the machine's. */
  readonly maxMemoryMb?: number;
  /** The most threads to reason on. The default is one for each core. */
  readonly threads?: number;
}

export interface ReadOptions extends Limits {
  /** In a program with time, only the facts that hold at this moment count. */
  readonly at?: number | Date;
}

/** Says what an option must be, unless this value is that. */
export type Check = (value: unknown) => string | undefined;

export const must = (what: string, test: (value: unknown) => boolean): Check => {
  return (value) => (test(value) ? undefined : what);
};

export const isText = (value: unknown): value is string => typeof value === "string";

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value);
}

export function isNamedText(value: unknown): boolean {
  return isRecord(value) && isText(value.text) && (value.name === undefined || isText(value.name));
}

export const TEXT: Check = must("a string", isText);
export const TEXTS: Check = must("an array of strings", (value) => Array.isArray(value) && value.every(isText));
export const FLAG: Check = must("true or false", (value) => typeof value === "boolean");
export const RECORD: Check = must("a plain object", isRecord);
export const TEXT_RECORD: Check = must(
  "an object of strings",
  (value) => isRecord(value) && Object.values(value).every(isText),
);

export const MOMENT: Check = must("a number or a Date", (value) => typeof value === "number" || value instanceof Date);

const POSITIVE = must("a number above 0", (value) => typeof value === "number" && value > 0);
export const wholeNumber = (least: number): Check =>
  must(`a whole number, at least ${least}`, (value) => Number.isInteger(value) && (value as number) >= least);

const LIMIT_CHECKS: Readonly<Record<keyof Limits, Check>> = {
  signal: must("an AbortSignal", (value) => value instanceof AbortSignal),
  timeoutSeconds: POSITIVE,
  maxFacts: wholeNumber(0),
  maxMemoryMb: POSITIVE,
  threads: wholeNumber(1),
};

/** Refuses an option that is misspelt or has the wrong type. Every call takes the limits, and `others` besides. */
export function checkOptions(options: unknown, others: Readonly<Record<string, Check>> = {}): void {
  checkNamedOptions(options, { ...LIMIT_CHECKS, ...others });
}

export function checkNamedOptions(options: unknown, known: Readonly<Record<string, Check>>): void {
  if (!isRecord(options)) throw badArgument("the options must be a plain object");
  const given = Object.entries(options);
  if (given.length === 0) return;
  const checks = new Map(Object.entries(known));
  for (const [name, value] of given) {
    const check = checks.get(name);
    if (!check) {
      const nearest = nearestName(name, checks.keys());
      throw badArgument(`there is no option ${name}`, nearest && `did you mean ${nearest}?`);
    }
    const demand = value === undefined ? undefined : check(value);
    if (demand) throw badArgument(`the option ${name} must be ${demand}`);
  }
}

export function badArgument(message: string, hint?: string): VadalogError {
  return failure(ExitCode.program, "bad-argument", message, { hint });
}

export function momentOf({ at }: ReadOptions): Value | undefined {
  return at === undefined ? undefined : toPlain(at, "any", () => "the option at");
}

let defaults: EngineLimits | undefined;

export function engineLimits({ threads, maxFacts, maxMemoryMb }: Limits): EngineLimits {
  // Asking the system takes longer than a small update.
  defaults ??= { threads: availableParallelism(), maxMemoryBytes: defaultMemoryBytes() };
  const maxMemoryBytes = maxMemoryMb === undefined ? defaults.maxMemoryBytes : maxMemoryMb * MEGABYTE;
  return { threads: threads ?? defaults.threads, maxFacts, maxMemoryBytes };
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw failure(ExitCode.interrupted, "interrupted", "interrupted");
}
