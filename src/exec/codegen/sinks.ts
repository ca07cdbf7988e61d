// Writes what a pipeline does with each match.

import type { Term } from "../../analysis/rules.js";
import type { Value } from "../../core/value.js";
import type { Representation } from "../../functions/unboxed.js";
import type { Aggregate, Sink } from "../../ir/operators.js";
import type { PlanRule } from "../../plan/plan.js";
import { boundBy, variable } from "../../plan/terms.js";
import type { PackedIds } from "../../store/internal/packed.js";
import { KeyMap } from "../../store/key-map.js";
import type { Aggregator } from "../aggregates/aggregator.js";
import type { Gate } from "../chase/gate.js";
import { type Bindings, clash, violation } from "../faults.js";
import { SUPPORTED, type Suspects } from "../incremental/suspects.js";
import { emitAppend, emitPairInsertion, findRow, findTuple } from "./lookups.js";
import { isKnown } from "./representations.js";
import type { OpenLoop } from "./source.js";
import { bindId, bindingOf, idOf, idsOf, keysOf, type PipelineSource, UNSET, writeAll } from "./variables.js";

/** The endings of the methods by which totals and ledgers may take a computed number without an id. */
const UNBOXED_INPUTS: Partial<Record<Representation, string>> = {
  integer: "Integer",
  double: "Double",
  decimal: "Units",
};

/** Gets the ids of a match's results, in an array that the next match overwrites. True stops the pipeline. */
export type Visitor = (results: Int32Array) => boolean | undefined;

/** What the sinks hand their matches to. The maps are by the name of the relation. */
export interface Receivers {
  readonly aggregators?: ReadonlyMap<string, Aggregator>;
  readonly gates?: ReadonlyMap<string, Gate>;
  /** The values of the keys in the scanned rows. */
  readonly packed?: PackedIds;
  readonly caller?: { visit: Visitor };
}

/** Where in the loops a sink stands. */
export interface SinkPlace {
  readonly receivers: Receivers;
  /** The scan's loop, and the number of its row. */
  readonly scan?: { readonly label: string; readonly row: string };
  /** The last probe's loop, and its group. */
  readonly probe?: { readonly loop: OpenLoop; readonly group?: string };
}

export function emitSink(source: PipelineSource, sink: Sink, place: SinkPlace): void {
  const { receivers, scan } = place;
  const { nulls } = source.scope;
  switch (sink.kind) {
    case "insert":
      emitInsertion(source, sink);
      return;
    case "unite":
      emitUnion(source, sink, receivers);
      return;
    case "invent": {
      const { variables, frontier, cyclic = false } = sink.invention;
      const table = source.operand(nulls.tableOfRule(sink.origin, sink.invention));
      source.add(writeAll(source, `${table}.args.key`, idsOf(source, frontier.map(variable))));
      const first = source.declare(`${table}.invent(${cyclic})`).name;
      for (const [at, name] of variables.entries())
        bindId(source, name, `${source.operand(nulls)}.resolve(${first} + ${at})`);
      return;
    }
    case "offer": {
      const gate = source.operand(receivers.gates?.get(sink.atom.predicate));
      source.add(
        writeAll(source, `${gate}.key`, idsOf(source, sink.atom.terms)),
        `${gate}.offer(${source.operand(sink.generations)});`,
      );
      return;
    }
    case "aggregate":
      emitContribution(source, sink, receivers);
      return;
    case "equate":
      emitEquality(source, sink, place);
      return;
    case "violate":
      emitContradiction(source, sink.rule, violation);
      return;
    case "visit": {
      const results = source.operand(new Int32Array(sink.variables.length));
      source.add(writeAll(source, results, idsOf(source, sink.variables.map(variable))));
      source.add(`if (${source.operand(receivers.caller)}.visit(${results}) === true) return -1;`);
      return;
    }
    case "suspect": {
      const { predicate, terms } = sink.atom;
      const suspects = suspectsOf(source, predicate);
      const ids = keysOf(source, terms);
      const row = findRow(source, source.scope.relation(predicate), ids, true);
      source.add(`if (${row} >= 0 && ${source.operand(suspects)}.admit(${row}))`);
      emitAppend(source, suspects.facts, ids);
      return;
    }
    case "support":
      source.add(`${deadlinesOf(source, sink.relation)}[${scan?.row}] = ${SUPPORTED}; continue ${scan?.label};`);
      return;
  }
}

/** Gives `rows` matches to aggregates that only count. */
export function emitCount(source: PipelineSource, sink: Aggregate, receivers: Receivers, rows: string): void {
  const { aggregator, name, group } = openGroup(source, sink, receivers);
  for (const totals of aggregator.totals) source.add(`${source.operand(totals)}.addMany(${group}, ${rows});`);
  source.add(`${name}.touch(${group});`);
}

export function deadlinesOf(source: PipelineSource, relation: string): string {
  return source.once(`${source.operand(suspectsOf(source, relation))}.deadlines`);
}

function suspectsOf(source: PipelineSource, relation: string): Suspects {
  return source.scope.updated?.get(relation)?.suspects as Suspects;
}

function emitInsertion(source: PipelineSource, { atom, method }: Extract<Sink, { kind: "insert" }>): void {
  const relation = source.scope.relation(atom.predicate);
  const ids = idsOf(source, atom.terms);
  if (method === "append") emitAppend(source, relation, ids);
  else if (method === "pairs") emitPairInsertion(source, relation, ids);
  else {
    const name = source.operand(relation);
    const insertion = `${writeAll(source, `${name}.key`, ids)} ${name}.intern();`;
    source.add(method === "intern" ? insertion : `if (${findRow(source, relation, ids, false)} < 0) { ${insertion} }`);
  }
}

function emitUnion(
  source: PipelineSource,
  { relation, key, values }: Extract<Sink, { kind: "unite" }>,
  { packed }: Receivers,
): void {
  const target = source.operand(source.scope.relation(relation));
  const { name: targetKey } = idOf(source, key);
  if (values.kind === "packed") {
    const [start, end] = idsOf(source, [values.start, values.end].map(variable));
    source.add(`${target}.insertPacked(${targetKey}, ${source.operand(packed)}.words, ${start.name}, ${end.name});`);
    return;
  }
  const pairs = source.once(`${source.operand(source.scope.relation(values.relation))}.pairs()`);
  const id = idOf(source, variable(values.key));
  const set = source.remembered([id], UNSET, (name) => `${name} = ${pairs}.find(${id.name});`).name;
  source.add(`if (${set} >= 0) ${target}.insertSet(${targetKey}, ${pairs}, ${set});`);
}

function openGroup(
  source: PipelineSource,
  { effect }: Aggregate,
  { aggregators }: Receivers,
): { aggregator: Aggregator; name: string; group: string } {
  const aggregator = aggregators?.get(effect.relation) as Aggregator;
  const name = source.operand(aggregator);
  const ids = idsOf(source, effect.group);
  const group = source.remembered(ids, UNSET, (opened) => {
    const opening = `${writeAll(source, `${name}.groups.key`, ids)} ${opened} = ${name}.open();`;
    return `${findTuple(source, `${name}.groups`, ids, opened)} if (${opened} < 0) { ${opening} }`;
  });
  return { aggregator, name, group: group.name };
}

function emitContribution(source: PipelineSource, sink: Aggregate, receivers: Receivers): void {
  const { aggregator, name, group } = openGroup(source, sink, receivers);
  const { inputs, recursive } = sink.effect;
  inputs.forEach(({ value, ledger }, at) => {
    const receiver = ledger ? aggregator.ledger(at, ledger) : aggregator.totals[at];
    const operand = source.operand(receiver);
    const give = (method: string, args: string): void =>
      source.add(
        `if (${operand}.${method}(${group}, ${args}${ledger ? `, ${recursive}` : ""})) ${name}.touch(${group});`,
      );
    // The aggregate's name keeps kernels apart, so that each call meets one class of totals.
    source.add(`// ${aggregator.plan.totals[at].aggregate}`);
    if (ledger) source.add(writeAll(source, `${operand}.entries.key`, idsOf(source, ledger.key), 1));
    const binding = value && bindingOf(source, value);
    const unboxed = binding && "unboxed" in binding ? binding.unboxed : undefined;
    const method = unboxed && `${ledger ? "offer" : "add"}${UNBOXED_INPUTS[unboxed.type.representation]}`;
    if (unboxed && method && method in receiver) {
      source.add(`if (${isKnown(unboxed.type, unboxed)}) {`);
      give(method, `${unboxed.name}${unboxed.type.scale === undefined ? "" : `, ${unboxed.type.scale}`}`);
      source.add("} else");
    }
    source.add("{");
    source.block(() => give(ledger ? "offer" : "add", value ? idOf(source, value).name : "0"));
    source.add("}");
  });
}

function emitEquality(
  source: PipelineSource,
  { rule, terms, oncePerGroup }: Extract<Sink, { kind: "equate" }>,
  { probe }: SinkPlace,
): void {
  const { nulls, dictionary } = source.scope;
  const [left, right] = idsOf(source, terms);
  const merged = (term: Term, bindings: Bindings): Value =>
    dictionary.decode(
      nulls.resolve(dictionary.encode(term.kind === "constant" ? term.value : (bindings.get(term.name) ?? false))),
    );
  source.add(`if (!${source.operand(nulls)}.equate(${left.name}, ${right.name})) {`);
  source.block(() =>
    emitContradiction(source, rule, (bindings) =>
      clash(
        terms.map((term) => merged(term, bindings)),
        rule.body,
        bindings,
        source.scope.helpers,
      ),
    ),
  );
  source.add("}");
  if (!oncePerGroup || !probe) return;
  // One pass over a group makes all its values equal, so a later visit needs only the first: a key costs n, not n².
  const visited = source.once(`new ${source.operand(KeyMap)}()`);
  const known = source.fresh("k");
  probe.loop.preheader.push(
    `const ${known} = ${visited}.find(${probe.group}) >= 0; ${visited}.intern(${probe.group});`,
  );
  source.add(`if (${known}) break ${probe.loop.label};`);
}

function emitContradiction(source: PipelineSource, rule: PlanRule, describe: (bindings: Bindings) => Error): void {
  const names = [...boundBy(rule.body)];
  const { dictionary } = source.scope;
  const errorFor = (ids: readonly number[]): Error =>
    describe(new Map(names.map((name, at) => [name, dictionary.decode(ids[at])])));
  source.add(`throw ${source.operand(errorFor)}([${idsOf(source, names.map(variable)).map(({ name }) => name)}]);`);
}
