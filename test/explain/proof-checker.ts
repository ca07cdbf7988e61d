import {
  type Atom,
  factText,
  isNull,
  isVariable,
  type Program,
  type Rule,
  type Term,
  variablesOf,
} from "../oracle/program.js";
import { type Binding, canonical, compute, holds, total } from "../oracle/values.js";

/** Checks derivations against a program, by their text alone. It shares no code with what it checks. */

export interface ProofStep {
  readonly kind: string;
  readonly fact: string;
  readonly premises: readonly number[];
  readonly rule?: { readonly place?: string };
}

/** Stands for the predicate of a step such as `z1 = 3`. */
const EQUALS = "=";

export function parseFact(text: string): Atom {
  if (text.includes(" = ")) return { predicate: EQUALS, terms: text.split(" = ") };
  const [, predicate, terms] = /^(\w+)(?:\((.*)\))?$/.exec(text) as RegExpExecArray;
  return { predicate, terms: terms?.split(",") ?? [] };
}

/** What is wrong with the steps, which must include one for each of the `final` facts. */
export function faultsOf(program: Program, steps: readonly ProofStep[], final: readonly number[]): string[] {
  const isFact = (position: number) => ["given", "derived"].includes(steps[position].kind);
  const atoms = steps.map(({ fact }, position) => (isFact(position) ? parseFact(fact) : undefined)) as Atom[];
  const model = final.map((position) => atoms[position]);
  const given = new Set(program.facts.map((fact) => factText({ ...fact, terms: fact.terms.map(canonical) })));
  const depths = new Map<Atom, number>();
  const faults: string[] = [];

  steps.forEach(({ kind, fact, premises, rule }, position) => {
    if (kind === "note") faults.push(`a step rests on "${fact}"`);
    if (!isFact(position)) return;
    if (premises.some((premise) => premise >= position)) faults.push(`${fact} comes before a premise`);
    const used = premises.filter(isFact).map((premise) => atoms[premise]);
    depths.set(atoms[position], kind === "given" ? 0 : 1 + Math.max(0, ...used.map((atom) => depths.get(atom) ?? NaN)));
    if ((kind === "given") !== given.has(`${fact}.`)) faults.push(`${fact} is wrongly told as ${kind}`);
    if (kind === "given") return;
    const written = program.rules[Number(rule?.place?.split(":")[1]) - program.facts.length - 1];
    if (!isInstance(written, atoms[position], used, model)) faults.push(`${fact} does not follow by ${rule?.place}`);
  });

  // If no match of any rule offers a shortcut, every depth is the least.
  const byText = new Map(model.map((atom) => [factText(atom), atom]));
  const extremes = program.rules.filter(({ aggregates }) => aggregates?.some(({ name }) => /^mm/.test(name)));
  const isOutdone = (head: string) =>
    !byText.has(head) && extremes.some(({ heads }) => head.startsWith(`${heads[0].predicate}(`));
  for (const rule of program.rules.filter(({ aggregates }) => !aggregates?.length)) {
    for (const { binding, used } of matches(rule, model, model)) {
      if (!variablesOf(rule.heads).every((name) => name in binding)) continue;
      const offered = 1 + Math.max(0, ...used.map((atom) => depths.get(atom) as number));
      for (const head of rule.heads.map((atom) => factText(ground(atom, binding)))) {
        if (!isOutdone(head) && !((depths.get(byText.get(head) as Atom) as number) <= offered))
          faults.push(`${head} follows at depth ${offered}`);
      }
    }
  }
  return faults;
}

function isInstance(rule: Rule, fact: Atom, premises: readonly Atom[], model: readonly Atom[]): boolean {
  if (rule.equates && fact.predicate !== EQUALS) return isSubstitution(fact, premises);
  const heads = rule.equates ? [{ predicate: EQUALS, terms: rule.equates }] : rule.heads;
  const concludes = (binding: Binding) =>
    heads.some((head) => {
      const extended = unify(head, fact, binding);
      return extended && Object.keys(extended).every((name) => name in binding || isNull(extended[name]));
    });
  if (rule.aggregates?.length) return isTotal(rule, fact, premises, model);
  return matches(rule, premises, model).some(
    ({ binding, used }) => concludes(binding) && premises.every((atom) => used.includes(atom)),
  );
}

/** Whether the matches among the premises add up to the fact's totals, and those pass the rule's tests of them. */
function isTotal(rule: Rule, fact: Atom, premises: readonly Atom[], model: readonly Atom[]): boolean {
  const { aggregates = [], conditions = [] } = rule;
  const isResult = (term: unknown) => aggregates.some(({ result }) => result === term);
  const tests = conditions.filter(([left]) => isResult(left));
  const body = { ...rule, conditions: conditions.filter((condition) => !tests.includes(condition)) };
  const group = variablesOf(rule.heads).filter((name) => !isResult(name));
  const wanted = unify(rule.heads[0], fact, {}) ?? {};
  const members = matches(body, premises, model)
    .map(({ binding }) => binding)
    .filter((one) => group.every((name) => one[name] === wanted[name]));
  if (members.length === 0) return false;
  const totals = Object.fromEntries(aggregates.map((aggregate) => [aggregate.result, total(aggregate, members)]));
  return (
    Object.entries(totals).every(([name, value]) => (wanted[name] ?? value) === value) &&
    tests.every((test) => holds(test, { ...members[0], ...totals }))
  );
}

function isSubstitution(fact: Atom, [before, ...equalities]: readonly Atom[]): boolean {
  const isEqual = (a: Term, b: Term) => equalities.some(({ terms }) => terms.includes(a) && terms.includes(b));
  return (
    before.predicate === fact.predicate &&
    equalities.every(({ predicate }) => predicate === EQUALS) &&
    before.terms.every((term, at) => term === fact.terms[at] || isEqual(term, fact.terms[at]))
  );
}

/** The matches of a body in some facts. Negated atoms are judged by the whole model. */
function matches(rule: Rule, facts: readonly Atom[], model: readonly Atom[]) {
  let found = [{ binding: {} as Binding, used: [] as Atom[] }];
  for (const atom of rule.body) {
    const candidates = facts.filter(({ predicate }) => predicate === atom.predicate);
    found = found.flatMap(({ binding, used }) =>
      candidates.flatMap((fact) => {
        const extended = unify(atom, fact, binding);
        return extended ? { binding: extended, used: [...used, fact] } : [];
      }),
    );
  }
  for (const [name, value] of rule.assignments ?? [])
    for (const { binding } of found) binding[name] = compute(value, binding);
  return found.filter(
    ({ binding }) =>
      (rule.conditions ?? []).every((condition) => holds(condition, binding)) &&
      !rule.negated?.some((atom) => model.some((fact) => unify(atom, fact, binding))),
  );
}

function unify(atom: Atom, fact: Atom, binding: Binding): Binding | undefined {
  if (atom.predicate !== fact.predicate) return undefined;
  let extended = binding;
  for (const [at, term] of atom.terms.entries()) {
    if (term === "_") continue;
    if (isVariable(term) && !(term in extended)) extended = { ...extended, [term]: fact.terms[at] };
    if (compute(term, extended) !== fact.terms[at]) return undefined;
  }
  return extended;
}

function ground({ predicate, terms }: Atom, binding: Binding): Atom {
  return { predicate, terms: terms.map((term) => compute(term, binding)) };
}
