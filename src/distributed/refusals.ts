import { existsSync, statSync } from "node:fs";
import { basename } from "node:path";
import { TEMPORAL_ANNOTATIONS } from "../analysis/annotations/table.js";
import type { Binding } from "../analysis/declarations.js";
import type { CheckedProgram, Predicate } from "../analysis/program.js";
import { resolveOrFail } from "../connectors/check.js";
import type { Environment, Location } from "../connectors/connector.js";
import { targetPath } from "../connectors/files/locate.js";
import { uriOf } from "../connectors/files/uri.js";
import { flagOf, nullStringsOf, optionOf } from "../connectors/options.js";
import { type Diagnostic, ExitCode, error, VadalogError } from "../core/diagnostic.js";
import type { Span } from "../core/source.js";
import { OPERANDS } from "../functions/libraries/aggregates.js";
import { aggregateNamed } from "../functions/table.js";
import type { Plan } from "../plan/plan.js";
import { inputsOf, nodesOf } from "../plan/terms.js";
import { encodingNamed } from "../system/encoding.js";
import { SQL_FUNCTIONS } from "./sql/functions.js";
import { Unsupported } from "./sql/unsupported.js";

const REFUSAL = "not-distributed";
const KINDS = ["csv", "tsv", "parquet", "postgres", "mariadb"];
const EXPLANATIONS = ["explain", "chase", "saveChaseGraph"];
const EXTERNALS: Readonly<Record<string, string | undefined>> = {
  graph: "a graph function",
  query: "a @qbind with positions as parameters",
};

function refusal(what: string, span: Span | undefined): Diagnostic {
  const hint = "--mode streaming runs it on this machine";
  return error(REFUSAL, `${what} cannot run in distributed mode`, { span, hint });
}

export function refused(what: string, span: Span | undefined): VadalogError {
  return new VadalogError(ExitCode.program, [refusal(what, span)]);
}

export function isRefusal({ diagnostics }: VadalogError): boolean {
  return diagnostics.some(({ code }) => code === REFUSAL);
}

/** Runs a step that writes SQL, and refuses what it finds no SQL for. */
export function refusing<Result>(span: Span | undefined | (() => Span), step: () => Result): Result {
  try {
    return step();
  } catch (thrown) {
    throw thrown instanceof Unsupported ? refused(thrown.what, typeof span === "function" ? span() : span) : thrown;
  }
}

export interface Bindings {
  readonly sources: readonly Binding[];
  /** The outputs that are written to their targets. */
  readonly written: readonly Predicate[];
}

/** Throws for all that Spark cannot run, whatever the types of the data. */
export function refuseWhatCannotRun(
  program: CheckedProgram,
  plan: Plan,
  bindings: Bindings,
  environment: Environment,
): void {
  const { sources, written } = bindings;
  const unusable = (binding: Binding, use: "read" | "write"): Diagnostic[] => {
    const what = bindingProblem(resolveOrFail(binding, use, environment).location, use, environment);
    return what === undefined ? [] : [refusal(what, binding.span)];
  };
  const refusals = [
    ...program.implementations.map(({ span }) => refusal("@implement", span)),
    ...program.annotations.flatMap(({ name, span }) => (EXPLANATIONS.includes(name) ? refusal(`@${name}`, span) : [])),
    ...(program.time ? [refusal("a program with time", firstUseOfTime(program))] : ruleRefusals(program, plan)),
    ...(environment.sandbox ? [refusal("a sandboxed program", spanOfMode(program))] : []),
    ...sources.flatMap((source) => unusable(source, "read")),
    ...[...plan.wanted, ...plan.strata.flatMap(({ externals }) => externals.flatMap(({ reads }) => reads))].flatMap(
      (name) => {
        const { namesFromSource, readAs = name, span } = program.predicates.get(name) ?? {};
        return namesFromSource ? refusal(`reading all of ${readAs}, whose names come from its source,`, span) : [];
      },
    ),
    ...written.flatMap(({ targets }) => targets.flatMap((target) => unusable(target, "write"))),
    ...written.flatMap(({ change }) => (change ? refusal(`@${change.kind}`, change.span) : [])),
  ];
  const once = new Map(refusals.map((one) => [`${one.span?.file.path} ${one.span?.start} ${one.message}`, one]));
  const inOrder = [...once.values()].sort((a, b) => (a.span?.start ?? 0) - (b.span?.start ?? 0));
  if (inOrder.length > 0) throw new VadalogError(ExitCode.program, inOrder);
}

function spanOfMode({ annotations }: CheckedProgram): Span | undefined {
  return annotations.find(({ name }) => name === "executionMode")?.span;
}

function firstUseOfTime({ annotations, rules, predicates, time }: CheckedProgram): Span | undefined {
  const spans = [
    ...annotations.flatMap(({ name, span }) => (name !== "config" && TEMPORAL_ANNOTATIONS.includes(name) ? span : [])),
    ...[...(time?.timed ?? [])].flatMap((name) => predicates.get(name)?.span ?? []),
  ];
  return spans.sort((a, b) => a.start - b.start)[0] ?? rules[0]?.span;
}

function ruleRefusals({ implementations }: CheckedProgram, { strata, origins }: Plan): Diagnostic[] {
  const isKnown = (name: string): boolean =>
    name === "if" ||
    name === OPERANDS.name ||
    Object.hasOwn(SQL_FUNCTIONS, name) ||
    implementations.some((own) => own.name === name);
  return strata.flatMap((stratum) => [
    ...stratum.externals.flatMap(({ feature, span }) =>
      feature === "sql" ? [] : refusal(EXTERNALS[feature] ?? `a ${feature} rule`, span),
    ),
    ...stratum.aggregations.flatMap(({ tolerance, origin }) =>
      tolerance === undefined ? [] : refusal("a sum or product with a @tolerance", origins[origin].span),
    ),
    ...stratum.aggregations.flatMap(({ totals, origin }) =>
      totals.flatMap(({ aggregate }) =>
        aggregateNamed(aggregate).sql ? [] : refusal(`the aggregate ${aggregate}`, origins[origin].span),
      ),
    ),
    ...stratum.rules.flatMap(({ body, origin }) => {
      const calls = nodesOf(body.flatMap(inputsOf)).flatMap((node) => (node.kind === "call" ? node.name : []));
      return calls
        .filter((name) => !isKnown(name))
        .map((name) => refusal(`the function ${name}`, origins[origin].span));
    }),
  ]);
}

function bindingProblem(location: Location, use: "read" | "write", environment: Environment): string | undefined {
  const { kind, inner, parameters } = location;
  const doing = use === "read" ? "reading" : "writing";
  if (!KINDS.includes(kind)) return `${doing} ${kind}`;
  if (use === "read" && flagOf(location, "rowNumber")) return "reading with the option rowNumber";
  if (kind === "postgres" || kind === "mariadb") return parameters?.size ? "a @qbind with parameters" : undefined;
  const uri = uriOf(location);
  const path = uri ?? targetPath(location, environment);
  const existing = uri === undefined && existsSync(path) ? statSync(path) : undefined;
  if (inner === "-" || (existing && !existing.isFile() && !existing.isDirectory())) return `${doing} a stream`;
  // Spark skips such a file without a word.
  if (use === "read" && /^[._]/.test(basename(path))) return "reading a file whose name starts with . or _";
  const saveMode = optionOf(location, "saveMode")?.toLowerCase();
  if (use === "write" && (saveMode === "append" || saveMode === "merge")) return `saveMode=${saveMode} on a file`;
  const option = optionProblem(location, use);
  return option && `${doing} with the option ${option}`;
}

function optionProblem(location: Location, use: "read" | "write"): string | undefined {
  const isUnfit: Readonly<Record<string, (value: string) => boolean>> = {
    dateFormat: () => true,
    thousands: () => use === "read",
    comment: (start) => use === "read" && start !== "",
    skipFooter: (count) => use === "read" && Number(count) > 0,
    nullString: () => use === "read" && nullStringsOf(location).length > 1,
    encoding: (name) => encodingNamed(name) !== "utf-8" || (use === "write" && /sig|bom/i.test(name)),
    recordSeparator: (separator) => !/^[\r\n]+$/.test(separator),
    delimiter: (delimiter) => use === "read" && delimiter.length > 1,
    decimal: (mark) => use === "write" && mark === ",",
    quoteMode: (mode) => use === "write" && mode.toLowerCase() === "none",
  };
  return Object.keys(isUnfit).find((name) => {
    const value = optionOf(location, name);
    return value !== undefined && isUnfit[name](value);
  });
}
