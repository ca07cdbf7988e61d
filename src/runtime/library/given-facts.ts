import { byPositionIn } from "../../analysis/column-names.js";
import type { CheckedProgram } from "../../analysis/program.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { loadFacts } from "../../exec/evaluate.js";
import { Database } from "../../store/database.js";
import { Dictionary } from "../../store/dictionary.js";
import type { FactBlock, Statement } from "../../syntax/ast.js";
import { parseProgram, plainValues } from "../../syntax/parse.js";
import { type Batch, batchesOf, countRows, rowsOf } from "./batch.js";
import { unknownPredicate } from "./names.js";
import { checkUse, refuseErrors } from "./question.js";
import { blocksWithIntervals, isTimedFact } from "./timed-facts.js";

const FACTS_PATH = "<facts>";

/** The facts that a text states. */
export async function parseFacts(text: string, program: CheckedProgram): Promise<Batch[]> {
  const parsed = await parseProgram({ path: FACTS_PATH, text });
  refuseErrors(parsed.diagnostics);
  const statements = parsed.statements.map((statement) => withoutNames(statement, program));
  const blocks = statements.flatMap((statement) => {
    if (statement.kind === "facts") return statement;
    if (isTimedFact(statement)) return [];
    throw failure(ExitCode.program, "not-a-fact", "only facts with plain values can be added or removed", {
      span: statement.span,
      hint: "rules, annotations and expressions belong in the program",
    });
  });
  for (const { predicate, arity, span } of blocks) checkUse(predicate, arity, span, program);
  blocks.push(...(await blocksWithIntervals(statements.filter(isTimedFact), program)));
  return blocks.flatMap((block) => {
    const { predicate, arity } = block;
    const stated = new Database();
    loadFacts([block], stated);
    return batchesOf(predicate, stated.relation(predicate, arity), stated.dictionary);
  });
}

function withoutNames(statement: Statement, program: CheckedProgram): Statement {
  if (statement.kind !== "fact" || !statement.atom.names) return statement;
  const { predicate, span } = statement.atom;
  if (!program.predicates.has(predicate)) throw unknownPredicate(predicate, program.predicates.keys(), span);
  const fact = { ...statement, atom: byPositionIn(program, statement.atom, true) };
  const values = plainValues(fact);
  return values ? { kind: "facts", span, predicate, arity: values.length, values, offsets: [span.start] } : fact;
}

/** The same program, as if its text also stated these facts. */
export function withFacts(program: CheckedProgram, facts: ReadonlyMap<string, readonly Batch[]>): CheckedProgram {
  const span = { file: { path: FACTS_PATH, text: "" }, start: 0, end: 0 };
  const blocks = [...facts].map(([predicate, batches]): FactBlock => {
    const dictionary = new Dictionary();
    const values = batches.flatMap((batch) =>
      Array.from(rowsOf(batch, dictionary).data, (id) => dictionary.decode(id)),
    );
    const arity = batches[0]?.arity ?? program.predicates.get(predicate)?.arity ?? 0;
    return { kind: "facts", span, predicate, arity, values, offsets: new Array<number>(countRows(batches)).fill(0) };
  });
  return { ...program, facts: [...program.facts, ...blocks] };
}
