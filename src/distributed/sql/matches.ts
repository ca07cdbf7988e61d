import type { AtomLiteral, Formula, Term } from "../../analysis/rules.js";
import { BOOLEAN, COLLECTION, flattened, NOTHING, type Type } from "../../core/types.js";
import type { AggregateName } from "../../functions/definition.js";
import { hasEffect, termsOf } from "../../plan/access.js";
import type { PlanLiteral, PlanRule } from "../../plan/plan.js";
import { boundBy, inputsOf, isAtom, isPositive, outputsOf, variablesIn } from "../../plan/terms.js";
import { FormulaWriter, type SqlScope } from "./formulas.js";
import { type AtomTables, type Joined, joinAtoms, matchAtom } from "./joins.js";
import { Layers } from "./layers.js";
import { invent } from "./nulls.js";
import { isSmall } from "./tables.js";
import { all, not, selectList } from "./text.js";
import * as values from "./values.js";
import { anyNull, computed, heldAs, requiring, type SqlValue, succeeded } from "./values.js";

/** A computation that stops the run if it fails for a match. */
export interface FallibleStep {
  readonly formula: Formula;
  /** What the result is for: a condition, a variable, or an aggregate that takes only some values. */
  readonly use: "test" | "value" | AggregateName;
  /** The condition under which it has failed. */
  readonly failed: string;
}

/** The matches of a rule's body, or undefined if it can have none. A negated atom without an input has no facts. */
export function matchesOf(rule: PlanRule, inputs: AtomTables, scope: SqlScope): Matches | undefined {
  const joined = joinAtoms(rule.body, inputs, neededVariables(rule));
  return joined && new Matches(rule, joined, inputs, scope);
}

function neededVariables(rule: PlanRule): Set<string> {
  const seesAll = hasEffect(rule, "contribute", "equate", "violate") || rule.body.some(({ kind }) => kind === "dom");
  if (seesAll) return boundBy(rule.body);
  const others = rule.body.filter((literal) => literal.kind !== "atom");
  const read = variablesIn([...others.flatMap(inputsOf), ...rule.effects.flatMap(termsOf)]);
  return new Set([...read, ...others.flatMap(outputsOf), ...(rule.invention?.frontier ?? [])]);
}

/**
 * One query with a row for each match of a body's atoms. Its conditions and assignments are columns, which are NULL
 * where they fail, and so is whatever depends on them. That tells a match from a failure that counts.
 */
export class Matches {
  readonly variables: Map<string, SqlValue>;
  readonly fallibleSteps: FallibleStep[] = [];
  private readonly layers: Layers;
  private readonly writer: FormulaWriter;
  private readonly tests: SqlValue[] = [];

  constructor(
    readonly rule: PlanRule,
    { source, variables }: Joined,
    private readonly inputs: AtomTables,
    scope: SqlScope,
  ) {
    this.variables = variables;
    this.layers = new Layers(source);
    // A failure is reported at the step where it arises, and not at those that read its result.
    const sound = (name: string): SqlValue => ({ ...(variables.get(name) as SqlValue), canFail: false });
    this.writer = new FormulaWriter(sound, this.layers, scope);
    this.placeLiterals();
    const { variables: invented = [], frontier = [] } = rule.invention ?? {};
    const args = frontier.map((name) => variables.get(name) as SqlValue);
    for (const name of invented) {
      variables.set(
        name,
        invent(`rule ${rule.origin} ${name}`, args, rule.invention?.cyclic === true, this.layers, scope),
      );
    }
  }

  /** Whether some variable can have no value at all, so that every match of the atoms fails. */
  get alwaysFails(): boolean {
    return [...this.variables.values(), ...this.tests].some(({ type }) => type === NOTHING);
  }

  /** The condition that a row is a match. */
  get holds(): string {
    return all([...this.tests.map((test) => heldAs(test, BOOLEAN)), succeeded([...this.variables.values()])]);
  }

  term(term: Term): SqlValue {
    return this.writer.value(term);
  }

  /** A row for each match that meets the further conditions. */
  select(cells: readonly SqlValue[], types: readonly Type[], ...conditions: readonly string[]): string {
    const list = selectList(cells.map((cell, at) => heldAs(cell, types[at])));
    return this.layers.select(list, [this.holds, ...conditions]);
  }

  /** Rows of `label` and the variables as tagged text, where the condition holds and no test is known not to. */
  witnesses(label: number, condition: string): string {
    const list = selectList([`'${label}'`, this.bindingsText()]);
    const passing = this.tests.map((test) => (test.canFail ? `coalesce(${heldAs(test, BOOLEAN)}, TRUE)` : test.sql));
    return this.layers.select(list, [condition, ...passing]);
  }

  /** The variables' values as items, in their order. That of a variable whose computation failed is empty. */
  private bindingsText(): string {
    const items = [...this.variables.values()].map((value) => `coalesce(${values.item(value)}, '')`);
    return items.join(" || ',' || ") || "''";
  }

  private placeLiterals(): void {
    const { body } = this.rule;
    const bindable = boundBy(body);
    const isReady = (literal: PlanLiteral): boolean =>
      variablesIn(inputsOf(literal)).every((name) => this.variables.has(name) || !bindable.has(name));
    let waiting = body.filter((literal) => !isPositive(literal) && literal.kind !== "dom");
    for (let next = waiting.find(isReady); next; next = waiting.find(isReady)) {
      waiting = waiting.filter((literal) => literal !== next);
      this.place(next);
    }
    if (!body.some(({ kind }) => kind === "dom")) return;
    const named = [...this.variables.values()];
    this.tests.push(requiring(named, { sql: not(anyNull(named)), type: BOOLEAN }));
  }

  private place(literal: PlanLiteral): void {
    if (isAtom(literal)) this.exclude(literal);
    else if (literal.kind === "condition") this.tests.push(this.evaluate(literal.test, "test"));
    else if ("variable" in literal) {
      const result = this.evaluate(literal.formula, "value");
      const value = literal.kind === "explode" ? this.explode(result) : result;
      const bound = this.variables.get(literal.variable);
      if (bound) this.tests.push(computed(BOOLEAN, [bound, value], () => values.same(bound, value)));
      else this.variables.set(literal.variable, value);
    }
  }

  private evaluate(formula: Formula, use: "test" | "value"): SqlValue {
    const operands = variablesIn([formula]).map((name) => this.variables.get(name) as SqlValue);
    const own = use === "test" ? this.writer.test(formula) : this.writer.value(formula);
    const result = this.layers.bind(requiring(operands, own));
    if (own.canFail)
      this.fallibleSteps.push({ formula, use, failed: all([succeeded(operands), `${result.sql} IS NULL`]) });
    return result;
  }

  /** A null stands for itself as the only element, and so does a failure. */
  private explode(whole: SqlValue): SqlValue {
    const type = flattened(whole.type);
    const items = values.itemsOf(whole.sql);
    const isCollection = all([succeeded([whole]), values.isOf(whole, COLLECTION)]);
    const element = this.layers.explode(
      `CASE WHEN ${isCollection} THEN ${items} ELSE array(${values.item(whole)}) END`,
    );
    return this.layers.bind({ ...values.fromItem(element, type), canFail: whole.canFail });
  }

  private exclude(atom: AtomLiteral): void {
    const input = this.inputs.get(atom);
    const conditions = input && matchAtom(atom, values.columnsOf(input.types, "other"), new Map(this.variables));
    if (input && conditions) this.layers.exclude(input.source, all(conditions), isSmall(input));
  }
}
