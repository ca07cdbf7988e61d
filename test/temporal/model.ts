// The meaning of temporal programs, by brute force. All ends are whole numbers, so a fact is known from its truth at
// each half step. Quantifiers look at finer steps, since an open range can lie between two half steps.

export interface Range {
  from: number;
  to: number;
  fromClosed: boolean;
  toClosed: boolean;
}

export type Truth = (time: number) => boolean;

export type Formula =
  | { op: "atom"; predicate: string; args: string[] }
  | { op: "<->" | "[-]" | "<+>" | "[+]" | "(s)"; range: Range; operand: Formula }
  | { op: "(c)"; operand: Formula }
  | { op: "<S>" | "<U>"; range: Range; left: Formula; right: Formula };

export interface Rule {
  head: { predicate: string; args: string[] };
  body: { negated: boolean; formula: Formula }[];
}

export interface Program {
  facts: { predicate: string; args: number[]; range: Range }[];
  /** In the order of evaluation. */
  strata: Rule[][];
}

export const DOMAIN = [1, 2];

export const contains = ({ from, to, fromClosed, toClosed }: Range, time: number) =>
  (fromClosed ? time >= from : time > from) && (toClosed ? time <= to : time < to);

export function steps(from: number, to: number, step: number) {
  const times: number[] = [];
  for (let time = from; time <= to; time += step) times.push(time);
  return times;
}

/** The half step that stands for a time. */
const sampleOf = (time: number) => (Number.isInteger(time) ? time : Math.floor(time) + 0.5);

/** `far` stands in for an infinite bound. */
export function applied(op: string, range: Range, left: Truth, right: Truth, far: number): Truth {
  const sign = ["<->", "[-]", "<S>"].includes(op) ? -1 : 1;
  const distances = steps(range.from, Math.min(range.to, far), 0.25).filter((distance) => contains(range, distance));
  const between = (time: number, distance: number) =>
    steps(0.125, distance - 0.125, 0.125).every((part) => left(time + sign * part));
  if (op === "(s)") return (time) => contains(range, time) && right(time);
  if (op === "(c)") return (time) => right(time) || right(time - 0.25) || right(time + 0.25);
  if (op[0] === "[") return (time) => distances.every((distance) => right(time + sign * distance));
  const needsLeft = op === "<S>" || op === "<U>";
  return (time) => distances.some((d) => right(time + sign * d) && (!needsLeft || between(time, d)));
}

/** For each fact, the half steps from 0 to `last` at which it holds. Nothing holds outside that window. */
export function evaluate({ facts, strata }: Program, last: number) {
  const samples = steps(0, last, 0.5);
  const known = new Map<string, Set<number>>();
  const add = (fact: string, truth: Truth) => {
    const times = known.get(fact) ?? new Set();
    const before = times.size;
    for (const time of samples) if (truth(time)) times.add(time);
    if (times.size > 0) known.set(fact, times);
    return times.size > before;
  };
  const truthOf = (formula: Formula, values: Record<string, number>): Truth => {
    if (formula.op === "atom") {
      const times = known.get(`${formula.predicate}(${formula.args.map((arg) => values[arg] ?? arg)})`);
      return (time) => times?.has(sampleOf(time)) ?? false;
    }
    const operands = "left" in formula ? [formula.left, formula.right] : [formula.operand];
    const [left, right = left] = operands.map((operand) => truthOf(operand, values));
    const range = "range" in formula ? formula.range : { from: 0, to: 0, fromClosed: true, toClosed: true };
    const times = new Set(samples.filter(applied(formula.op, range, left, right, last + range.from + 1)));
    return (time) => times.has(sampleOf(time));
  };

  for (const { predicate, args, range } of facts) add(`${predicate}(${args})`, (time) => contains(range, time));
  const assignments = DOMAIN.flatMap((X) => DOMAIN.map((Y): Record<string, number> => ({ X, Y })));
  for (const rules of strata) {
    for (let grew = true; grew; ) {
      grew = false;
      for (const { head, body } of rules) {
        for (const values of assignments) {
          const truths = body.map(({ formula }) => truthOf(formula, values));
          const holds: Truth = (time) => truths.every((truth, at) => truth(time) !== body[at].negated);
          grew = add(`${head.predicate}(${head.args.map((arg) => values[arg] ?? arg)})`, holds) || grew;
        }
      }
    }
  }
  return new Map([...known].map(([fact, times]) => [fact, [...times].sort((a, b) => a - b)]));
}

const numberIn = (text: string) => Number(text.replace("infty", "Infinity"));

/** The same from printed lines, for the half steps between two times. */
export function sampled(lines: string[], first: number, last: number) {
  const facts = new Map<string, number[]>();
  for (const line of lines) {
    const [, fact, open = "(", from = "-infty", to = "infty", close] =
      /^(.*?)(?:@(.)(.*),(.*)(.))?\.$/.exec(line) ?? [];
    const range = { from: numberIn(from), to: numberIn(to), fromClosed: open === "[", toClosed: close === "]" };
    const times = steps(first, last, 0.5).filter((time) => contains(range, time));
    if (times.length > 0) facts.set(fact, [...(facts.get(fact) ?? []), ...times]);
  }
  return facts;
}
