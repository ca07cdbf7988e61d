import { type ColumnType, NUMBER_TYPES, randomColumnType } from "./columns.js";
import type { Size } from "./data.js";
import {
  type Aggregate,
  type Atom,
  atom,
  type Comparison,
  type Condition,
  call,
  type Expression,
  type Program,
  type Rule,
  type Term,
} from "./program.js";
import { Random } from "./random.js";
import { holds } from "./values.js";

const ORDERS: readonly Comparison[] = ["<", "<=", ">", ">="];
const MIRRORED: Partial<Record<Comparison, Comparison>> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

/**
 * A program that joins on ranges, windows and computed keys over one type of column, and always stops. Some of these
 * programs raise an error, and others would if an expression were evaluated before the match is certain.
 */
export function valueProgram(seed: number, size: Size = "tiny"): Program {
  return new ValueWriter(new Random(seed), size).program();
}

/** A rule's body while it is written. It joins `T` of one source with `U` of another, and `K` and `J` are their keys. */
interface Body {
  body: Atom[];
  negated: Atom[];
  assignments: [Term, Expression][];
  conditions: Condition[];
}

class ValueWriter {
  private readonly type: ColumnType;
  private readonly values: readonly Term[];
  private readonly facts: Atom[] = [];
  private readonly rules: Rule[] = [];
  /** The finished predicates whose columns are a key and a value. */
  private readonly sources = ["a", "b"];

  constructor(
    private readonly random: Random,
    private readonly size: Size,
  ) {
    this.type = randomColumnType(random);
    this.values = this.valuesOf(this.type);
  }

  program(): Program {
    const { random, values, facts } = this;
    const keys = this.valuesOf(randomColumnType(random)).slice(0, random.between(1, 4));
    // The two sides of a join may hold different types of number.
    const numberTypes: ColumnType[] = Object.values(NUMBER_TYPES);
    const differs = numberTypes.includes(this.type) && random.chance(0.2);
    const others = differs ? this.valuesOf(random.pick(numberTypes)) : values;
    const some = (make: () => Atom) =>
      facts.push(...random.some(Math.ceil(values.length / 2), values.length + 2, make));
    some(() => atom("a", random.pick(keys), random.pick(values)));
    some(() => atom("b", random.pick(keys), random.pick(others)));
    some(() => {
      const low = random.below(others.length);
      return atom("band", others[low], others[Math.min(low + random.below(5), others.length - 1)]);
    });
    const comparable = values.filter((value) => holds([value, "<", values[0]], {}) !== undefined);
    facts.push(atom("good", values[0]), ...comparable.filter(() => random.chance(0.7)).map((x) => atom("good", x)));
    facts.push(...values.filter((x) => !comparable.includes(x) || x === values[1]).map((x) => atom("bad", x)));

    const outputs = random.some(1, 3, (at) => `p${at}`);
    for (const name of outputs) random.pick([this.join, this.join, this.aggregation, this.recursion]).call(this, name);
    return { facts: random.shuffled(facts), rules: random.shuffled(this.rules), outputs };
  }

  private valuesOf(type: ColumnType): Term[] {
    const [least, most] = this.size === "tiny" ? [3, 10] : [30, 90];
    return this.random.some(least, most, type.value);
  }

  private join(name: string): void {
    const { random } = this;
    const body = this.body(random.pick(this.sources));
    const named = body.assignments.map(([variable]) => variable);
    if (random.chance(0.25)) {
      const [kept, absent] = random.shuffled(["T", "U"]);
      body.assignments.push(["N", this.type.shifted(kept, random)]);
      if (random.chance(0.3)) body.negated.push(atom(random.pick(this.sources), "_", "N"));
      this.add(atom(name, absent, "N"), body);
    } else if (random.chance(0.5)) this.add(atom(name, "T", "U", ...named.slice(0, 1)), body);
    else {
      this.add(atom(name, "K", random.pick(["T", "U"])), body);
      this.sources.push(name);
    }
  }

  /** Among these are the latest value before, and the first one after, another. */
  private aggregation(name: string): void {
    const { random, type } = this;
    const body = this.body(random.pick(this.sources));
    const names: Aggregate["name"][] = ["mmin", "mmax", "mmin", "mmax", "mcount", type.isSummable ? "msum" : "mmax"];
    const [grouped, other] = random.shuffled(["T", "U"]);
    const aggregates = random.some(1, random.pick([1, 1, 1, 2]), (at): Aggregate => {
      const value = random.chance(0.8) ? other : grouped;
      const name = random.pick(names);
      const computes = name !== "mcount" && random.chance(0.2);
      return { result: `A${at}`, name, value: computes ? type.shifted(value, random) : value };
    });
    const group = random.pick([[grouped], [grouped], ["K", grouped], ["K"], []]);
    this.add(atom(name, ...group, ...aggregates.map(({ result }) => result)), body, aggregates);
  }

  /** It only passes on values that a source holds, so it stops. */
  private recursion(name: string): void {
    const { random } = this;
    const start = this.emptyBody(atom(random.pick(this.sources), "K", "T"));
    if (random.chance(0.7)) start.conditions.push(["T", random.pick(["==", "<=", ">="] as const), this.constant()]);
    this.add(atom(name, "K", "T"), start);
    this.add(atom(name, "K", "U"), this.body(name, random.chance(0.15) ? name : undefined));
    this.sources.push(name);
  }

  private body(left: string, right = this.random.pick(this.sources)): Body {
    const { random } = this;
    const body = this.emptyBody(atom(left, "K", "T"));
    if (random.chance(0.2)) {
      body.body.push(atom("band", "U", "V"));
      body.conditions.push([this.near("U"), random.pick(["<", "<="] as const), this.near("T")]);
      body.conditions.push([this.near("T"), random.pick(["<", "<="] as const), this.near("V")]);
    } else {
      body.body.push(atom(right, random.pick(["K", "K", "J", "_"]), "U"));
      for (let count = random.pick([1, 1, 1, 2]); count > 0; count--) body.conditions.push(...this.link());
    }
    if (random.chance(0.2)) body.conditions.push([this.near(random.pick(["T", "U"])), this.order(), this.constant()]);
    if (random.chance(0.2)) this.divide(body);
    for (const variable of ["T", "U"]) {
      if (random.chance(0.25)) body.body.push(atom("good", variable));
      else if (random.chance(0.2)) body.negated.push(atom("bad", variable));
    }
    if (random.chance(0.1)) {
      body.body.push(atom(random.pick(this.sources), "K", "W"));
      body.conditions.push([this.near("W"), this.order(), this.near(random.pick(["T", "U"]))]);
    }
    body.conditions = body.conditions.map((condition) => this.reworded(condition, body));
    return body;
  }

  /** Conditions that relate `T` and `U`. */
  private link(): Condition[] {
    const { random, type } = this;
    const [x, y] = random.shuffled(["T", "U"]);
    const [below, above] = [random.pick(["<", "<="] as const), random.pick([">", ">="] as const)];
    const key = type.key(random);
    const links: Condition[][] = [
      [[this.near(x), below, this.near(y)]],
      [[x, below, y]],
      [
        [x, above, this.near(y)],
        [x, below, type.shifted(y, random)],
      ],
      [[key(x), "==", key(y)]],
      [[this.near(x), "==", type.shifted(y, random)]],
      [[x, random.pick(["=", "==", "!="] as const), this.near(y)]],
    ];
    if (type.distance) {
      const [distance, bound] = [type.distance.of(x, y), random.pick(type.distance.bounds)];
      links.push([[call("math:abs", distance), below, bound]], [[distance, random.pick(["==", above]), bound]]);
      links.push([
        [x, above, y],
        [distance, below, bound],
      ]);
    }
    return random.pick(links);
  }

  /** Divides by a distance, and mostly keeps out the matches for which that is zero. */
  private divide({ assignments, conditions }: Body): void {
    const { random, type } = this;
    if (!type.distance) return;
    const other = random.pick(["U", this.constant()]);
    const divisor = type.distance.of("T", other);
    assignments.push(["Q", [random.pick(["6", "6.0"]), "/", divisor]]);
    if (random.chance(0.6)) conditions.push(["Q", this.order(), random.pick(["0", "3", "-2.5"])]);
    if (random.chance(0.9)) conditions.push(random.chance(0.5) ? [divisor, "!=", "0"] : ["T", this.order(), other]);
  }

  /** The same condition, perhaps the other way round and with a name for a computed side. */
  private reworded([left, test, right]: Condition, { assignments }: Body): Condition {
    const named = (side: Expression) => {
      if (typeof side === "string" || !this.random.chance(0.25)) return side;
      assignments.push([`D${assignments.length}`, side]);
      return `D${assignments.length - 1}`;
    };
    if (test === "=") return [left, test, right];
    return this.random.chance(0.5)
      ? [named(left), test, named(right)]
      : [named(right), MIRRORED[test] ?? test, named(left)];
  }

  private add(head: Atom, { body, conditions, ...rest }: Body, aggregates?: Aggregate[]): void {
    const { random } = this;
    this.rules.push({
      heads: [head],
      body: random.shuffled(body),
      conditions: random.shuffled(conditions),
      ...rest,
      aggregates,
    });
  }

  private emptyBody(first: Atom): Body {
    return { body: [first], negated: [], assignments: [], conditions: [] };
  }

  private near(variable: Term): Expression {
    return this.random.chance(0.35) ? this.type.shifted(variable, this.random) : variable;
  }

  private order(): Comparison {
    return this.random.pick(ORDERS);
  }

  private constant(): Term {
    return this.random.pick(this.values);
  }
}
