import {
  type Aggregate,
  type Alternatives,
  type Atom,
  atom,
  type Body,
  type Condition,
  type Program,
  type Rule,
  type Term,
  variablesOf,
} from "./program.js";
import { Random } from "./random.js";

const VALUES = ["0", "1", "2", "3"];
const ARITIES: Readonly<Record<string, number>> = { one: 1, two: 2, three: 3, row: 3 };
const COLUMNS = ["first", "Second part", "third"];

/** A program, and the CSV file from which it reads `row`, whose last position tells equal rows apart. */
export interface RecordProgram extends Program {
  readonly declarations: string;
  readonly csv: string;
}

/** Rules with nested alternatives and with atoms that name their columns, in recursion and under aggregates. */
export function recordProgram(seed: number): RecordProgram {
  return new RecordWriter(new Random(seed)).program();
}

class RecordWriter {
  private names = 0;

  constructor(private readonly random: Random) {}

  program(): RecordProgram {
    const { random } = this;
    const tuples = (arity: number) =>
      random.some(2, 4 * arity, () => random.some(arity, arity, () => random.pick(VALUES)));
    const stated = ["one", "two", "three"];
    const rows = tuples(3).flatMap((terms) => random.some(1, 2, () => terms));
    const models = stated.map(
      (name) => `@model("${name}","[${COLUMNS.slice(0, ARITIES[name]).map((column) => `'${column}:any'`)}]").`,
    );
    const rules = [this.rule("reach", false), this.rule("reach", true), this.rule("pair", true), this.aggregation()];
    return {
      facts: [
        ...stated.flatMap((name) => tuples(ARITIES[name]).map((terms) => this.named(atom(name, ...terms)))),
        ...rows.map((terms, at) => atom("row", ...terms, `${at}`)),
      ],
      rules,
      outputs: ["reach", "pair", "total"],
      declarations: `${models.join(" ")} @bind("row","csv",".","row.csv").`,
      csv: `${[["unused", ...COLUMNS], ...rows.map((terms, at) => [at % 2, ...terms])].join("\n")}\n`,
    };
  }

  private rule(head: string, isRecursive: boolean): Rule {
    const { bound, ...body } = this.body(isRecursive);
    return { heads: [atom(head, this.operand(bound), this.operand(bound))], ...body };
  }

  private aggregation(): Rule {
    const { random } = this;
    const { bound, ...body } = this.body(true);
    const name = random.pick<Aggregate["name"]>(["msum", "mcount", "mmax"]);
    const aggregates = [{ result: "Total", name, value: this.operand(bound) }];
    // Only a variable that is used outside the brackets tells matches apart.
    const conditions = bound.map((variable): Condition => [variable, "==", variable]);
    return { heads: [atom("total", this.operand(bound), "Total")], ...body, conditions, aggregates };
  }

  private body(isRecursive: boolean): Body & { bound: Term[] } {
    const { random } = this;
    const body = random.some(0, 2, () => this.atom([this.fresh(), "X"], isRecursive));
    const bound = variablesOf(body);
    const alternatives = random.some(1, random.pick([1, 2, 5]), () => {
      const group = this.alternatives([...bound], random.chance(0.5) ? [this.fresh()] : [], isRecursive, 2);
      bound.push(...group.binds);
      return group;
    });
    return { body, alternatives, bound };
  }

  private alternatives(
    known: readonly Term[],
    binds: readonly Term[],
    isRecursive: boolean,
    depth: number,
  ): Alternatives {
    const { random } = this;
    const side = (): Body => {
      const way = random.pick(depth > 0 ? ["atom", "atom", "assign", "nest"] : ["atom", "assign"]);
      const body = way === "atom" ? [this.atom([...known, this.fresh()], isRecursive, binds)] : [];
      const usable = [...new Set([...known, ...variablesOf(body)])];
      const assignments = way === "assign" ? binds.map((name) => [name, this.operand(known)] as const) : [];
      const alternatives = way === "nest" ? [this.alternatives(known, binds, isRecursive, depth - 1)] : [];
      const isEmpty = body.length + assignments.length + alternatives.length === 0;
      const negated = random.chance(0.2) ? [this.atom(usable, false)] : [];
      const test: Condition = [this.operand(usable), random.pick(["<=", "!=", ">=", "=="]), this.operand(usable)];
      return { body, assignments, alternatives, negated, conditions: isEmpty || random.chance(0.2) ? [test] : [] };
    };
    return { binds, sides: random.some(2, 3, side) };
  }

  /** An atom that has each of the `required` variables, of which there is at most one. */
  private atom(variables: readonly Term[], isRecursive: boolean, required: readonly Term[] = []): Atom {
    const { random } = this;
    const predicate = isRecursive && random.chance(0.3) ? "reach" : random.pick(Object.keys(ARITIES));
    const arity = ARITIES[predicate] ?? 2;
    const terms = random.shuffled(
      random.some(arity, arity, (at) => required[at] ?? (random.chance(0.3) ? "_" : this.operand(variables))),
    );
    if (predicate === "row") return { predicate, terms: [...terms, "_"], columns: COLUMNS };
    return predicate === "reach" ? { predicate, terms } : this.named({ predicate, terms });
  }

  private named(positional: Atom): Atom {
    const { random } = this;
    return random.chance(0.5)
      ? positional
      : { ...positional, columns: COLUMNS.map((name) => random.pick([name, name.toUpperCase()])) };
  }

  private operand(variables: readonly Term[]): Term {
    return variables.length > 0 && this.random.chance(0.85) ? this.random.pick(variables) : this.random.pick(VALUES);
  }

  private fresh(): Term {
    return `V${this.names++}`;
  }
}
