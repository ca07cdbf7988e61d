import { headAtoms } from "../../analysis/formulas.js";
import type { GraphQuery } from "../../analysis/graph-rules.js";
import type { CheckedProgram } from "../../analysis/program.js";
import type { AggregateLiteral, Atom, ExternalRule, Formula, Rule } from "../../analysis/rules.js";
import type { Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import { isCollection } from "../../functions/collections.js";
import { findFunction } from "../../functions/table.js";
import { FlowGraph, type Meeting, type Place } from "./flow-graph.js";
import { type Origin, originOfType, originOfValue } from "./origins.js";

const ORDERINGS = ["<", "<=", ">", ">="];
const COMPARISONS = [...ORDERINGS, "==", "!=", "in", "!in"];
const ARITHMETIC = ["+", "-", "*", "/"];
const NUMERIC_AGGREGATES = ["msum", "mprod", "mavg", "mmedian"];
const ORDERING_AGGREGATES = ["mmin", "mmax"];

/** Follows the values of the sources and the program through the rules, and gives the points where they meet. */
export function meetingsOf(
  program: CheckedProgram,
  sources: ReadonlyMap<string, readonly (ReadonlySet<Origin> | undefined)[]>,
): readonly Meeting[] {
  const graph = new FlowGraph();
  for (const [predicate, positions] of sources) {
    positions.forEach((origins, at) => {
      for (const origin of origins ?? []) graph.position(predicate, at).origins.add(origin);
    });
  }
  for (const { predicate, arity, values } of program.facts) {
    const places = Array.from({ length: arity }, (_, at) => graph.position(predicate, at));
    if ("integers" in values) for (const place of places) addValue(place, 0n);
    else for (let at = 0; at < values.length; at++) addValue(places[at % arity], values[at]);
  }
  for (const rule of program.rules) new RuleFlow(graph, rule).connect();
  for (const external of program.strata.flatMap((stratum) => stratum.externals)) {
    if (external.feature === "graph") connectNodes(graph, external);
  }
  graph.spread();
  return graph.meetings;
}

/** A graph function joins the two ends of its edges, and hands them on as nodes. */
function connectNodes(graph: FlowGraph, { reads, writes, span, payload }: ExternalRule): void {
  const ends = [0, 1].map((at) => graph.position(reads[0], at));
  graph.meetings.push({ kind: "match", sides: ends, span });
  for (let at = 0; at < (payload as GraphQuery).nodeColumns; at++) {
    for (const end of ends) end.flowsTo.push(graph.position(writes[0], at));
  }
}

function addValue(place: Place, value: Value): void {
  const origin = originOfValue(value);
  if (origin) place.origins.add(origin);
  else if (isCollection(value)) for (const item of value.items) addValue(place, item);
}

class RuleFlow {
  private readonly variables: Map<string, { readonly place: Place; readonly sides: Place[] }> = new Map();

  constructor(
    private readonly graph: FlowGraph,
    private readonly rule: Rule,
  ) {}

  connect(): void {
    const { rule, graph } = this;
    rule.body.forEach((literal, at) => {
      const span = rule.literalSpans[at] ?? rule.span;
      if (literal.kind === "atom" || literal.kind === "not") this.atom(literal, literal.kind === "atom", span);
      else if (literal.kind === "condition") this.formula(literal.test, span);
      else if (literal.kind === "aggregate") this.bind(literal.variable, this.aggregate(literal, span), true);
      else if ("formula" in literal) this.bind(literal.variable, this.formula(literal.formula, span), true);
    });
    for (const { predicate, terms } of headAtoms(rule)) {
      for (const [at, term] of terms.entries())
        this.formula(term, rule.span).flowsTo.push(graph.position(predicate, at));
    }
    if (rule.head.kind === "equality") {
      const sides = [rule.head.left, rule.head.right].map((term) => this.formula(term, rule.span));
      graph.meetings.push({ kind: "match", sides, span: rule.span });
    }
    for (const { sides } of this.variables.values()) {
      if (sides.length > 1) graph.meetings.push({ kind: "match", sides, span: rule.span });
    }
  }

  private variable(name: string): { readonly place: Place; readonly sides: Place[] } {
    const variable = this.variables.get(name) ?? { place: this.graph.place(), sides: [] };
    this.variables.set(name, variable);
    return variable;
  }

  private bind(name: string, source: Place, givesValues: boolean): void {
    const { place, sides } = this.variable(name);
    sides.push(source);
    if (givesValues) source.flowsTo.push(place);
  }

  private atom(atom: Atom, positive: boolean, span: Span): void {
    atom.terms.forEach((term, at) => {
      const position = this.graph.position(atom.predicate, at);
      if (term.kind === "variable") this.bind(term.name, position, positive);
      else this.graph.meetings.push({ kind: "match", sides: [position, this.formula(term, span)], span });
    });
  }

  private aggregate({ aggregate, argument }: AggregateLiteral, span: Span): Place {
    if (!argument) return this.graph.place(originOfType("int"));
    const values = this.formula(argument, span);
    if (ORDERING_AGGREGATES.includes(aggregate))
      this.graph.meetings.push({ kind: "comparison", sides: [values], span, orders: true });
    return NUMERIC_AGGREGATES.includes(aggregate) ? this.arithmetic([values], span) : values;
  }

  private arithmetic(operands: readonly Place[], span: Span): Place {
    const result = this.graph.place(originOfType("number"));
    for (const operand of operands) this.graph.meetings.push({ kind: "arithmetic", sides: [operand, result], span });
    return result;
  }

  private formula(formula: Formula, span: Span): Place {
    const { graph } = this;
    if (formula.kind === "variable") return this.variable(formula.name).place;
    if (formula.kind === "constant") {
      const place = graph.place();
      addValue(place, formula.value);
      return place;
    }
    const operator = formula.kind === "binary" ? formula.operator : "";
    const args = formula.args.map((arg) => this.formula(arg, span));
    if (formula.kind === "list" || formula.kind === "set" || operator === "|") return graph.union(args);
    if (COMPARISONS.includes(operator))
      graph.meetings.push({ kind: "comparison", sides: args, span, orders: ORDERINGS.includes(operator) });
    if (operator === "+") {
      // It also joins text, so only a constant shows which is meant.
      const known = args.flatMap((arg) => [...arg.origins]).filter((origin) => "fixed" in origin);
      if (known.some(({ fixed }) => fixed === "string")) return graph.place(originOfType("string"));
      if (!known.some(({ family }) => family === "number")) return graph.place();
    }
    if (ARITHMETIC.includes(operator)) return this.arithmetic(args, span);
    return formula.kind === "call" ? this.call(formula.name, args, span) : graph.place();
  }

  private call(name: string, args: readonly Place[], span: Span): Place {
    const { graph } = this;
    const definition = findFunction(name);
    // A function of the user's own may have the name of a built-in one's alias.
    if (definition?.name !== name) return graph.place();
    const { readsText = 0, gives, passesOn } = definition;
    if (passesOn) return graph.union(args.slice(...passesOn));
    if (name === "collections:contains") graph.meetings.push({ kind: "comparison", sides: args, span });
    for (const arg of args.length >= readsText ? args.slice(0, readsText) : []) {
      graph.meetings.push({ kind: "comparison", sides: [arg, graph.place(originOfType("string"))], span });
    }
    return graph.place(gives && originOfType(gives));
  }
}
