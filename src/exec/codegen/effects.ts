import type { Atom } from "../../analysis/rules.js";
import { hasEffect, termsOf } from "../../plan/access.js";
import { ignoresRepeats } from "../../plan/aggregates.js";
import type { Contribution, Effect, Invention, PlanRule } from "../../plan/plan.js";
import { boundBy, nameOf, variable, variablesIn } from "../../plan/terms.js";
import { KeyMap } from "../../store/key-map.js";
import type { Aggregator } from "../aggregates/aggregator.js";
import type { Gate } from "../chase/gate.js";
import { type Bindings, clash, violation } from "../faults.js";
import { emitAppend, emitPairInsertion, findTuple } from "./lookups.js";
import type { Ending } from "./loops.js";
import type { Source } from "./source.js";

/** The stateful receivers of a stratum's effects, by the name of their relation. */
export interface Receivers {
  readonly aggregators: ReadonlyMap<string, Aggregator>;
  readonly gates: ReadonlyMap<string, Gate>;
}

/** The ending that carries out a rule's effects. The rows that it gives to the `unchecked` relations are all new. */
export function ruleEnding(rule: PlanRule, receivers: Receivers, unchecked: readonly string[] = []): Ending {
  const showsMatch = hasEffect(rule, "equate", "violate");
  const used = [...variablesIn(rule.effects.flatMap(termsOf)), ...(rule.invention?.frontier ?? [])];
  return {
    reads: showsMatch ? [...boundBy(rule.body), ...used] : used,
    countsMatches: rule.effects.some(
      (effect) => effect.kind === "contribute" && effect.inputs.some(countsEachMatch(effect, receivers)),
    ),
    emit: (source, last) => {
      if (rule.invention) emitInvention(source, rule, rule.invention);
      for (const effect of rule.effects) {
        if (effect.kind === "insert") emitInsertion(source, effect.atom, unchecked.includes(effect.atom.predicate));
        else if (effect.kind === "offer") emitOffer(source, effect, receivers);
        else if (effect.kind === "contribute") emitContribution(source, effect, receivers);
        else if (effect.kind === "equate") emitEquality(source, rule, effect, last);
        else emitFailure(source, rule, (bindings) => violation(rule.body, bindings));
      }
    },
  };
}

type Contributing = Extract<Effect, { kind: "contribute" }>;

function countsEachMatch(
  effect: Contributing,
  { aggregators }: Receivers,
): (input: Contribution, at: number) => boolean {
  const { totals } = (aggregators.get(effect.relation) as Aggregator).plan;
  return (input, at) => !input.ledger && !ignoresRepeats(totals[at].aggregate);
}

function emitInvention(source: Source, rule: PlanRule, invention: Invention): void {
  const { variables, frontier } = invention;
  const { nulls } = source.scope;
  const table = source.operand(nulls.tableOfRule(rule.origin, invention));
  const first = source.fresh("z");
  source.add(source.writeKey(`${table}.args.key`, frontier.map(variable)));
  source.add(`const ${first} = ${table}.invent(${invention.cyclic === true});`);
  variables.forEach((name, at) => {
    source.bind(name, `${source.operand(nulls)}.resolve(${first} + ${at})`);
  });
}

function emitInsertion(source: Source, { predicate, terms }: Atom, isNew: boolean): void {
  const relation = source.scope.relation(predicate);
  if (isNew) {
    emitAppend(source, relation, terms);
    return;
  }
  if (relation.usesPairs) {
    emitPairInsertion(source, relation, terms);
    return;
  }
  const name = source.operand(relation);
  const row = source.fresh("r");
  source.add(`let ${row}; ${findTuple(source, name, terms, row)}`);
  source.add(`if (${row} < 0) { ${source.writeKey(`${name}.key`, terms)} ${name}.intern(); }`);
}

function emitOffer(
  source: Source,
  { atom, generations = 1 }: Extract<Effect, { kind: "offer" }>,
  { gates }: Receivers,
): void {
  const gate = source.operand(gates.get(atom.predicate));
  source.add(`${source.writeKey(`${gate}.key`, atom.terms)} ${gate}.offer(${source.operand(generations)});`);
}

function emitContribution(source: Source, effect: Contributing, { aggregators }: Receivers): void {
  const aggregator = aggregators.get(effect.relation) as Aggregator;
  const name = source.operand(aggregator);
  const group = source.remembered(effect.group, (opened) => {
    const opening = `${source.writeKey(`${name}.groups.key`, effect.group)} ${opened} = ${name}.open();`;
    return `${findTuple(source, `${name}.groups`, effect.group, opened)} if (${opened} < 0) { ${opening} }`;
  });
  effect.inputs.forEach(({ value, ledger }, at) => {
    const id = value ? source.term(value) : "0";
    // The aggregate's name keeps kernels apart, so that each call meets one class of totals.
    source.add(`// ${aggregator.plan.totals[at].aggregate}`);
    if (!ledger) {
      source.add(`if (${source.operand(aggregator.totals[at])}.add(${group}, ${id})) ${name}.touch(${group});`);
      return;
    }
    const book = source.operand(aggregator.ledger(at, ledger));
    source.add(source.writeKey(`${book}.entries.key`, ledger.key, 1));
    source.add(`if (${book}.offer(${group}, ${id}, ${effect.recursive})) ${name}.touch(${group});`);
  });
}

function emitEquality(
  source: Source,
  rule: PlanRule,
  { left, right }: Extract<Effect, { kind: "equate" }>,
  last: Parameters<Ending["emit"]>[1],
): void {
  const { nulls, dictionary } = source.scope;
  source.add(`if (!${source.operand(nulls)}.equate(${source.term(left)}, ${source.term(right)})) {`);
  emitFailure(source, rule, (bindings) => {
    const [a, b] = [left, right].map((term) => {
      const value = term.kind === "constant" ? term.value : bindings.get(term.name);
      return dictionary.decode(nulls.resolve(dictionary.encode(value ?? false)));
    });
    return clash(a, b, rule.body, bindings);
  });
  source.add("}");

  const inner = [left, right].filter((term) => last?.binds.includes(nameOf(term) ?? ""));
  if (!last?.group || inner.length !== 1) return;
  // One pass over a group makes all its values equal, so a later visit needs only the first: a key costs n, not n².
  const visited = source.once(`new ${source.operand(KeyMap)}()`);
  const known = source.fresh("k");
  source.onEntering(
    last.label,
    `const ${known} = ${visited}.find(${last.group}) >= 0; ${visited}.intern(${last.group});`,
  );
  source.add(`if (${known}) break ${last.label};`);
}

function emitFailure(source: Source, rule: PlanRule, describe: (bindings: Bindings) => Error): void {
  const names = [...boundBy(rule.body)];
  const { dictionary } = source.scope;
  const errorFor = (ids: readonly number[]): Error =>
    describe(new Map(names.map((name, at) => [name, dictionary.decode(ids[at])])));
  source.add(`throw ${source.operand(errorFor)}([${names.map((name) => source.variable(name))}]);`);
}
