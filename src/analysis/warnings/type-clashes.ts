// Constants, joins and tests of equality that the types alone keep from ever matching.
import { formatValue } from "../../core/literal.js";
import type { Span } from "../../core/source.js";
import * as types from "../../core/types.js";
import { ANY, NULL, NUMBER, type Type } from "../../core/types.js";
import type { Value } from "../../core/value.js";
import { parseValue } from "../../syntax/parse.js";
import { type Draft, reportWarning } from "../draft.js";
import type { AtomLiteral, Formula, Rule } from "../rules.js";
import type { ColumnTypes } from "../types/inference.js";
import { declaredTypes, type ProgramTypes, programTypes } from "../types/program.js";
import { writtenName } from "../wording.js";
import { mayMixTypes } from "./mixed-types.js";

interface Clash {
  readonly message: string;
  readonly hint: string;
}

const CAST_HINT = "cast one side, as with as_string(…), as_double(…) or as_date(…), or declare another type";

export function warnAboutTypeClashes(draft: Draft): void {
  const read = [...draft.predicates.values()].filter(({ loaded }) => loaded);
  const found = new Map(read.map((predicate) => [predicate.name, declaredTypes(predicate)]));
  if (!mayMixTypes(draft, found)) return;
  const inferred = programTypes(draft, found);
  const earlier = draft.diagnostics.map(({ span }) => span);
  const copies = new Map<Span, number>();
  for (const { span } of draft.rules) copies.set(span, (copies.get(span) ?? 0) + 1);
  const columns = new Map<string, readonly Type[]>();
  for (const { name, isHelper } of draft.predicates.values())
    columns.set(name, (!isHelper && inferred.columnsOf(name)) || []);
  for (const rule of draft.rules) {
    // One side of an alternative need not fit every side of another.
    const clashes = new RuleClashes(columns, inferred, rule, copies.get(rule.span) === 1);
    const at = rule.body.findIndex((_, literal) => clashes.isAt(literal));
    const { first } = clashes;
    if (!first) continue;
    // A misspelt date or a misplaced `=` is the cause, and has its own warning.
    const span = rule.literalSpans[at];
    const isInside = (other?: Span): boolean =>
      other?.file === span.file && span.start <= other.start && other.end <= span.end;
    if (!earlier.some(isInside)) reportWarning(draft, "never-matches", first.message, span, first.hint);
  }
}

/** Looks through a body for its first clash. Those after it would only follow from it. */
class RuleClashes {
  first: Clash | undefined;
  /** For each variable, the first column that gives it a known type. */
  private readonly columns: Map<string, { readonly type: Type; readonly atom: AtomLiteral }> = new Map();

  constructor(
    private readonly columnTypes: ColumnTypes,
    private readonly inferred: ProgramTypes,
    private readonly rule: Rule,
    private readonly checksVariables: boolean,
  ) {
    for (const atom of rule.body) {
      if (atom.kind !== "atom") continue;
      const row = this.typesOf(atom);
      for (let at = 0; at < row.length; at++) {
        const term = atom.terms[at];
        const type = row[at];
        if (term?.kind === "variable" && type !== ANY && !this.columns.has(term.name))
          this.columns.set(term.name, { type, atom });
      }
    }
  }

  isAt(position: number): boolean {
    const literal = this.rule.body[position];
    if ("terms" in literal) this.first = this.inAtom(literal);
    else if (!this.checksVariables) return false;
    else if (literal.kind === "condition") this.first = this.inTest(literal.test);
    else if (literal.kind === "assignment" && this.columns.has(literal.variable)) {
      const { type, atom } = this.columns.get(literal.variable) as { type: Type; atom: AtomLiteral };
      const computed = this.typeOf(literal.formula);
      const message = `this is ${named(computed)}, and never matches ${named(type)} in ${atom.predicate}`;
      this.first = areApart(type, computed) ? { message, hint: CAST_HINT } : undefined;
    }
    return this.first !== undefined;
  }

  private inAtom(atom: AtomLiteral): Clash | undefined {
    const row = this.typesOf(atom);
    for (let at = 0; at < row.length; at++) {
      const term = atom.terms[at];
      const type = row[at];
      if (term?.kind === "constant" && areApart(type, types.typeOfValue(term.value))) {
        const message = `${formatValue(term.value)} never matches: ${atom.predicate} has ${named(type)} in this column`;
        return { message, hint: respelling(term.value, type) };
      }
      if (term?.kind !== "variable" || !this.checksVariables) continue;
      const other = this.columns.get(term.name);
      const own = other?.type ?? (atom.kind === "not" ? this.typeOf(term) : ANY);
      if (!areApart(type, own)) continue;
      const elsewhere = `${named(own)}${other ? ` in ${other.atom.predicate}` : ""}`;
      const message = `this join never matches: ${writtenName(term.name)} is ${elsewhere}, and ${named(type)} in ${atom.predicate}`;
      return { message, hint: CAST_HINT };
    }
    return undefined;
  }

  private inTest(test: Formula): Clash | undefined {
    if (test.kind !== "binary") return undefined;
    const { operator, args } = test;
    if (operator === "&&") return this.inTest(args[0]) ?? this.inTest(args[1]);
    if (operator === "||") return this.inTest(args[1]) && this.inTest(args[0]);
    if (operator !== "==" && operator !== "in") return undefined;
    const [left, whole] = args.map((side) => this.typeOf(side));
    if (operator === "in" && !types.isAlways(whole, types.COLLECTION)) return undefined;
    const right = operator === "in" ? types.elementsOf(whole) : whole;
    // A comparison, unlike a join, takes 1 and 1.0 for the same.
    if (!areApart(types.mayBe(left, NUMBER) ? left | NUMBER : left, right)) return undefined;
    const constant = operator === "==" ? args.find((side) => side.kind === "constant") : undefined;
    const hint = constant ? respelling(constant.value, constant === args[0] ? right : left) : CAST_HINT;
    return { message: `this test never holds: it compares ${named(left)} with ${named(right)}`, hint };
  }

  private typesOf({ predicate }: AtomLiteral): readonly Type[] {
    return this.columnTypes.get(predicate) ?? [];
  }

  private typeOf(formula: Formula): Type {
    return this.inferred.inRule(this.rule).formula(formula);
  }
}

/** A column of nothing but nulls is meant to match no constant, so it clashes with none. */
function areApart(a: Type, b: Type): boolean {
  return types.mayBe(a, ~NULL) && types.mayBe(b, ~NULL) && !types.mayBe(a & b, ~NULL);
}

/** Such as `an integer or double`. */
function named(type: Type): string {
  return types.describeType(type & ~NULL).replace(/^(i?)/, (vowel) => (vowel ? "an i" : "a "));
}

/** How to write the constant as a value of the type, if it can be one. */
function respelling(value: Value, type: Type): string {
  const text = typeof value === "string" ? value : formatValue(value).replace(/(?:\.0|m)$/, "");
  const spellings = [
    text,
    `${text}.0`,
    `${text}m`,
    text.replace(/^true$/i, "#T").replace(/^false$/i, "#F"),
    formatValue(text),
  ];
  const fitting = spellings.find((spelling) => {
    const respelt = parseValue(spelling);
    return respelt !== undefined && types.mayBe(type, types.typeOfValue(respelt));
  });
  return fitting === undefined ? CAST_HINT : `write ${fitting}`;
}
