// Finds the columns whose value every rule of a stratum passes along unchanged.
import type { Term } from "../analysis/rules.js";
import { append } from "../core/lists.js";
import { ruleWrites } from "./access.js";
import type { PlanRule, PlanStratum } from "./plan.js";
import { isPositive, nameOf } from "./terms.js";

/** For each relation that a stratum writes, the column of a value that its rules only ever pass along. */
export type Pivots = ReadonlyMap<string, number>;

interface Row {
  readonly relation: string;
  /** Undefined in the columns of an aggregation's totals. */
  readonly terms: readonly (Term | undefined)[];
}

/** Every choice of pivots that works for a stratum whose effects are insertions and contributions. */
export function findPivots(stratum: PlanStratum): Pivots[] {
  const written = new Set(stratum.rules.flatMap(ruleWrites));
  const rowsByRule = stratum.rules.map((rule) => [...rowsWritten(stratum, rule), ...rowsRead(rule, written)]);
  const groupsByRelation = new Map<string, Row[][]>();
  for (const rows of rowsByRule) for (const row of rows) append(groupsByRelation, row.relation, rows);
  const [first] = rowsByRule[0] ?? [];
  return (first?.terms ?? []).flatMap((_, column) => {
    const pivots = spread(first.relation, column, groupsByRelation);
    return pivots?.size === written.size ? [pivots] : [];
  });
}

/** The term that a rule writes into the pivot columns. */
export function pivotTerm(stratum: PlanStratum, rule: PlanRule, pivots: Pivots): Term {
  const [{ relation, terms }] = rowsWritten(stratum, rule);
  return terms[pivots.get(relation) as number] as Term;
}

/** Whether a rule reads nothing that its stratum writes. */
export function isExitRule(rule: PlanRule, pivots: Pivots): boolean {
  return !rule.body.some((literal) => isPositive(literal) && pivots.has(literal.predicate));
}

function rowsWritten(stratum: PlanStratum, rule: PlanRule): Row[] {
  return rule.effects.flatMap((effect): Row[] => {
    if (effect.kind === "insert") return [{ relation: effect.atom.predicate, terms: effect.atom.terms }];
    if (effect.kind !== "contribute") return [];
    const aggregation = stratum.aggregations.find(({ relation }) => relation === effect.relation);
    const terms = new Array<Term | undefined>(effect.group.length + effect.inputs.length).fill(undefined);
    aggregation?.groupColumns.forEach((column, at) => {
      terms[column] = effect.group[at];
    });
    return [{ relation: effect.relation, terms }];
  });
}

function rowsRead(rule: PlanRule, written: ReadonlySet<string>): Row[] {
  const atoms = rule.body.filter(isPositive).filter((atom) => written.has(atom.predicate));
  return atoms.map((atom) => ({ relation: atom.predicate, terms: atom.terms }));
}

/** Follows one column through the rules: all the rows of a rule must hold the same variable in their pivot column. */
function spread(start: string, column: number, groupsByRelation: ReadonlyMap<string, Row[][]>): Pivots | undefined {
  const pivots = new Map([[start, column]]);
  for (const [relation, pivot] of pivots) {
    for (const rows of groupsByRelation.get(relation) ?? []) {
      const term = rows.find((row) => row.relation === relation)?.terms[pivot];
      if (!term) return undefined;
      if (rows.length === 1) continue;
      if (term.kind !== "variable") return undefined;
      for (const row of rows) {
        const at = pivots.get(row.relation) ?? row.terms.findIndex((other) => nameOf(other) === term.name);
        if (nameOf(row.terms[at]) !== term.name) return undefined;
        pivots.set(row.relation, at);
      }
    }
  }
  return pivots;
}
