// Warns where the rows of a source reach an aggregate in a way that someone who knows SQL would not expect.

import { formulasOf, groupOf, hasAggregate, headAtoms, positiveAtoms, variablesOf } from "../../analysis/formulas.js";
import type { CheckedProgram } from "../../analysis/program.js";
import type { Atom, Rule } from "../../analysis/rules.js";
import type { SqlQuery } from "../../analysis/sql/query.js";
import { counted, grouped } from "../../core/counts.js";
import { type Diagnostic, warning } from "../../core/diagnostic.js";
import { append } from "../../core/lists.js";
import { placeOf, type Span } from "../../core/source.js";
import { aggregateNamed } from "../../functions/table.js";

interface Use {
  readonly rule: Rule;
  readonly atom: Atom;
}

const SQL_TOTAL = /\b(?:count|sum|avg)\s*\((?!\s*distinct\b)/i;

export class AggregateUses {
  private readonly uses: Map<string, Use[]> = new Map();
  private readonly sqlTotals: Map<string, Span> = new Map();

  /** Undefined for a program that aggregates nothing. */
  static of(program: CheckedProgram, warn: (diagnostic: Diagnostic) => void): AggregateUses | undefined {
    const hasExternals = program.strata.some(({ externals }) => externals.length > 0);
    return hasExternals || program.rules.some(hasAggregate) ? new AggregateUses(program, warn) : undefined;
  }

  private constructor(
    { rules, strata }: CheckedProgram,
    private readonly warn: (diagnostic: Diagnostic) => void,
  ) {
    for (const rule of rules) for (const atom of positiveAtoms(rule)) append(this.uses, atom.predicate, { rule, atom });
    for (const { feature, payload, reads, span } of strata.flatMap(({ externals }) => externals)) {
      if (feature === "sql" && SQL_TOTAL.test((payload as SqlQuery).sql.text)) {
        for (const name of reads) this.sqlTotals.set(name, span);
      }
    }
  }

  /** Equal rows are one fact, and so count once. */
  checkRepeats(
    name: string,
    sources: readonly { readonly label: string; readonly span?: Span }[],
    repeats: number,
    rows: number,
  ): void {
    const total = this.totalOver(name);
    if (!total) return;
    const source = sources.length === 1 ? sources[0].label : `the sources of ${name}`;
    const message =
      `${grouped(repeats)} of the ${counted(rows, "row")} of ${source} equal an earlier one in the columns that are read, ` +
      `so the rule at ${placeOf(total)} does not count them`;
    const hint = `to keep them apart, add the option rowNumber=true and give ${name} a last position for the number`;
    this.warn(warning("repeated-rows", message, { span: sources[0].span, hint }));
  }

  /** A missing value equals no other, and so is a group of its own. */
  checkGroups(name: string, arity: number, hasMissing: (position: number) => boolean): void {
    for (let position = 0; position < arity; position++) {
      const [rule, variable] = this.groupOn(name, position) ?? [];
      if (!rule || !hasMissing(position)) continue;
      const message = `column ${position + 1} of ${name} has missing values, and each is a group of its own here`;
      const hint = `to make them one group, group by a variable such as Key = coalesce(${variable},"unknown")`;
      this.warn(warning("missing-group", message, { span: rule.span, hint }));
    }
  }

  /** The first rule that counts or sums a predicate's facts, also through rules that pass on each fact whole. */
  private totalOver(predicate: string): Span | undefined {
    const reached = new Set([predicate]);
    for (const name of reached) {
      if (this.sqlTotals.has(name)) return this.sqlTotals.get(name);
      for (const { rule, atom } of this.uses.get(name) ?? []) {
        if (rule.body.some(countsEachMatch)) return rule.span;
        if (hasAggregate(rule)) continue;
        const computed = variablesOf(
          rule.body.flatMap((literal) => (literal.kind === "assignment" ? literal.formula : [])),
        );
        for (const head of headAtoms(rule)) {
          const kept = [...variablesOf(head.terms), ...computed];
          const isWhole = variablesOf(atom.terms).every((variable) => kept.includes(variable));
          // What a recursion derives is a set in anybody's mind.
          if (isWhole && !this.readsItself(head.predicate)) reached.add(head.predicate);
        }
      }
    }
    return undefined;
  }

  private readsItself(predicate: string): boolean {
    const uses = this.uses.get(predicate) ?? [];
    return uses.some(({ rule }) => headAtoms(rule).some((head) => head.predicate === predicate));
  }

  /** The first rule that groups by the values of a position, and its variable for them. */
  private groupOn(predicate: string, position: number): [Rule, string] | undefined {
    const reached = new Map([[`${position} ${predicate}`, { name: predicate, at: position }]]);
    for (const { name, at } of reached.values()) {
      for (const { rule, atom } of this.uses.get(name) ?? []) {
        const term = atom.terms[at];
        if (term.kind !== "variable" || isTested(rule, atom, term.name)) continue;
        if (hasAggregate(rule) && groupOf(rule).includes(term.name) && isInHead(rule, term.name))
          return [rule, term.name];
        for (const head of headAtoms(rule)) {
          const to = head.terms.findIndex((other) => other.kind === "variable" && other.name === term.name);
          if (to >= 0) reached.set(`${to} ${head.predicate}`, { name: head.predicate, at: to });
        }
      }
    }
    return undefined;
  }
}

function countsEachMatch(literal: Rule["body"][number]): boolean {
  return literal.kind === "aggregate" && !literal.contributors && !aggregateNamed(literal.aggregate).idempotent;
}

/** A join or a condition lets no missing value through, or shows that the rule's author has thought of them. */
function isTested(rule: Rule, atom: Atom, variable: string): boolean {
  return rule.body.some(
    (literal) =>
      literal !== atom &&
      (literal.kind === "atom" || literal.kind === "condition") &&
      variablesOf(formulasOf(literal)).includes(variable),
  );
}

function isInHead(rule: Rule, variable: string): boolean {
  return headAtoms(rule).some(({ terms }) => variablesOf(terms).includes(variable));
}
