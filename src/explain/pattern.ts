import { byPositionIn } from "../analysis/column-names.js";
import type { CheckedProgram } from "../analysis/program.js";
import type { Atom, Term } from "../analysis/rules.js";
import { type Ends, isFilled, parseTime } from "../analysis/temporal/ends.js";
import { suggest } from "../analysis/wording.js";
import { counted } from "../core/counts.js";
import { ExitCode, failure, VadalogError } from "../core/diagnostic.js";
import type { Span } from "../core/source.js";
import type { Value } from "../core/value.js";
import { variable } from "../plan/terms.js";
import type { Expression } from "../syntax/ast.js";
import { parseAsWritten, parseExpression } from "../syntax/parse.js";
import { literalValues } from "../syntax/scalars.js";

const PATH = "<fact>";
const NULL_NAME = /^z([1-9]\d*)$/;
const INTERVAL = /@\s*([[(])([^,"]*),([^,"]*)([\])])\s*$/;
const HOW_TO_WRITE = 'write it like path("a",X), and put it in single quotes for a shell';

/** Whether a variable of a pattern was written like `z1`, and so matches only nulls. */
export function standsForNull(name: string): boolean {
  return NULL_NAME.test(name);
}

export interface Pattern extends Atom {
  /** The interval on all of which it is asked to hold. */
  readonly during?: Ends<Value>;
}

/** Reads a fact, or a pattern with variables, and checks it against the program. It throws what is wrong. */
export async function parsePattern(text: string, program: CheckedProgram): Promise<Pattern> {
  const written = text.replace(/\.\s*$/, "");
  const interval = INTERVAL.exec(written);
  const { expression, diagnostics } = await parseFact(written.slice(0, interval?.index), program);
  if (!expression)
    throw new VadalogError(
      ExitCode.program,
      diagnostics.map((one) => ({ hint: HOW_TO_WRITE, ...one })),
    );
  if (expression.kind !== "word" && (expression.kind !== "call" || expression.contributors)) {
    throw malformed("this is not a fact", expression.span, HOW_TO_WRITE);
  }
  const { name, span } = expression;
  const args = expression.kind === "call" ? expression.args : [];
  const predicate = program.predicates.get(name);
  if (!predicate) {
    const known = [...program.predicates.keys()].filter((other) => !program.predicates.get(other)?.isHelper);
    const hint = suggest(name, known, "name a predicate that has facts or rules");
    throw failure(ExitCode.program, "unknown-predicate", `the program has no predicate ${name}`, { span, hint });
  }
  checkArity(name, predicate.arity ?? args.length, args.length, span);
  return { predicate: name, terms: args.map(termOf), ...(interval && { during: endsOf(interval) }) };
}

/** An atom with names is given back as the call that it would be read as without them. */
async function parseFact(text: string, program: CheckedProgram): ReturnType<typeof parseExpression> {
  if (!/^[^("]*\{/.test(text)) return parseExpression(text, PATH);
  const { statements, diagnostics } = await parseAsWritten({ path: PATH, text: `${text}.` });
  const [fact] = statements;
  if (statements.length !== 1 || fact.kind !== "fact")
    return diagnostics.length > 0 ? { diagnostics } : parseExpression(text, PATH);
  const { predicate: name, args, span } = byPositionIn(program, fact.atom, false);
  return { expression: { kind: "call", name, args, span }, diagnostics };
}

function endsOf([text, open, from, to, close]: RegExpExecArray): Ends<Value> {
  const [start, end] = [from, to].map(parseTime);
  const [startClosed, endClosed] = [open === "[", close === "]"];
  if (start !== undefined && end !== undefined && isFilled({ start, end, startClosed, endClosed })) {
    return { start, end, startClosed, endClosed };
  }
  const hint = "write it like p(1)@[9,17), or p(1)@[9,9] for an instant";
  throw failure(ExitCode.program, "malformed-fact", `${text.trim().slice(1)} is not an interval`, { hint });
}

export function checkArity(predicate: string, arity: number, given: number, span?: Span): void {
  if (arity === given) return;
  const message = `${predicate} has ${counted(arity, "argument")}, not ${given}`;
  throw failure(ExitCode.program, "arity-mismatch", message, {
    span,
    hint: "write _ for a value that does not matter",
  });
}

function termOf(expression: Expression, position: number): Term {
  const { kind, span } = expression;
  if (kind === "variable") return variable(expression.name.startsWith("_") ? `_#${position}` : expression.name);
  if (kind === "word" && standsForNull(expression.name)) return variable(expression.name);
  const value = literalValues([expression])?.[0];
  if (value !== undefined) return { kind: "constant", value };
  const hint =
    kind === "word" ? `write "${expression.name}", and put the fact in single quotes for a shell` : HOW_TO_WRITE;
  throw malformed("a fact can hold only values and variables", span, hint);
}

function malformed(message: string, span: Span, hint: string): VadalogError {
  return failure(ExitCode.program, "malformed-fact", message, { span, hint });
}
