import { NO_END, NO_START, timeKindOf } from "../../analysis/temporal/ends.js";
import { type Diagnostic, ExitCode, error, hasErrors, VadalogError } from "../../core/diagnostic.js";
import type { SourceFile, Span } from "../../core/source.js";
import { listOf, setOf, structOfAlternating, type Value } from "../../core/value.js";
import type { Expression, TimeBound } from "../../syntax/ast.js";
import { valuesOf } from "../../syntax/fact-blocks.js";
import { parseProgram } from "../../syntax/parse.js";
import type { Fact } from "./null-facts.js";
import { comparedFact } from "./timed-facts.js";

/** Facts of one predicate and arity, with their values one fact after another. */
interface FactGroup {
  readonly predicate: string;
  readonly arity: number;
  readonly count: number;
  readonly values: readonly Value[];
}

export interface ExpectedFacts {
  readonly groups: readonly FactGroup[];
  /** The name that the file gives each null, by its label. */
  readonly nullNames: readonly string[];
}

/** Reads a file of facts as they are printed: a bare word, such as `z1`, names a null. */
export async function parseExpected(file: SourceFile): Promise<ExpectedFacts> {
  const parsed = await parseProgram(file);
  const diagnostics: Diagnostic[] = [...parsed.diagnostics];
  const labels = new Map<string, number>();
  const refuse = (span: Span, message: string): Value => {
    diagnostics.push(error("not-a-fact", message, { span, hint: "write the facts as vadalog run prints them" }));
    return false;
  };

  const valueFor = (expression: Expression): Value => {
    if (expression.kind === "constant") return expression.value;
    if (expression.kind === "list") return listOf(expression.items.map(valueFor));
    if (expression.kind === "set") return setOf(expression.items.map(valueFor));
    if (expression.kind === "word") {
      const label = labels.get(expression.name) ?? labels.size;
      labels.set(expression.name, label);
      return { kind: "null", label };
    }
    const isStruct = expression.kind === "call" && expression.name === "struct";
    const struct = isStruct ? structOfAlternating(expression.args.map(valueFor)) : undefined;
    return struct ?? refuse(expression.span, "an expected fact can hold only values and the names of nulls");
  };

  const timeFor = (bound: TimeBound): Value => {
    if (bound.kind === "infinity") return bound.negative ? NO_START : NO_END;
    return bound.kind === "constant" && timeKindOf(bound.value)
      ? bound.value
      : refuse(bound.span, "this is not a time");
  };

  const groups: FactGroup[] = [];
  for (const statement of parsed.statements) {
    if (statement.kind === "facts")
      groups.push({ ...statement, values: valuesOf(statement), count: statement.offsets.length });
    else if (statement.kind === "fact") {
      const { predicate, args, names, interval, intervalParts } = statement.atom;
      if (names) refuse(statement.span, "an expected fact has its values by position");
      if (intervalParts) refuse(statement.span, "an expected fact has its interval in brackets");
      let fact: Fact = { predicate, values: args.map(valueFor) };
      if (interval)
        fact = comparedFact(fact, { ...interval, start: timeFor(interval.start), end: timeFor(interval.end) });
      groups.push({ ...fact, arity: fact.values.length, count: 1 });
    } else refuse(statement.span, "an expected file can hold only facts");
  }
  if (hasErrors(diagnostics)) throw new VadalogError(ExitCode.program, diagnostics);
  return { groups, nullNames: [...labels.keys()] };
}
