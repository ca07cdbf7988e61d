/** Programs as data, for the generators and the naive evaluator. Nothing in this folder imports from src/. */

/** A value or a variable, spelled as in a program: `7`, `1.0`, `"a"`, `2024-02-29`, `X`, `_`. Nulls are spelled `z1`, `z2`, …. */
export type Term = string;
export type Expression =
  | Term
  | readonly [Expression, "+" | "-" | "*" | "/", Expression]
  | { readonly call: string; readonly args: readonly Expression[] };
/** `=` compares where an atom binds the variable on its left. */
export type Comparison = "<" | "<=" | ">" | ">=" | "==" | "=" | "!=";
export type Condition = readonly [Expression, Comparison, Expression];

export interface Atom {
  readonly predicate: string;
  readonly terms: readonly Term[];
  /** It is written with these names for its columns, and without those that have `_`. */
  readonly columns?: readonly string[];
  /** When a fact holds, such as `[1,3)`. The naive evaluator knows no time, and is given one instant's facts. */
  readonly during?: string;
}

export interface Aggregate {
  readonly result: Term;
  readonly name: "msum" | "mcount" | "mmin" | "mmax";
  readonly value: Expression;
  readonly contributor?: Term;
}

export interface Alternatives {
  readonly sides: readonly Body[];
  /** The variables that each side gives a value, and that are used outside the brackets. */
  readonly binds: readonly Term[];
}

export interface Body {
  readonly body: readonly Atom[];
  /** Each may read what the atoms and the alternatives before it bind. */
  readonly alternatives?: readonly Alternatives[];
  readonly negated?: readonly Atom[];
  readonly assignments?: readonly (readonly [Term, Expression])[];
  readonly conditions?: readonly Condition[];
  readonly dom?: boolean;
}

/** A head variable that nothing binds is existential. A rule with no head is an equality rule or a constraint. */
export interface Rule extends Body {
  readonly heads: readonly Atom[];
  readonly aggregates?: readonly Aggregate[];
  /** For an existential variable, a Skolem function that names it after the head's other variables. */
  readonly skolems?: Readonly<Record<Term, string>>;
  readonly equates?: readonly [Term, Term];
}

export interface Program {
  readonly facts: readonly Atom[];
  readonly rules: readonly Rule[];
  readonly outputs: readonly string[];
}

export const atom = (predicate: string, ...terms: Term[]): Atom => ({ predicate, terms });
export const call = (name: string, ...args: Expression[]): Expression => ({ call: name, args });
export const isVariable = (term: Term) => term[0] === "_" || (term[0] >= "A" && term[0] <= "Z");
export const isNull = (term: Term) => term[0] === "z";

/** The named variables, each once. */
export function variablesOf(atoms: readonly Atom[]): Term[] {
  return [...new Set(atoms.flatMap(({ terms }) => terms.filter((term) => isVariable(term) && term !== "_")))];
}

export function programText({ facts, rules, outputs }: Program): string {
  const annotations = outputs.map((name) => `@output("${name}").`);
  return `${[...facts.map(factText), ...rules.map(ruleText), ...annotations].join("\n")}\n`;
}

/** A fact as `vadalog run` prints it. */
export function factText(fact: Atom): string {
  return `${atomText(fact)}${fact.during ? `@${fact.during}` : ""}.`;
}

function ruleText(rule: Rule): string {
  const head = rule.equates?.join(" = ") ?? (rule.heads.map(atomText).join(", ") || "#F");
  const frontier = variablesOf(rule.heads).filter((name) => variablesOf(rule.body).includes(name));
  const skolems = Object.entries(rule.skolems ?? {}).map(([name, skolem]) => `${name} = #${skolem}(${frontier})`);
  return `${head} :- ${[...itemTexts(rule, skolems), ...(rule.aggregates ?? []).map(aggregateText)].join(", ")}.`;
}

function itemTexts(items: Body, skolems: readonly string[] = []): string[] {
  const sideText = (side: Body) => itemTexts(side).join(", ");
  return [
    // What reads a variable stands before what binds it.
    ...(items.alternatives ?? []).map(({ sides }) => `(${sides.map(sideText).join(" ; ")})`).reverse(),
    ...items.body.map(atomText),
    ...(items.dom ? ["dom(*)"] : []),
    ...skolems,
    ...(items.negated ?? []).map((negated) => `not ${atomText(negated)}`),
    ...(items.assignments ?? []).map(([name, value]) => `${name} = ${expressionText(value)}`),
    ...(items.conditions ?? []).map(
      ([left, test, right]) => `${expressionText(left)} ${test} ${expressionText(right)}`,
    ),
  ];
}

function atomText({ predicate, terms, columns }: Atom): string {
  const fields = columns && terms.flatMap((term, at) => (term === "_" ? [] : `"${columns[at]}": ${term}`));
  if (fields) return `${predicate}{${fields.reverse().join(", ")}}`;
  return terms.length > 0 ? `${predicate}(${terms})` : predicate;
}

function expressionText(expression: Expression): string {
  if (typeof expression === "string") return expression;
  if ("call" in expression) return `${expression.call}(${expression.args.map(expressionText)})`;
  const [left, operator, right] = expression;
  return `(${expressionText(left)} ${operator} ${expressionText(right)})`;
}

function aggregateText({ result, name, value, contributor }: Aggregate): string {
  if (contributor === undefined) return `${result} = ${name}(${expressionText(value)})`;
  return `${result} = ${name}(${name === "mcount" ? "" : `${expressionText(value)},`}<${contributor}>)`;
}
