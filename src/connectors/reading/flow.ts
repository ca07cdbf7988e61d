import { headAtoms } from "../../analysis/formulas.js";
import type { CheckedProgram } from "../../analysis/program.js";
import type { AggregateLiteral, Atom, Formula, Rule } from "../../analysis/rules.js";
import type { Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import { findFunction } from "../../functions/table.js";
import { type Origin, originOfType, originOfValue } from "./origins.js";

/** A position, a variable or an expression, and the origins of the values that can reach it. */
export interface Place {
  readonly origins: Set<Origin>;
  readonly flowsTo: Place[];
}

/** Places whose values a rule brings together: in a join or an atom, in a comparison, or in arithmetic. */
export interface Meeting {
  readonly kind: "match" | "comparison" | "arithmetic";
  readonly sides: readonly Place[];
  readonly span: Span;
}

const COMPARISONS = ["<", "<=", ">", ">=", "==", "!=", "in", "!in"];
const ARITHMETIC = ["+", "-", "*", "/"];
const NUMERIC_AGGREGATES = ["msum", "mprod", "mavg", "mmedian"];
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
    for (let at = 0; at < values.length; at++) addValue(places[at % arity], values[at]);
  }
  for (const rule of program.rules) new RuleFlow(graph, rule).connect();
  for (const { feature, reads, span } of program.strata.flatMap((stratum) => stratum.externals)) {
    if (feature !== "graph" || reads.length !== 1) continue;
    graph.meetings.push({ kind: "match", sides: [graph.position(reads[0], 0), graph.position(reads[0], 1)], span });
  }
  graph.spread();
  return graph.meetings;
}

function addValue(place: Place, value: Value): void {
  const origin = originOfValue(value);
  if (origin) place.origins.add(origin);
}

class FlowGraph {
  readonly meetings: Meeting[] = [];
  private readonly places: Place[] = [];
  private readonly positions: Map<string, Place[]> = new Map();

  place(origin?: Origin): Place {
    const place = { origins: new Set(origin ? [origin] : []), flowsTo: [] };
    this.places.push(place);
    return place;
  }

  position(predicate: string, at: number): Place {
    const places = this.positions.get(predicate) ?? [];
    this.positions.set(predicate, places);
    places[at] ??= this.place();
    return places[at];
  }

  spread(): void {
    const arrivals = this.places.flatMap((place) => [...place.origins].map((origin) => ({ place, origin })));
    for (let arrival = arrivals.pop(); arrival; arrival = arrivals.pop()) {
      const { origin } = arrival;
      for (const place of arrival.place.flowsTo) {
        if (place.origins.has(origin)) continue;
        place.origins.add(origin);
        arrivals.push({ place, origin });
      }
    }
  }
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
      else if (literal.kind === "assignment") this.bind(literal.variable, this.formula(literal.formula, span), true);
      else if (literal.kind === "aggregate") this.bind(literal.variable, this.aggregate(literal, span), true);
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
    if (aggregate === "mmin" || aggregate === "mmax") return values;
    return NUMERIC_AGGREGATES.includes(aggregate) ? this.arithmetic([values], span) : this.graph.place();
  }

  private arithmetic(operands: readonly Place[], span: Span): Place {
    const result = this.graph.place(originOfType("number"));
    for (const operand of operands) this.graph.meetings.push({ kind: "arithmetic", sides: [operand, result], span });
    return result;
  }

  /** A list or a set stands for its elements, which is what `in` compares with. */
  private elements(formula: Formula, span: Span): Place {
    const place = this.graph.place();
    if (formula.kind === "list" || formula.kind === "set") {
      for (const element of formula.args) this.formula(element, span).flowsTo.push(place);
    } else if (formula.kind === "constant" && typeof formula.value === "object" && "items" in formula.value) {
      for (const item of formula.value.items) addValue(place, item);
    }
    return place;
  }

  private formula(formula: Formula, span: Span): Place {
    const { graph } = this;
    if (formula.kind === "variable") return this.variable(formula.name).place;
    if (formula.kind === "constant") return graph.place(originOfValue(formula.value));
    const operator = formula.kind === "binary" ? formula.operator : "";
    const args = formula.args.map((arg, at) =>
      at === 1 && operator.endsWith("in") ? this.elements(arg, span) : this.formula(arg, span),
    );
    if (COMPARISONS.includes(operator)) graph.meetings.push({ kind: "comparison", sides: args, span });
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
    const { readsText = 0, gives } = definition;
    for (const arg of args.length >= readsText ? args.slice(0, readsText) : []) {
      graph.meetings.push({ kind: "comparison", sides: [arg, graph.place(originOfType("string"))], span });
    }
    return graph.place(gives && originOfType(gives));
  }
}
