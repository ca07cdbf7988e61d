// A plan as text, and as a graph for Graphviz.
import type { AtomLiteral } from "../analysis/rules.js";
import { placeOf } from "../core/source.js";
import { ruleWrites, stratumWrites } from "./access.js";
import { describeAtom, describeEffect, describeLiteral } from "./describe.js";
import { MAX_DELTAS, orderJoin, type Sizes } from "./join-order.js";
import type { Access, Step } from "./join-steps.js";
import type { Plan, PlanRule, PlanStratum } from "./plan.js";
import { isAtom, isPositive } from "./terms.js";

/** Without data, every relation is taken to be of one size, and each known column to narrow it tenfold. */
const EQUAL_SIZES: Sizes = {
  rows: () => 1000,
  fanOut: (atom, keyColumns) =>
    keyColumns.length === atom.terms.length ? 0.5 : Math.max(1, 100 / 10 ** keyColumns.length),
  setUpCost: () => 0,
  sortCost: () => 0,
  isVolatile: () => false,
  keepsResults: true,
  isOwnFunction: () => false,
};

/** The strata, joins and indexes of a plan, as text. */
export function formatPlan(plan: Plan): string {
  const indexes = new Set<string>();
  const lines = plan.strata.flatMap((stratum, index) => [...stratumLines(plan, stratum, index, indexes), ""]);
  lines.push(indexes.size > 0 ? "indexes" : "no indexes", ...[...indexes].sort().map((index) => `  ${index}`));
  lines.push("", "Joins are ordered again at run time, from the sizes of the relations.");
  return `${lines.join("\n")}\n`;
}

function stratumLines(plan: Plan, stratum: PlanStratum, index: number, indexes: Set<string>): string[] {
  const written = new Set(stratumWrites(stratum));
  const title = `stratum ${index + 1}${stratum.recursive ? " (recursive)" : ""}${stratum.timed ? " over time" : ""}`;
  const { deepening, sharding } = stratum;
  const freed = stratum.lastUses?.filter((name) => !plan.wanted.has(name)) ?? [];
  const notes = [
    ...stratum.aggregations.map(({ relation, totals, tolerance }) => {
      const columns = totals.map(({ aggregate, column }) => `${aggregate} in column ${column + 1}`);
      return `${relation} holds ${columns.join(", ")}${tolerance === undefined ? "" : `, to within ${tolerance}`}`;
    }),
    ...stratum.externals.map((external) => `${placeOf(external.span)}: ${external.description}`),
    ...stratum.rules.flatMap((rule) => ruleLines(plan, rule, written, indexes)),
    stratum.rederived.length > 0 && `derive afresh from the final totals: ${stratum.rederived.join(", ")}`,
    deepening && `chase on until ${deepening.width + 1} rounds in a row add no fact of a new shape`,
    sharding && `can be split by ${[...sharding.pivots].map(([name, at]) => `column ${at + 1} of ${name}`).join(", ")}`,
    freed.length > 0 && `free ${freed.join(", ")}`,
  ];
  return [
    `${title}: ${[...written].join(", ") || "constraints"}`,
    ...notes.flatMap((note) => (note ? `  ${note}` : [])),
  ];
}

function ruleLines(plan: Plan, rule: PlanRule, written: ReadonlySet<string>, indexes: Set<string>): string[] {
  const atoms = rule.body.filter(isPositive);
  const changing = atoms.filter((atom) => written.has(atom.predicate));
  const isDelta = changing.length > 0 && changing.length <= MAX_DELTAS;
  const drivers: (AtomLiteral | undefined)[] = isDelta ? changing : [atoms[0]];
  const { invention, operator } = rule;
  const ending = [
    ...(operator
      ? [operator.kind === "stamp" ? "take the interval from its columns" : "apply the operator to its intervals"]
      : []),
    ...(invention ? [`invent ${invention.variables.join(", ")} for (${invention.frontier})`] : []),
    ...rule.effects.map(describeEffect),
  ];
  return drivers.flatMap((driver) => {
    const { steps } = orderJoin({ body: rule.body, driver }, EQUAL_SIZES);
    const lines = steps.map((step) => stepLine(step, isDelta, indexes));
    return [placeOf(plan.origins[rule.origin].span), ...[...lines, ...ending].map((line) => `  ${line}`)];
  });
}

function stepLine(step: Step, isDelta: boolean, indexes: Set<string>): string {
  const access = ({ atom, keyColumns }: Access): string => {
    if (keyColumns.length === 0 || keyColumns.length === atom.terms.length) return describeLiteral(atom);
    const columns = `column${keyColumns.length > 1 ? "s" : ""} ${keyColumns.map((column) => column + 1).join(", ")}`;
    indexes.add(`${atom.predicate} by ${columns}`);
    return `${describeLiteral(atom)} by ${columns}`;
  };
  switch (step.kind) {
    case "scan":
      return `for each ${isDelta ? "new " : ""}${describeAtom(step.atom)}`;
    case "probe":
      return `${step.search ? "search" : step.binds.length > 0 ? "join" : "if"} ${access(step)}`;
    case "intersect":
      return `intersect ${step.accesses.map(access).join(" and ")}`;
    default:
      return `${step.binds.length > 0 ? "let" : "if"} ${describeLiteral(step.literals[0])}`;
  }
}

/** The predicate graph for Graphviz: a box around each recursion, and a dashed arrow for a negation. */
export function formatPlanAsDot(plan: Plan): string {
  const quoted = (name: string): string => `"${name.replace(/["\\]/g, "\\$&")}"`;
  const lines = new Set([...plan.wanted].map((name) => `${quoted(name)} [style=bold];`));
  plan.strata.forEach((stratum, index) => {
    if (stratum.recursive) {
      const nodes = stratumWrites(stratum).map(quoted).join("; ");
      lines.add(`subgraph cluster_${index + 1} { label="stratum ${index + 1}"; ${nodes}; }`);
    }
    for (const rule of stratum.rules) {
      const heads = ruleWrites(rule);
      for (const head of heads.length > 0 ? heads : [placeOf(plan.origins[rule.origin].span)]) {
        for (const { kind, predicate } of rule.body.filter(isAtom)) {
          lines.add(`${quoted(predicate)} -> ${quoted(head)}${kind === "not" ? ' [style=dashed, label="not"]' : ""};`);
        }
      }
    }
    for (const { reads, writes, feature } of stratum.externals) {
      for (const from of reads)
        for (const to of writes) lines.add(`${quoted(from)} -> ${quoted(to)} [label=${quoted(feature)}];`);
    }
  });
  return `digraph plan {\n${["rankdir=LR;", "node [shape=box];", ...lines].map((line) => `  ${line}\n`).join("")}}\n`;
}
