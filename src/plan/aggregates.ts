// Lowers the rules with aggregates of one stratum to contributions and aggregations.

import { headAtoms } from "../analysis/formulas.js";
import type { Stratum } from "../analysis/program.js";
import type { Atom, Rule, Term } from "../analysis/rules.js";
import { append } from "../core/lists.js";
import type { AggregateName } from "../functions/definition.js";
import { aggregateNamed } from "../functions/table.js";
import { ruleReads, ruleWrites } from "./access.js";
import { type AggregateRule, stillNeeded, type Total, takeApart, totalsByColumn } from "./aggregate-rule.js";
import { conclude } from "./conclude.js";
import { addHelper, type Catalog } from "./helpers.js";
import type { Aggregation, Contribution, Effect, PlanLiteral, PlanRule, PlanStratum } from "./plan.js";
import { distinct, isMadeUp, isPositive, nameOf, positive, variable, variablesIn } from "./terms.js";

export interface AggregateScope {
  readonly stratum: Stratum;
  readonly aggregating: readonly Rule[];
  /** The stratum's other rules. */
  readonly plain: readonly PlanRule[];
  readonly catalog: Catalog;
  /** Predicates that may have facts before the stratum starts. */
  readonly filled: ReadonlySet<string>;
}

/** The row of an aggregation that a rule contributes to: the terms of its columns, and the aggregate in each. */
interface TotalsRow {
  readonly relation: string;
  readonly row: readonly Term[];
  readonly byColumn: readonly (Total | undefined)[];
}

interface Lowering extends AggregateScope {
  /** The rules with aggregates, by each predicate in their heads. */
  readonly partsByHead: Map<string, AggregateRule[]>;
  readonly members: ReadonlySet<string>;
  readonly rules: PlanRule[];
  /** For each relation, the positions in `rules` of those that were added as its writers. */
  readonly writers: Map<string, number[]>;
  readonly aggregations: Aggregation[];
  readonly moves: { from: string; to: string }[];
}

/**
 * Turns each rule with aggregates into one that contributes to an aggregation and one that draws the conclusion from
 * its rows. Where the head is just such a row, the aggregation writes the head's predicate itself.
 */
export function lowerAggregates(
  scope: AggregateScope,
): Pick<PlanStratum, "rules" | "aggregations" | "moves" | "rederived"> {
  const parts = scope.aggregating.map(takeApart);
  const members = new Set(scope.stratum.recursive ? scope.stratum.predicates : []);
  const empty = { partsByHead: new Map(), rules: [], writers: new Map(), aggregations: [], moves: [] };
  const lowering: Lowering = { ...scope, members, ...empty };
  for (const rule of scope.plain) addRules(lowering, rule);
  const families = new Map<string, AggregateRule[]>();
  for (const one of parts) {
    append(families, signatureOf(one), one);
    const heads = one.rule.head.kind === "atoms" ? one.rule.head.atoms : [];
    for (const { predicate } of heads) append(lowering.partsByHead, predicate, one);
  }
  // Minima and maxima come last, as whatever else derives their predicate competes with them.
  const inOrder = [...families.values()].sort((a, b) => Number(isExtreme(a[0])) - Number(isExtreme(b[0])));
  for (const family of inOrder) {
    const { positional } = family[0];
    const computesGroup = variablesIn(family[0].positional?.terms ?? []).some(
      (name) => isMadeUp(name) && !family[0].totals.some((total) => total.variable === name),
    );
    const needsOwnTotals = family.length === 1 && computesGroup && !isExtreme(family[0]);
    if (positional && !needsOwnTotals) lowerFamily(lowering, family, positional.predicate);
    else lowerMember(lowering, family[0], undefined, false);
  }
  const { rules, aggregations, moves } = lowering;
  return { rules, aggregations, moves, rederived: rederivedRelations(lowering) };
}

function addRules({ rules, writers }: Lowering, ...added: PlanRule[]): void {
  for (const rule of added) {
    for (const name of distinct(ruleWrites(rule))) append(writers, name, rules.length);
    rules.push(rule);
  }
}

/** Rules with the same signature share their totals. */
function signatureOf(parts: AggregateRule): string {
  const head = parts.positional;
  return head ? `${head.predicate}(${totalsByColumn(parts, head).map((t) => t?.aggregate)})` : `${parts.rule.id}`;
}

function isExtreme(parts: AggregateRule): boolean {
  const totals = parts.positional ? totalsByColumn(parts, parts.positional).filter((total) => !!total) : [];
  return totals.length === 1 && aggregateNamed(totals[0].aggregate).selects === true;
}

function lowerFamily(lowering: Lowering, family: readonly AggregateRule[], predicate: string): void {
  const heads = family.map((parts) => parts.positional as Atom);
  const byColumn = totalsByColumn(family[0], heads[0]);
  const writers = (lowering.writers.get(predicate) ?? [])
    .map((at) => lowering.rules[at])
    .filter((rule) => ruleWrites(rule).includes(predicate));
  const hasOtherFacts = writers.length > 0 || lowering.filled.has(predicate);
  const hasOtherTotals = new Set([...family, ...(lowering.partsByHead.get(predicate) ?? [])]).size > family.length;
  const competes = hasOtherFacts && isExtreme(family[0]) && !hasOtherTotals;
  const recursive =
    family.some((parts) => readsStratum(lowering, parts.before)) ||
    (competes && writers.some((rule) => readsStratum(lowering, rule.body)));
  const width = byColumn.filter((total) => total).length;
  const isHeadTheRow = family.every((parts) => parts.after.length === 0 && parts.totals.length === width);
  const direct = isHeadTheRow && !hasOtherTotals && (competes || !hasOtherFacts || !recursive);

  const relation = direct ? predicate : addHelper(lowering.catalog, "totals", byColumn.length, predicate);
  declare(lowering, { relation, row: heads[0].terms, byColumn }, family[0].rule, recursive);
  if (competes) addCandidates(lowering, lowering.aggregations.at(-1) as Aggregation, predicate);
  family.forEach((parts, at) => {
    const target = { relation, row: heads[at].terms, byColumn: totalsByColumn(parts, heads[at]) };
    if (direct) addRules(lowering, contributing(lowering, parts, [target]));
    // A shared total has groups that this rule did not match, and they are not for it to conclude from.
    else lowerMember(lowering, parts, target, !isHeadTheRow && (family.length > 1 || competes));
  });
}

function lowerMember(lowering: Lowering, parts: AggregateRule, shared: TotalsRow | undefined, rejoin: boolean): void {
  const targets = shared ? [shared] : [];
  const own = parts.totals.filter((total) => !shared?.byColumn.includes(total));
  if (own.length > 0) {
    const target = {
      relation: addHelper(lowering.catalog, "totals", parts.group.length + own.length),
      row: [...parts.group, ...own.map((total) => total.variable)].map(variable),
      byColumn: [...parts.group.map(() => undefined), ...own],
    };
    declare(lowering, target, parts.rule, readsStratum(lowering, parts.before));
    targets.push(target);
  }
  const rows = targets.map((target) => positive({ predicate: target.relation, terms: target.row }));
  const needed = rejoin ? parts.before : stillNeeded(parts, variablesIn(rows.flatMap((row) => row.terms)));
  addRules(
    lowering,
    contributing(lowering, parts, targets),
    conclude(parts.rule, [...rows, ...needed, ...parts.after]),
  );
}

function declare(lowering: Lowering, { relation, byColumn }: TotalsRow, rule: Rule, recursive: boolean): void {
  const tolerances = headAtoms(rule).flatMap(({ predicate }) => lowering.stratum.tolerances?.get(predicate) ?? []);
  lowering.catalog.arities.set(relation, byColumn.length);
  lowering.aggregations.push({
    relation,
    origin: rule.id,
    recursive,
    ...(recursive && tolerances.length > 0 ? { tolerance: Math.min(...tolerances) } : {}),
    groupColumns: byColumn.flatMap((total, column) => (total ? [] : [column])),
    totals: byColumn.flatMap((total, column) => (total ? [{ column, aggregate: total.aggregate }] : [])),
  });
}

/** Makes the predicate's other facts contributions to its minimum or maximum. */
function addCandidates(lowering: Lowering, aggregation: Aggregation, predicate: string): void {
  const { relation, origin, groupColumns, totals } = aggregation;
  const terms = Array.from({ length: groupColumns.length + 1 }, (_, column) => variable(`Column#${column}`));
  const candidates = addHelper(lowering.catalog, "candidates", terms.length, predicate);
  const redirect = (effect: Effect): Effect =>
    effect.kind === "insert" && effect.atom.predicate === predicate
      ? { kind: "insert", atom: { predicate: candidates, terms: effect.atom.terms } }
      : effect;
  for (const at of lowering.writers.get(predicate) ?? []) {
    lowering.rules[at] = { ...lowering.rules[at], effects: lowering.rules[at].effects.map(redirect) };
  }
  if (lowering.filled.has(predicate)) lowering.moves.push({ from: predicate, to: candidates });

  const candidate = positive({ predicate: candidates, terms });
  const group = groupColumns.map((column) => terms[column]);
  const inputs = [{ value: terms[totals[0].column] }];
  addRules(lowering, {
    origin,
    body: [candidate],
    effects: [{ kind: "contribute", relation, group, inputs, recursive: false }],
  });
  if (relation === predicate) return;
  const body = [positive({ predicate: relation, terms }), candidate];
  addRules(lowering, { origin, body, effects: [{ kind: "insert", atom: { predicate, terms } }] });
}

function contributing(lowering: Lowering, parts: AggregateRule, targets: readonly TotalsRow[]): PlanRule {
  const recursive = readsStratum(lowering, parts.before);
  const match = recursive ? matchKey(lowering, parts.before) : undefined;
  const effects = targets.map(({ relation, row, byColumn }): Effect => {
    const group = row.filter((_, column) => !byColumn[column]);
    // A ledger has the group in its key already.
    const key = match?.filter((term) => !group.some((part) => nameOf(part) === nameOf(term)));
    const inputs = byColumn.flatMap((total) => (total ? [contributionOf(total, parts.rule.id, key)] : []));
    return { kind: "contribute", relation, group, inputs, recursive };
  });
  return { origin: parts.rule.id, body: [...parts.before, ...parts.inputs], effects };
}

/** Whether giving the aggregate a value twice is the same as giving it once. */
export function ignoresRepeats(aggregate: AggregateName): boolean {
  return aggregateNamed(aggregate).idempotent === true;
}

function contributionOf(total: Total, rule: number, match: readonly Term[] | undefined): Contribution {
  const { aggregate, argument: value, contributors } = total;
  if (ignoresRepeats(aggregate)) return { value };
  if (!contributors) return { value, ledger: match && { name: `match ${rule}`, key: match, implicit: true } };
  const key = value && aggregateNamed(aggregate).keeps === "all" ? [...contributors, value] : contributors;
  return { value, ledger: { name: `contributor ${key.length}`, key, implicit: false } };
}

/** The variables that tell one match from another. A match whose value has improved is still the same match. */
function matchKey({ stratum }: Lowering, body: readonly PlanLiteral[]): Term[] {
  const stable = body.filter(isPositive).flatMap(({ predicate, terms }) => {
    const improving = stratum.improvingColumns.get(predicate) ?? [];
    return terms.filter((_, column) => !improving.includes(column));
  });
  const exploded = body.flatMap((literal) => (literal.kind === "explode" ? [literal.variable] : []));
  return distinct([...variablesIn(stable), ...exploded]).map(variable);
}

function readsStratum({ members }: Lowering, body: readonly PlanLiteral[]): boolean {
  return ruleReads({ origin: 0, body, effects: [] }).some((name) => members.has(name));
}

function rederivedRelations({ stratum, members, rules, aggregations, catalog }: Lowering): string[] {
  if (!aggregations.some((aggregation) => aggregation.recursive)) return [];
  const aggregated = new Set(aggregations.map((aggregation) => aggregation.relation));
  // A second head may put an improving value into a predicate of a later stratum.
  const mayHoldOutgrown = (name: string): boolean =>
    members.has(name) ? (stratum.improvingColumns.get(name)?.length ?? 0) > 0 : !catalog.helpers.has(name);
  return distinct(rules.flatMap(ruleWrites)).filter((name) => !aggregated.has(name) && mayHoldOutgrown(name));
}
