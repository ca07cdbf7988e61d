import { aggregateNamed, findFunction } from "../../functions/table.js";
import type { Draft } from "../draft.js";
import { definitionsOf, formulasOf, headAtoms, positiveAtoms } from "../formulas.js";
import type { Formula, Rule } from "../rules.js";

/**
 * Where nulls can travel, as a graph. Its nodes are the columns of predicates, the variables of rules, and triggers:
 * the steps that make a new null from the values that lead to them.
 */
export class NullFlow {
  readonly successors: number[][] = [];
  /** How many of its predecessors must hold a null for a node to hold it: all of them for a variable of atoms. */
  readonly thresholds: number[] = [];
  /** The predicate of each column. */
  readonly predicateOf: Map<number, string> = new Map();
  /** The rule of each trigger. */
  readonly triggers: Map<number, Rule> = new Map();
  /** What the triggers lead to: existential variables, and one node for each Skolem function. */
  readonly origins: Set<number> = new Set();
  /** The nodes that get the result of a function such as `try_int`, which can be a null. */
  readonly missing: Set<number> = new Set();
  readonly skolems: Map<string, number> = new Map();
  private readonly columns: Map<string, number[]> = new Map();
  private readonly variables: Map<string, number>[] = [];

  constructor(rules: readonly Rule[]) {
    for (const rule of rules) this.addRule(rule);
  }

  /** Undefined for a variable that no null can reach. */
  variableNode(rule: Rule, name: string): number | undefined {
    return this.variables[rule.id].get(name);
  }

  variablesAmong(rule: Rule, nodes: ReadonlySet<number>): string[] {
    const names: string[] = [];
    this.variables[rule.id].forEach((node, name) => {
      if (nodes.has(node)) names.push(name);
    });
    return names;
  }

  columnNodes(predicate: string): number[] {
    // A column that no rule has a variable in leaves a hole.
    return Object.values(this.columns.get(predicate) ?? []);
  }

  /** The nodes that nulls reach from `starts`, entering only those that `mayEnter` allows. */
  spread(
    starts: Iterable<number>,
    mayEnter: (node: number) => boolean = () => true,
    thresholds: readonly number[] = this.thresholds,
  ): Set<number> {
    const reached = new Set(starts);
    const arrivals = new Map<number, number>();
    for (const node of reached) {
      for (const next of this.successors[node]) {
        if (!mayEnter(next)) continue;
        if (thresholds[next] > 1) {
          const count = (arrivals.get(next) ?? 0) + 1;
          arrivals.set(next, count);
          if (count < thresholds[next]) continue;
        }
        reached.add(next);
      }
    }
    return reached;
  }

  private addRule(rule: Rule): void {
    const variables = new Map<string, number>();
    this.variables[rule.id] = variables;
    const guarded = guardedVariables(rule);
    const matchesNulls = !rule.body.some((literal) => literal.kind === "dom");
    for (const { predicate, terms } of matchesNulls ? positiveAtoms(rule) : []) {
      terms.forEach((term, column) => {
        if (term.kind !== "variable" || guarded.has(term.name)) return;
        const node = variables.get(term.name) ?? this.addNode(0);
        variables.set(term.name, node);
        this.thresholds[node]++;
        this.successors[this.columnNode(predicate, column)].push(node);
      });
    }
    for (const definition of definitionsOf(rule)) {
      if (
        guarded.has(definition.variable) ||
        (definition.kind === "aggregate" && aggregateNamed(definition.aggregate).takes !== "anything")
      )
        continue;
      const node = this.addNode(1);
      variables.set(definition.variable, node);
      for (const formula of formulasOf(definition)) this.connect(rule, formula, node);
    }
    if (rule.existentials.length > 0) {
      const trigger = this.addTrigger(rule);
      for (const name of rule.frontier) this.connect(rule, { kind: "variable", name }, trigger);
      for (const name of rule.existentials) variables.set(name, this.addOrigin(trigger, this.addNode(1)));
    }
    for (const { predicate, terms } of headAtoms(rule)) {
      for (const [column, term] of terms.entries()) {
        if (term.kind === "variable") this.connect(rule, term, this.columnNode(predicate, column));
      }
    }
  }

  /** A function of a null is a null, and a collection holds those put into it. */
  private connect(rule: Rule, formula: Formula, target: number): void {
    if (formula.kind === "variable") {
      const node = this.variableNode(rule, formula.name);
      if (node !== undefined) this.successors[node].push(target);
    } else if (formula.kind === "skolem") {
      const trigger = this.addTrigger(rule);
      const origin = this.addOrigin(trigger, this.skolems.get(formula.name) ?? this.addNode(1));
      this.skolems.set(formula.name, origin);
      this.successors[origin].push(target);
      for (const arg of formula.args) this.connect(rule, arg, trigger);
    } else if (formula.kind !== "constant" && !isNullTest(formula)) {
      if (givesNull(formula)) this.missing.add(target);
      for (const arg of formula.args) this.connect(rule, arg, target);
    }
  }

  private addTrigger(rule: Rule): number {
    const node = this.addNode(1);
    this.triggers.set(node, rule);
    return node;
  }

  private addOrigin(trigger: number, origin: number): number {
    this.successors[trigger].push(origin);
    this.origins.add(origin);
    return origin;
  }

  private columnNode(predicate: string, column: number): number {
    let nodes = this.columns.get(predicate);
    if (!nodes) {
      nodes = [];
      this.columns.set(predicate, nodes);
    }
    if (nodes[column] === undefined) {
      nodes[column] = this.addNode(1);
      this.predicateOf.set(nodes[column], predicate);
    }
    return nodes[column];
  }

  private addNode(threshold: number): number {
    this.thresholds.push(threshold);
    return this.successors.push([]) - 1;
  }
}

export function givesNull(formula: Formula): boolean {
  return formula.kind === "call" && findFunction(formula.name)?.givesNull === true;
}

export function isNullTest(formula: Formula): boolean {
  return formula.kind === "call" && /(^|:)is_(not_)?null$/.test(formula.name);
}

/** The variables that a condition of the rule keeps from being null. */
function guardedVariables({ body }: Rule): Set<string> {
  const guarded = new Set<string>();
  const tests = body.flatMap((literal) => (literal.kind === "condition" ? [literal.test] : []));
  for (const test of tests) {
    if (test.kind === "binary" && test.operator === "&&") tests.push(...test.args);
    else if (failsOnNull(test) && "args" in test) {
      for (const arg of test.args) if (arg.kind === "variable") guarded.add(arg.name);
    } else if (test.kind === "unary" && test.args[0].kind === "call" && /(^|:)is_null$/.test(test.args[0].name)) {
      const [arg] = test.args[0].args;
      if (arg.kind === "variable") guarded.add(arg.name);
    }
  }
  return guarded;
}

function failsOnNull(test: Formula): boolean {
  if (test.kind === "call") return /(^|:)is_not_null$/.test(test.name);
  if (test.kind !== "binary") return false;
  const [left, right] = test.args;
  if (test.operator === "==") return left.kind === "constant" || right.kind === "constant";
  return test.operator === "in" ? right.kind === "constant" : ["<", "<=", ">", ">="].includes(test.operator);
}

const flows = new WeakMap<Draft, NullFlow>();

/** Built on first use, once the rules are final, so that plain Datalog never pays for it. */
export function nullFlowOf(draft: Draft): NullFlow {
  const flow = flows.get(draft) ?? new NullFlow(draft.rules);
  flows.set(draft, flow);
  return flow;
}
