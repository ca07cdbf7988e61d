// Where values come from and where they meet. The type of a file's untyped column is chosen by what it meets.
import type { Span } from "../../core/source.js";
import {
  ANY,
  flattened,
  isAlways,
  mayBe,
  NULL,
  NUMBER,
  STRING,
  type Type,
  typeOfScalar,
  typeOfValue,
} from "../../core/types.js";
import type { Value } from "../../core/value.js";
import { isCollection } from "../../functions/collections.js";
import { aggregateNamed } from "../../functions/table.js";
import { headAtoms } from "../formulas.js";
import type { GraphQuery } from "../graph-rules.js";
import type { CheckedProgram } from "../program.js";
import type { AggregateLiteral, Atom, ExternalRule, Formula, Rule } from "../rules.js";
import { FlowGraph, type Meeting, type Place } from "./flow-graph.js";
import { builtInFunction, COMPARISONS, type Operation, ORDERINGS, operationType } from "./formulas.js";
import { implementedNames } from "./program.js";

/** How the caller tells origins apart. Undefined stands for values that it does not follow. */
export interface Labels<Origin> {
  readonly ofValue: (value: Value) => Origin | undefined;
  readonly ofType: (type: Type) => Origin | undefined;
}

/** A formula's place, and its type whatever its variables hold. */
interface Operand<Origin> {
  readonly place: Place<Origin>;
  readonly type: Type;
}

/** A variable's place, and those that must agree on its value. */
interface Joined<Origin> {
  readonly place: Place<Origin>;
  readonly sides: Place<Origin>[];
}

const ARITHMETIC = ["-", "*", "/"];

/** Follows the values of the sources and the program through the rules, and gives the points where they meet. */
export function meetingsOf<Origin>(
  program: CheckedProgram,
  sources: ReadonlyMap<string, readonly (ReadonlySet<Origin> | undefined)[]>,
  labels: Labels<Origin>,
): readonly Meeting<Origin>[] {
  const graph = new FlowGraph<Origin>();
  for (const [predicate, positions] of sources) {
    positions.forEach((origins, at) => {
      for (const origin of origins ?? []) graph.position(predicate, at).origins.add(origin);
    });
  }
  for (const { predicate, arity, values } of program.facts) {
    const places = Array.from({ length: arity }, (_, at) => graph.position(predicate, at));
    if ("integers" in values) for (const place of places) addValue(place, 0n, labels);
    else for (let at = 0; at < values.length; at++) addValue(places[at % arity], values[at], labels);
  }
  const implemented = implementedNames(program);
  for (const rule of program.rules) new RuleFlow(graph, rule, labels, implemented).connect();
  for (const external of program.strata.flatMap((stratum) => stratum.externals)) {
    if (external.feature === "graph") connectNodes(graph, external);
  }
  graph.spread();
  return graph.meetings;
}

/** A graph function joins the two ends of its edges, and hands them on as nodes. */
function connectNodes<Origin>(graph: FlowGraph<Origin>, { reads, writes, span, payload }: ExternalRule): void {
  const ends = [0, 1].map((at) => graph.position(reads[0], at));
  graph.meetings.push({ kind: "match", sides: ends, span });
  for (let at = 0; at < (payload as GraphQuery).nodeColumns; at++) {
    for (const end of ends) end.flowsTo.push(graph.position(writes[0], at));
  }
}

function addValue<Origin>(place: Place<Origin>, value: Value, labels: Labels<Origin>): void {
  const origin = labels.ofValue(value);
  if (origin) place.origins.add(origin);
  else if (isCollection(value)) for (const item of value.items) addValue(place, item, labels);
}

class RuleFlow<Origin> {
  private readonly variables: Map<string, Joined<Origin>> = new Map();

  constructor(
    private readonly graph: FlowGraph<Origin>,
    private readonly rule: Rule,
    private readonly labels: Labels<Origin>,
    private readonly implemented: ReadonlySet<string>,
  ) {}

  connect(): void {
    const { rule, graph } = this;
    rule.body.forEach((literal, at) => {
      const span = rule.literalSpans[at] ?? rule.span;
      if (literal.kind === "atom" || literal.kind === "not") this.atom(literal, literal.kind === "atom", span);
      else if (literal.kind === "condition") this.formula(literal.test, span);
      else if (literal.kind === "aggregate") this.bind(literal.variable, this.aggregate(literal, span), true);
      else if ("formula" in literal) this.bind(literal.variable, this.formula(literal.formula, span).place, true);
    });
    for (const { predicate, terms } of headAtoms(rule)) {
      for (const [at, term] of terms.entries())
        this.formula(term, rule.span).place.flowsTo.push(graph.position(predicate, at));
    }
    if (rule.head.kind === "equality") {
      const sides = [rule.head.left, rule.head.right].map((term) => this.formula(term, rule.span).place);
      graph.meetings.push({ kind: "match", sides, span: rule.span });
    }
    for (const { sides } of this.variables.values()) {
      if (sides.length > 1) graph.meetings.push({ kind: "match", sides, span: rule.span });
    }
  }

  private variable(name: string): Joined<Origin> {
    const variable = this.variables.get(name) ?? { place: this.graph.place(), sides: [] };
    this.variables.set(name, variable);
    return variable;
  }

  private bind(name: string, source: Place<Origin>, givesValues: boolean): void {
    const { place, sides } = this.variable(name);
    sides.push(source);
    if (givesValues) source.flowsTo.push(place);
  }

  private atom(atom: Atom, positive: boolean, span: Span): void {
    atom.terms.forEach((term, at) => {
      const position = this.graph.position(atom.predicate, at);
      if (term.kind === "variable") this.bind(term.name, position, positive);
      else this.graph.meetings.push({ kind: "match", sides: [position, this.formula(term, span).place], span });
    });
  }

  private aggregate(literal: AggregateLiteral, span: Span): Place<Origin> {
    const { argument } = literal;
    const { takes, operands = [0], gives } = aggregateNamed(literal.aggregate);
    const args = argument && operands.length > 1 && "args" in argument ? argument.args : [argument];
    const places = args.flatMap((arg) => (arg ? this.formula(arg, span).place : []));
    if (takes === "numbers") return this.arithmetic(places, span);
    // Of several operands, the first is the one by which it ranks.
    if (takes === "ordered values" || operands.length > 1)
      this.graph.meetings.push({ kind: "comparison", sides: [places[0]], span, orders: true });
    return typeof gives === "string" ? this.computed(typeOfScalar(gives)) : places[operands.indexOf(0)];
  }

  private formula(formula: Formula, span: Span): Operand<Origin> {
    if (formula.kind === "variable") return { place: this.variable(formula.name).place, type: ANY };
    if (formula.kind === "constant") {
      const place = this.graph.place();
      addValue(place, formula.value, this.labels);
      return { place, type: typeOfValue(formula.value) };
    }
    const operands = formula.args.map((arg) => this.formula(arg, span));
    const [places, types] = [operands.map(({ place }) => place), operands.map(({ type }) => type)];
    if (isArithmetic(formula, types)) return { place: this.arithmetic(places, span), type: NUMBER };
    const type = operationType(formula, types, this.implemented);
    return { place: this.passedOn(formula, places, span) ?? this.computed(this.demandOf(formula, type)), type };
  }

  /** Only a cast asks for one kind of number. A column of integers stays one beside `math:sqrt`, as beside `X * 1.5`. */
  private demandOf(operation: Operation, type: Type): Type {
    const isCast = operation.kind === "call" && builtInFunction(operation.name, this.implemented)?.library === "casts";
    return !isCast && mayBe(flattened(type), NUMBER) ? flattened(type) | NUMBER : type;
  }

  /** Notes what the operation asks of its arguments. Gives a place if their values come out as they went in. */
  private passedOn(operation: Operation, args: readonly Place<Origin>[], span: Span): Place<Origin> | undefined {
    const { graph } = this;
    const operator = operation.kind === "binary" ? operation.operator : "";
    if (operation.kind === "list" || operation.kind === "set" || operator === "|") return graph.union(args);
    const definition = operation.kind === "call" ? builtInFunction(operation.name, this.implemented) : undefined;
    if (COMPARISONS.has(operator) || definition?.name === "collections:contains")
      graph.meetings.push({ kind: "comparison", sides: args, span, orders: ORDERINGS.has(operator) });
    const { readsText = 0, passesOn } = definition ?? {};
    for (const arg of args.length >= readsText ? args.slice(0, readsText) : []) {
      graph.meetings.push({ kind: "comparison", sides: [arg, this.computed(STRING)], span });
    }
    return passesOn && graph.union(args.slice(...passesOn));
  }

  private arithmetic(operands: readonly Place<Origin>[], span: Span): Place<Origin> {
    const result = this.computed(NUMBER);
    for (const operand of operands) this.graph.meetings.push({ kind: "arithmetic", sides: [operand, result], span });
    return result;
  }

  private computed(type: Type): Place<Origin> {
    return this.graph.place(this.labels.ofType(flattened(type) & ~NULL));
  }
}

/** `+` also joins text, so it counts only beside what is surely a number, and not beside what is surely a string. */
function isArithmetic(operation: Operation, args: readonly Type[]): boolean {
  if (operation.kind !== "binary") return false;
  const has = (kinds: Type): boolean => args.some((type) => isAlways(type, kinds | NULL));
  return operation.operator === "+" ? has(NUMBER) && !has(STRING) : ARITHMETIC.includes(operation.operator);
}
