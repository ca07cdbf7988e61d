// The types of a program as it is written, from its facts, its declarations and its rules.

import * as types from "../../core/types.js";
import { ANY, INTEGER, LIST, NOTHING, NULL, SET, type Type } from "../../core/types.js";
import type { FactBlock } from "../../syntax/ast.js";
import type { ColumnType } from "../declarations.js";
import { unsized } from "../declarations.js";
import { hasAggregate, headAtoms } from "../formulas.js";
import type { CheckedProgram, Predicate } from "../program.js";
import type { Rule } from "../rules.js";
import { type ColumnTypes, type InferredRule, type RuleTypes, TypeInference } from "./inference.js";

/** A checked program, or a draft whose rules are final. */
export interface ProgramParts extends Pick<CheckedProgram, "predicates" | "facts" | "rules" | "strata"> {
  readonly implementations: { values(): Iterable<{ readonly name: string }> };
}

export interface ProgramTypes {
  /** Undefined if the types alone leave the predicate no fact. */
  columnsOf(predicate: string): readonly Type[] | undefined;
  inRule(rule: Rule): RuleTypes;
}

/**
 * `found` has the types of the facts that come from outside the text, where those are known. Any other input is as its
 * declarations say, and a predicate that nothing defines may hold anything.
 */
export function programTypes(program: ProgramParts, found: ColumnTypes = new Map()): ProgramTypes {
  const inference = new TypeInference(implementedNames(program));
  const definitions = new Map<string, number>();
  const define = (name: string, row?: readonly Type[]): void => {
    definitions.set(name, (definitions.get(name) ?? 0) + 1);
    if (row) inference.widen(name, row);
  };
  for (const block of program.facts) if (block.offsets.length > 0) define(block.predicate, typesOfFacts(block));
  for (const rule of program.rules) for (const { predicate } of headAtoms(rule)) define(predicate);
  for (const [name, row] of found) define(name, row);
  const external = new Set(program.strata.flatMap(({ externals }) => externals.flatMap(({ writes }) => writes)));
  for (const predicate of program.predicates.values()) {
    const { name, arity = 0, input, sources } = predicate;
    const isRead = input !== undefined || sources.length > 0;
    if (isRead && !found.has(name)) define(name, declaredTypes(predicate));
    if (external.has(name) || !definitions.has(name)) define(name, new Array<Type>(arity).fill(ANY));
  }

  const inferred = (rule: Rule): InferredRule => {
    if (!hasAggregate(rule)) return rule;
    const shared = headAtoms(rule).filter(({ predicate }) => (definitions.get(predicate) as number) > 1);
    const sharedTotals = shared.flatMap(({ terms }) => terms.flatMap((t) => (t.kind === "variable" ? t.name : [])));
    return { head: rule.head, body: rule.body, existentials: rule.existentials, sharedTotals };
  };
  inference.addRules(program.rules.map(inferred));
  return { columnsOf: (name) => inference.columnsOf(name), inRule: (rule) => inference.inRule(inferred(rule)) };
}

export function implementedNames({ implementations }: Pick<ProgramParts, "implementations">): Set<string> {
  return new Set(Array.from(implementations.values(), ({ name }) => name));
}

export function typesOfFacts({ arity, values }: FactBlock): Type[] {
  if ("integers" in values) return new Array<Type>(arity).fill(INTEGER);
  const row = new Array<Type>(arity).fill(NOTHING);
  for (let at = 0; at < values.length; at++) row[at % arity] |= types.typeOfValue(values[at]);
  return row;
}

/** The type that `@mapping` or `@model` gives to a column. */
export function declaredType({ mappings, model }: Pick<Predicate, "mappings" | "model">, position: number): ColumnType {
  return mappings.find((mapping) => mapping.position === position)?.type ?? model?.columns[position]?.type ?? "any";
}

export function declaredTypes(predicate: Predicate): Type[] {
  // The end of an interval may be an infinity, whatever its column is declared as.
  return Array.from({ length: predicate.arity ?? 0 }, (_, at) =>
    predicate.timeColumns?.has(at) ? ANY : typeOfDeclared(declaredType(predicate, at)),
  );
}

/** A missing value is a null in any column, and any single value can stand for a fact of another model. */
function typeOfDeclared(declared: ColumnType): Type {
  if (typeof declared === "string") return declared === "any" ? ANY : types.typeOfScalar(unsized(declared)) | NULL;
  if (declared.kind === "struct") return ANY;
  return types.collectionOf(declared.kind === "list" ? LIST : SET, typeOfDeclared(declared.element)) | NULL;
}
