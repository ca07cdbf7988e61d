import { evaluateNaively, type Model } from "./evaluate.js";
import { type Atom, atom, isNull, type Program, type Rule, type Term, variablesOf } from "./program.js";
import { Random } from "./random.js";
import { harmfulVariables, isWarded } from "./wards.js";

export interface WardedOptions {
  /** Rules read only predicates before their heads, unless they make no null. So the chase is mostly finite. */
  readonly layered?: boolean;
  /** Adds equality rules and constraints. The analysis refuses those that equate the nulls of an endless chase. */
  readonly equalities?: boolean;
}

const CONSTANTS = ["1", "2", "3", '"a"'];
const VARIABLES = ["X", "Y", "V", "W"];

/**
 * A warded program whose chase is often endless. Its queries `q0`, `q1`, … ask for constants, and are traced from the
 * chase itself, so that many match only several nulls deep.
 */
export function wardedProgram(seed: number, options: WardedOptions = {}): Program {
  return new WardedWriter(new Random(seed), options).program();
}

class WardedWriter {
  private readonly facts: Atom[] = [];
  private readonly rules: Rule[] = [];
  private readonly arities = new Map<string, number>();
  private readonly core: string[];

  constructor(
    private readonly random: Random,
    private readonly options: WardedOptions,
  ) {
    this.core = random.some(2, 5, (at) => `p${at}`);
    for (const name of this.core) this.arities.set(name, random.pick([1, 2, 2, 2, 2, 3, 3]));
    this.arities.set("node", 1).set("edge", 2);
  }

  program(): Program {
    const { random, core, facts, rules } = this;
    const given = [
      "node",
      "node",
      "edge",
      "edge",
      core[0],
      ...random.some(0, this.options.equalities ? 5 : 2, () => random.pick(core)),
    ];
    for (const name of given) facts.push(this.atomOf(name, () => random.pick(CONSTANTS)));
    const reached = [core[0]];
    const wantsMore = () => !this.options.layered && rules.length < 10 && this.shallowChase().outcome === "complete";
    for (let left = random.between(2, 8); left > 0 || wantsMore(); left--) {
      const rule = this.coreRule(reached);
      if (this.offer(rule)) reached.push(...rule.heads.map(({ predicate }) => predicate));
    }
    while (this.shallowChase().outcome === "too large") rules.pop();
    const queries = random.some(1, 3, (at) => this.query(`q${at}`));
    if (this.options.equalities) this.addEqualities();
    if (random.chance(0.3)) queries.push(this.nonMonotonicQuery(random.pick(queries)));
    const outputs = random.chance(0.5) ? [...core, ...queries] : queries.slice(-random.between(1, 3));
    return { facts, rules: random.shuffled(rules), outputs };
  }

  /** Rules that make it too large are dropped: deep joins on a bushy chase are beyond any naive evaluator. */
  private shallowChase(): Model {
    const rules = this.rules.filter(({ heads }) => !heads[0]?.predicate.startsWith("q"));
    return evaluateNaively({ facts: this.facts, rules, outputs: [] }, { depth: 6, steps: 2500 });
  }

  private offer(rule: Rule): boolean {
    const fits = isWarded([...this.rules, rule]);
    if (fits) this.rules.push(rule);
    return fits;
  }

  private coreRule(reached: readonly string[]): Rule {
    const { random, core } = this;
    const first = this.atomOf(random.pick(reached), (at) => VARIABLES[random.chance(0.93) ? at : 0]);
    const side = () => this.atomOf(random.pick([...reached, "node", "edge", "edge"]), () => this.term(VARIABLES));
    const body = [first, ...random.some(0, random.pick([0, 0, 1, 2]), side)];
    const highest = Math.max(...body.map(({ predicate }) => core.indexOf(predicate)));
    const targets = this.options.layered ? core.slice(highest + 1) : core;
    const invented = targets.length > 0 ? random.pick([[], ["N"], ["N"], ["N"], ["N", "M"]]) : [];
    const head = () => {
      const name = random.pick(targets.length > 0 ? targets : core);
      const kept = random.shuffled(variablesOf(body)).slice(0, Math.max(1, this.arity(name) - invented.length));
      const terms = random.shuffled([...kept, ...invented]);
      return this.atomOf(name, (at) => (random.chance(0.9) && terms[at]) || this.term(terms));
    };
    return { heads: random.some(1, random.pick([1, 1, 2, 3]), head), body };
  }

  /** Some queries also feed the core, so that joins on nulls take part in its recursion. */
  private query(name: string): string {
    const { random } = this;
    const body = this.tracedBody(random.between(2, 6));
    const harmful = harmfulVariables(this.rules)({ heads: [], body });
    const harmless = random.shuffled(variablesOf(body).filter((variable) => !harmful.includes(variable)));
    const head = atom(name, ...harmless.slice(0, 2));
    this.arities.set(name, head.terms.length);
    this.rules.push({ heads: [head], body });
    if (random.chance(0.35)) {
      const fed = this.atomOf(random.pick(this.core), () => random.pick([...head.terms, "4", "N"]));
      this.offer(random.chance(0.5) ? { heads: [fed], body } : { heads: [fed], body: [head] });
    }
    return name;
  }

  /** Walks through the chase from fact to fact along shared nulls, and sometimes spoils what it has found. */
  private tracedBody(length: number): Atom[] {
    const { random } = this;
    const model = this.shallowChase();
    const known = this.core.flatMap((name) =>
      [...(model.facts.get(name)?.values() ?? [])].map((row) => atom(name, ...row)),
    );
    const rooted = known.filter(({ terms }) => terms.some(isNull) && !terms.every(isNull));
    const walk = [random.pick(rooted.length > 0 && random.chance(0.7) ? rooted : known)];
    while (walk.length < length) {
      const nulls = (random.chance(0.85) ? walk[walk.length - 1] : random.pick(walk)).terms.filter(isNull);
      const next = known.filter((fact) => !walk.includes(fact) && fact.terms.some((term) => nulls.includes(term)));
      if (next.length === 0) break;
      // Later facts lie deeper.
      walk.push(random.chance(0.5) ? random.pick(next) : next[next.length - 1]);
    }
    const values = [...new Set(walk.flatMap(({ terms }) => terms))];
    const names = values.map((value, at) => (isNull(value) || random.chance(0.85) ? `X${at}` : value));
    if (random.chance(0.25)) names[random.below(names.length)] = random.pick(names);
    const body = walk.map(({ predicate, terms }) =>
      atom(predicate, ...terms.map((term) => names[values.indexOf(term)])),
    );
    const anchors = names.filter((_, at) => !isNull(values[at]) && random.chance(0.4));
    return [...body, ...anchors.map((name) => atom("node", name))];
  }

  private addEqualities(): void {
    const { random, rules } = this;
    for (let left = random.between(1, 2); left > 0; left--) {
      const name = random.pick(this.core);
      const column = random.below(this.arity(name));
      const key = ["A", "B"].map((side) =>
        this.atomOf(name, (at) => (at === column ? side : random.chance(0.9) ? VARIABLES[at] : "_")),
      );
      const body = random.chance(0.5) ? key : this.tracedBody(random.between(1, 3));
      const [one, other] = body === key ? ["A", "B"] : random.shuffled(variablesOf(body));
      if (other) rules.push({ heads: [], body, equates: [one, other] });
    }
    if (random.chance(0.2)) {
      rules.push({
        heads: [],
        body: random.some(2, 3, () => this.atomOf(random.pick(this.core), () => this.term(["X", "Y"]))),
      });
    }
  }

  /** Negates or counts a query, which must be complete by then. */
  private nonMonotonicQuery(query: string): string {
    const asked = this.atomOf(query, (at) => VARIABLES[at]);
    const count = { result: "T", name: "mcount", value: "X" } as const;
    // A later query that feeds the core can let nulls into this one, and those may not be counted.
    const dom = harmfulVariables(this.rules)({ heads: [], body: [asked] }).length > 0;
    this.rules.push(
      asked.terms.length > 0 && this.random.chance(0.3)
        ? { heads: [atom("last", "T")], body: [asked], aggregates: [count], dom }
        : { heads: [atom("last", "X", "Y")], body: [atom("node", "X"), atom("node", "Y")], negated: [asked] },
    );
    return "last";
  }

  private atomOf(name: string, term: (at: number) => Term): Atom {
    return atom(name, ...Array.from({ length: this.arity(name) }, (_, at) => term(at)));
  }

  private term(variables: readonly Term[]): Term {
    return this.random.pick(this.random.chance(0.85) ? variables : CONSTANTS);
  }

  private arity(name: string): number {
    return this.arities.get(name) as number;
  }
}
