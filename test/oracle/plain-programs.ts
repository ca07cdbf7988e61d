import { type Domain, randomDomain, randomFacts, type Size, VALUE_KINDS, type ValueKind } from "./data.js";
import {
  type Aggregate,
  type Atom,
  atom,
  type Comparison,
  type Condition,
  type Expression,
  type Program,
  type Rule,
  type Term,
  variablesOf,
} from "./program.js";
import { Random } from "./random.js";

export interface PlainOptions {
  /** `tiny` has up to 7 values, `medium` up to a few hundred. */
  readonly size?: Size;
  readonly kinds?: readonly ValueKind[];
  readonly negation?: boolean;
  readonly arithmetic?: boolean;
  readonly aggregates?: boolean;
}

interface Predicate {
  readonly name: string;
  readonly arity: number;
}

/** Rules over binary predicates, head first. `p` and `q` are of the layer in hand, `e` and `f` of earlier ones. */
const SHAPES = [
  ["pXY eXY", "pXZ pXY eYZ"],
  ["pXY eXY", "pXZ eXY pYZ"],
  ["pXY eXY", "pXZ pXY pYZ"],
  ["pXY eXY", "pXY fYX", "pXZ pXY pYZ"],
  ["pXY eXY", "pXZ pXY fYZ"],
  ["pXY eXY", "pXZ fXY pYZ"],
  ["pXY eXY", "pYX pXY", "pXZ pXY fYZ"],
  ["pXY eWX eWY", "pXY eVX pVW eWY"],
  ["pXY eXY", "qXZ pXY fYZ", "pXZ qXY eYZ"],
  ["pXY eXY", "qXZ fXY pYZ", "pXZ qXY pYZ"],
  ["pXY eXY", "pXZ fXY pYZ", "pXZ eXY pYW pWZ"],
  ["pXY eXY eYZ eZX"],
  ["pXZ eXY fYZ eZW fWX"],
  ["pXY eXY", "pXZ pXY pYZ fXZ"],
].map((rules) => rules.map((rule) => rule.split(" ")));

const VARIABLES = ["X", "Y", "Z", "V", "W"];
const COMPARISONS: readonly Comparison[] = ["==", "!=", "!=", "<", "<=", ">", ">="];

/** A stratified program without nulls that always stops. The predicates `e0`, `e1`, … only have facts. */
export function plainProgram(seed: number, options: PlainOptions = {}): Program {
  const defaults = { size: "tiny", kinds: VALUE_KINDS, negation: true, arithmetic: true, aggregates: true } as const;
  return new PlainWriter(new Random(seed), { ...defaults, ...options }).program();
}

class PlainWriter {
  private readonly domain: Domain;
  private readonly facts: Atom[] = [];
  private readonly rules: Rule[] = [];
  /** The predicates of the layers that are finished. */
  private readonly earlier: Predicate[] = [];
  private names = 0;

  constructor(
    private readonly random: Random,
    private readonly options: Required<PlainOptions>,
  ) {
    this.domain = randomDomain(random, options.size, options.kinds);
  }

  program(): Program {
    const { random, earlier } = this;
    for (const [at, arity] of [2, 2, 1, 3].slice(0, random.between(2, 4)).entries()) {
      earlier.push({ name: `e${at}`, arity });
      this.facts.push(...randomFacts(random, this.domain, `e${at}`, arity));
    }
    for (let left = random.between(1, 3); left > 0; left--) earlier.push(...this.layer());
    if (random.chance(0.6)) earlier.push(this.query());
    const derived = earlier.map(({ name }) => name).filter((name) => name.startsWith("p"));
    const share = random.pick([0, 0, 0.3, 1]);
    const outputs = derived.filter((name) => name === derived.at(-1) || random.chance(share));
    return { facts: this.facts, rules: random.shuffled(this.rules), outputs };
  }

  private layer(): Predicate[] {
    const { random } = this;
    if (this.options.aggregates && random.chance(0.15)) return [this.aggregation()];
    const isShaped = random.chance(0.6);
    const own = isShaped ? this.shapedRules() : random.some(1, 3, () => this.predicate());
    if (!isShaped) for (const head of own) this.rules.push(this.rule([head], this.earlier));
    for (let left = isShaped ? random.pick([0, 0, 1]) : random.between(1, 3); left > 0; left--) {
      const heads = random.some(1, random.pick([1, 1, 2]), () => random.pick(own));
      this.rules.push(this.rule(heads, [...own, ...own, ...this.earlier]));
    }
    for (const { name, arity } of own.filter(() => random.chance(0.1))) {
      this.facts.push(...randomFacts(random, this.domain, name, arity).slice(0, 3));
    }
    return own;
  }

  private shapedRules(): Predicate[] {
    const { random } = this;
    const shape = random.pick(SHAPES);
    const binary = this.earlier.filter(({ arity }) => arity === 2);
    const own = shape.flat().some(([letter]) => letter === "q")
      ? [this.predicate(2), this.predicate(2)]
      : [this.predicate(2)];
    const named: Record<string, Predicate> = { p: own[0], q: own[1], e: random.pick(binary), f: random.pick(binary) };
    const isFlipped = random.chance(0.25);
    for (const written of shape) {
      const [head, ...body] = written.map(([letter, ...terms]) =>
        atom(named[letter].name, ...(isFlipped ? terms.reverse() : terms)),
      );
      const filters = random.chance(0.3) ? this.filters(variablesOf(body)) : {};
      this.rules.push({ heads: [head], body: random.shuffled(body), ...filters });
    }
    return own;
  }

  /** Asks the last layer about a constant, which the planner may push into the recursion. */
  private query(): Predicate {
    const { random, earlier } = this;
    const { name, arity } = earlier[earlier.length - 1];
    const bound = random.below(arity);
    const asked = atom(name, ...VARIABLES.slice(0, arity).map((term, at) => (at === bound ? this.constant() : term)));
    const body = random.chance(0.6) ? [asked] : this.body(earlier, [asked]);
    const head = this.predicate(Math.min(2, variablesOf(body).length));
    this.rules.push({ heads: [atom(head.name, ...random.shuffled(variablesOf(body)).slice(0, head.arity))], body });
    return head;
  }

  private aggregation(): Predicate {
    const { random } = this;
    const body = this.body(this.earlier, [atom(random.pick(this.earlier.filter((p) => p.arity === 2)).name, "X", "Y")]);
    const variables = variablesOf(body);
    const { kind } = this.domain;
    // Which of 1 and 1.0 is the least is left open, and a count among strings could not be compared with them.
    const names: Aggregate["name"][] = kind === "strings" ? ["mmin", "mmax"] : ["mcount"];
    if (this.isNumeric() && kind !== "numbers") names.push("mmin", "mmax", "msum");
    const aggregates = random.some(1, random.pick([1, 1, 2]), (at) => ({
      result: `T${at}`,
      name: random.pick(names),
      value: random.pick(variables),
      contributor: random.chance(0.3) ? random.pick(variables) : undefined,
    }));
    const group = random.shuffled(variables).slice(0, random.pick([0, 1, 1, 1, 2]));
    const terms = random.shuffled([...group, ...aggregates.map(({ result }) => result)]);
    const head = this.predicate(terms.length);
    this.rules.push({ heads: [atom(head.name, ...terms)], body, ...this.filters(variables), aggregates });
    return head;
  }

  private rule(heads: readonly Predicate[], sources: readonly Predicate[]): Rule {
    const { random } = this;
    const body = this.body(sources, []);
    const variables = variablesOf(body);
    const computes = this.options.arithmetic && this.isNumeric() && variables.length > 0 && random.chance(0.25);
    const assignments = computes ? [["N", this.expression(variables)] as const] : [];
    if (computes) variables.push("N");
    const { negated, conditions } = this.filters(variables);
    // Sums of the domain's values are finitely many between two bounds.
    if (computes) conditions.push(["N", ">=", this.domain.values[0]], ["N", "<=", this.domain.values.at(-1) as Term]);
    const headAtom = ({ name, arity }: Predicate) => {
      const terms = random.chance(0.8) ? random.shuffled(variables) : [];
      return atom(name, ...random.some(arity, arity, (at) => terms[at] ?? this.operand(variables)));
    };
    return { heads: heads.map(headAtom), body, negated, assignments, conditions };
  }

  /** Adds atoms to a body. On medium data each shares a variable with those before it. */
  private body(sources: readonly Predicate[], body: Atom[]): Atom[] {
    const { random } = this;
    for (let left = random.pick([1, 1, 2, 2, 2, 3, 4]) - body.length; left > 0; left--) {
      const { name, arity } = random.pick(sources);
      const pool = random.chance(0.85) ? random.shuffled(VARIABLES) : VARIABLES.map(() => random.pick(["X", "Y"]));
      const terms = pool
        .slice(0, arity)
        .map((term) => (random.chance(0.8) ? term : random.pick(["_", this.constant()])));
      const known = variablesOf(body);
      const isLinked = terms.some((term) => known.includes(term));
      const mustLink = this.options.size === "medium" || random.chance(0.8);
      if (!isLinked && mustLink && known.length > 0 && arity > 0) terms[random.below(arity)] = random.pick(known);
      body.push(atom(name, ...terms));
    }
    return body;
  }

  private filters(variables: readonly Term[]): { negated: Atom[]; conditions: Condition[] } {
    const { random } = this;
    const negated = random.some(0, this.options.negation ? random.pick([0, 0, 1, 2]) : 0, () => {
      const { name, arity } = random.pick(this.earlier);
      return atom(name, ...random.some(arity, arity, () => (random.chance(0.15) ? "_" : this.operand(variables))));
    });
    const tests = this.domain.kind === "mixed" ? COMPARISONS.slice(0, 3) : COMPARISONS;
    const conditions = random.some(0, variables.length > 0 ? random.pick([0, 1, 1, 2]) : 0, (): Condition => {
      const left = random.pick(variables);
      const others = variables.filter((variable) => variable !== left);
      const computes = this.options.arithmetic && this.isNumeric() && random.chance(0.2);
      return [left, random.pick(tests), computes ? this.expression(variables) : this.operand(others)];
    });
    return { negated, conditions };
  }

  private expression(variables: readonly Term[]): Expression {
    const { random } = this;
    const left: Expression = random.chance(0.2) ? [random.pick(variables), "*", "2"] : random.pick(variables);
    return [left, random.pick(["+", "-"] as const), random.chance(0.5) ? "1" : this.operand(variables)];
  }

  private operand(variables: readonly Term[]): Term {
    return variables.length > 0 && this.random.chance(0.8) ? this.random.pick(variables) : this.constant();
  }

  private constant(): Term {
    return this.random.pick(this.domain.values);
  }

  private predicate(arity = this.random.pick([0, 1, 1, 2, 2, 2, 2, 3, 3, 4])): Predicate {
    return { name: `p${this.names++}`, arity };
  }

  private isNumeric(): boolean {
    return this.domain.kind !== "strings" && this.domain.kind !== "mixed";
  }
}
