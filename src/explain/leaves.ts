import { findAggregate } from "../functions/table.js";
import type { PlanLiteral } from "../plan/plan.js";
import { distinct, inputsOf, outputsOf, variablesIn } from "../plan/terms.js";
import { leaf, type Step } from "./explanation.js";
import type { Ids } from "./ranking/reader.js";
import type { Wording } from "./wording.js";

/** A total with more values than this shows their number in their place. */
const MAX_VALUES_SHOWN = 20;

interface LiteralLeaves {
  /** The variables that the literal mentions. */
  readonly names: readonly string[];
  readonly byValue: Map<number, Step>;
}

/** The steps of conditions, negations and totals. Those about a single value recur, so each of them is made once. */
export class Leaves {
  private readonly literals: Map<PlanLiteral, LiteralLeaves> = new Map();
  /** By aggregate and value, the totals that equal their only contribution. */
  private readonly totals: Map<string, Map<number, Step>> = new Map();

  constructor(private readonly wording: Wording) {}

  /** `ids` has the values of `variables`. */
  ofLiteral(literal: PlanLiteral, variables: readonly string[], ids: Ids): Step {
    const { names, byValue } = this.leavesOf(literal);
    const onlyValue = names.length === 1 ? ids[variables.indexOf(names[0])] : undefined;
    const known = onlyValue !== undefined && byValue.get(onlyValue);
    if (known) return known;
    const kind = literal.kind === "not" ? "absent" : "condition";
    const step = this.wording.literal(kind, literal, (name) => ids[variables.indexOf(name)]);
    if (onlyValue !== undefined) byValue.set(onlyValue, step);
    return step;
  }

  ofTotal(aggregate: string, total: number, given: readonly number[]): Step {
    if (given.length !== 1 || given[0] !== total) return this.newTotal(aggregate, total, given);
    const byValue = this.totals.get(aggregate) ?? new Map<number, Step>();
    let step = byValue.get(total);
    if (!step) {
      step = this.newTotal(aggregate, total, given);
      this.totals.set(aggregate, byValue.set(total, step));
    }
    return step;
  }

  private newTotal(aggregate: string, total: number, given: readonly number[]): Step {
    const { wording } = this;
    const operands = findAggregate(aggregate)?.operands;
    const text = (id: number): string => (operands ? wording.operands(id, operands) : wording.value(id));
    const shown = given.length > MAX_VALUES_SHOWN ? `${given.length} values` : given.map(text);
    return leaf("condition", `${wording.value(total)} = ${aggregate}(${shown})`);
  }

  private leavesOf(literal: PlanLiteral): LiteralLeaves {
    let leaves = this.literals.get(literal);
    if (!leaves) {
      leaves = { names: distinct([...variablesIn(inputsOf(literal)), ...outputsOf(literal)]), byValue: new Map() };
      this.literals.set(literal, leaves);
    }
    return leaves;
  }
}
