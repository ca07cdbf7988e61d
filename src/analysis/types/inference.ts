// The inference of types: the least types that hold the given facts and all that the rules can derive from them.
import { append } from "../../core/lists.js";
import * as types from "../../core/types.js";
import { ANY, BOOLEAN, NOTHING, NULL, type Type } from "../../core/types.js";
import { definitionsOf } from "../formulas.js";
import type { Atom, Conclusion, Formula, Literal } from "../rules.js";
import { aggregateType, operationType } from "./formulas.js";

/** What the inference reads of a rule. */
export interface InferredRule {
  readonly head: Conclusion;
  readonly body: readonly Literal[];
  readonly existentials: readonly string[];
  /** The aggregate variables whose totals other rules add to as well, so that their own arguments tell nothing. */
  readonly sharedTotals?: readonly string[];
}

/** The types of columns, by predicate. */
export type ColumnTypes = ReadonlyMap<string, readonly Type[]>;

/** The types in a rule. They hold for whole matches: while a join is under way, a variable may hold other values. */
export interface RuleTypes {
  /** False if the types alone leave the body no match. */
  readonly canMatch: boolean;
  variable(name: string): Type;
  formula(formula: Formula): Type;
}

export class TypeInference {
  /** The kinds of value that an equality rule can put in the place of a null. */
  replacements: Type = NOTHING;
  private readonly columns: Map<string, Type[]> = new Map();
  private readonly rules: InferredRule[] = [];
  private readonly readers: Map<string, InferredRule[]> = new Map();
  private readonly pending: Set<InferredRule> = new Set();

  /** `implemented` has the names of the user's own functions, which can give anything. */
  constructor(private readonly implemented: ReadonlySet<string>) {}

  /** Undefined if nothing can give the predicate a fact. */
  columnsOf(predicate: string): readonly Type[] | undefined {
    return this.columns.get(predicate)?.map((type) => this.afterMerges(type));
  }

  /** Makes room for facts of these types. `addRules` carries that on to the rules that read them. */
  widen(predicate: string, row: readonly Type[]): void {
    const known = this.columns.get(predicate);
    if (known && row.every((type, at) => (type & ~known[at]) === 0)) return;
    const widened = known ?? [];
    for (let at = 0; at < row.length; at++) widened[at] |= row[at];
    this.columns.set(predicate, widened);
    for (const rule of this.readers.get(predicate) ?? []) this.pending.add(rule);
  }

  /** Widens the columns until they hold all that these rules and the earlier ones can derive. */
  addRules(rules: readonly InferredRule[]): void {
    for (const rule of rules) {
      this.rules.push(rule);
      this.pending.add(rule);
      for (const literal of rule.body) if (literal.kind === "atom") append(this.readers, literal.predicate, rule);
    }
    // A column can widen only once for each kind, so each rule comes back a bounded number of times.
    for (const rule of this.pending) {
      this.pending.delete(rule);
      this.apply(rule);
    }
  }

  inRule(rule: InferredRule): RuleTypes {
    const variables = new Map(rule.existentials.map((name) => [name, this.afterMerges(NULL)]));
    const variable = (name: string): Type => variables.get(name) ?? ANY;
    const formula = (one: Formula): Type => {
      if (one.kind === "variable") return variable(one.name);
      if (one.kind === "constant") return this.afterMerges(types.typeOfValue(one.value));
      return this.afterMerges(operationType(one, one.args.map(formula), this.implemented));
    };
    let canMatch = true;
    for (const literal of rule.body) if (literal.kind === "atom" && !this.match(literal, variables)) canMatch = false;

    const totals = rule.body.filter(({ kind }) => kind === "aggregate").length;
    for (const definition of definitionsOf(rule)) {
      let type: Type;
      if (definition.kind === "aggregate") {
        const isOwn = definition.argument && !rule.sharedTotals?.includes(definition.variable);
        type = aggregateType(definition, isOwn ? formula(definition.argument) : ANY, totals > 1);
      } else {
        type = formula(definition.formula);
        if (definition.kind === "explode") type = types.flattened(type);
      }
      variables.set(definition.variable, this.afterMerges(type));
      canMatch &&= type !== NOTHING;
    }
    canMatch &&= rule.body.every((one) => one.kind !== "condition" || types.mayBe(formula(one.test), BOOLEAN));
    return { canMatch, variable, formula };
  }

  /** Narrows the variables to the atom's columns, and says whether it can still match. */
  private match({ predicate, terms }: Atom, variables: Map<string, Type>): boolean {
    const columns = this.columns.get(predicate);
    let canMatch = columns !== undefined;
    for (let at = 0; at < terms.length; at++) {
      const term = terms[at];
      const column = columns ? this.afterMerges(columns[at] ?? ANY) : NOTHING;
      const known = term.kind === "variable" ? (variables.get(term.name) ?? ANY) : types.typeOfValue(term.value);
      const both = types.intersectionOf(known, column);
      if (term.kind === "variable") variables.set(term.name, both);
      canMatch &&= both !== NOTHING;
    }
    return canMatch;
  }

  private apply(rule: InferredRule): void {
    const { head } = rule;
    if (head.kind === "false" || rule.body.some((one) => one.kind === "atom" && !this.columns.has(one.predicate)))
      return;
    const { canMatch, formula } = this.inRule(rule);
    if (!canMatch) return;
    if (head.kind === "equality") this.equate(formula(head.left), formula(head.right));
    else for (const { predicate, terms } of head.atoms) this.widen(predicate, terms.map(formula));
  }

  private equate(left: Type, right: Type): void {
    const before = this.replacements;
    if (types.mayBe(left, NULL)) this.replacements |= right;
    if (types.mayBe(right, NULL)) this.replacements |= left;
    if (this.replacements !== before) for (const rule of this.rules) this.pending.add(rule);
  }

  /** Wherever a null can be, so can whatever takes its place. */
  private afterMerges(type: Type): Type {
    const { replacements } = this;
    if (replacements === NOTHING) return type;
    const outer = types.mayBe(type, NULL) ? type | replacements : type;
    const holdsNull = types.mayBe(types.elementsOf(outer), NULL);
    return holdsNull ? outer | types.collectionOf(outer & types.COMPOSITE, replacements) : outer;
  }
}
