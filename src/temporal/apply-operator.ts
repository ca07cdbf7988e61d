import type { AtomLiteral } from "../analysis/rules.js";
import { Query } from "../exec/join/query.js";
import { targetOf, termsOf } from "../plan/access.js";
import type { PlanRule } from "../plan/plan.js";
import { distinct, isPositive, variablesIn } from "../plan/terms.js";
import type { Context } from "./context.js";
import type { Growth } from "./growth.js";
import { Match } from "./match.js";
import { type Motion, span } from "./operators.js";
import { after, before, type Interval, rank } from "./times.js";

/** Applies the operator of a rule to its operands as they are, and from then on to whatever they gain. */
export function applyOperator(rule: PlanRule, motion: Motion, context: Context, growth: Growth): void {
  const atoms = rule.body.filter(isPositive);
  growth.onBehalfOf(rule.origin, () => {
    if (atoms.length === 1) applyUnary(rule, atoms[0], motion, context, growth);
    else applyBinary(rule, atoms, motion, context, growth);
  });
}

function applyUnary(
  rule: PlanRule,
  atom: AtomLiteral,
  { image, marks }: Motion,
  context: Context,
  growth: Growth,
): void {
  const source = context.relation(atom.predicate);
  const target = context.relation(targetOf(rule.effects[0]) as string);
  const cause = { kind: "rule", rule } as const;
  const follow = (row: number, from: number, to: number): void => {
    const times = source.timesOf(row);
    for (let at = rank(times, from) & ~1; at < times.length && times[at] < to; at += 2) {
      const interval = image(times[at], times[at + 1]);
      target.rows.loadKey(source.rows, row);
      growth.add(target, interval[0], interval[1], cause);
    }
  };
  growth.listen(source, follow);
  for (let row = 0; row < source.rows.count; row++) follow(row, marks[0] ?? -Infinity, marks[1] ?? Infinity);
}

function applyBinary(rule: PlanRule, atoms: AtomLiteral[], motion: Motion, context: Context, growth: Growth): void {
  const variables = distinct(variablesIn(atoms.flatMap((atom) => atom.terms)));
  const match = new Match(variables, context.scope.dictionary);
  const operands = atoms.map(({ predicate }) => context.relation(predicate));
  const places = atoms.map(({ terms }) => match.placesOf(terms));
  const target = context.relation(targetOf(rule.effects[0]) as string);
  const head = match.placesOf(termsOf(rule.effects[0]));
  const joinNear = (query: Query, args: Int32Array, near: Interval): void => {
    // Adding a result runs other listeners, so the pairs are found first.
    const pairs: Int32Array[] = [];
    query.run(args, (results) => void pairs.push(results.slice()));
    for (const pair of pairs) {
      match.load(pair);
      const [left, right] = operands.map((operand, side) => {
        match.write(places[side], operand.rows.key);
        return operand.find();
      });
      span(left, right, motion.image, near, (start, end) => {
        match.write(head, target.rows.key);
        growth.add(target, start, end, context.history.trace && { kind: "rule", rule, values: match.byName() });
      });
    }
  };

  operands.forEach((operand, side) => {
    const { terms } = atoms[side];
    const columns = terms.flatMap((term, column) => (term.kind === "variable" ? column : []));
    const query = new Query(context.scope, atoms, variablesIn(terms), variables);
    const margin = side === 1 ? 0 : motion.isBounded ? 2 * motion.reach + 2 : Infinity;
    growth.listen(operand, (row, start, end) => {
      const { data, arity } = operand.rows;
      const times = operand.timesOf(row);
      const at = rank(times, start) - 1;
      // Growth of the left operand can connect anything within reach that touches the same maximal interval.
      const near: Interval = [
        Math.max(start - margin, before(times[at])),
        Math.min(end + margin, after(times[at + 1])),
      ];
      const args = Int32Array.from(columns, (column) => data[row * arity + column]);
      joinNear(query, args, margin < Infinity ? near : [before(times[at]), after(times[at + 1])]);
    });
  });
  joinNear(new Query(context.scope, atoms, [], variables), new Int32Array(0), [-Infinity, Infinity]);
}
