import { declaredNamesOf, positionNamed } from "../analysis/column-names.js";
import type { CheckedProgram, Predicate } from "../analysis/program.js";
import { TextMap } from "../core/text-map.js";
import { compareSequences, type Value } from "../core/value.js";
import { distinct } from "../plan/terms.js";
import { parseValue } from "../syntax/parse.js";
import type { StoredStep } from "./chase-rows.js";
import { describerOf, negated } from "./descriptions.js";
import type { Step } from "./explanation.js";
import { unquoted } from "./wording.js";

const ATOM = /^([\p{L}_][\p{L}\p{M}\p{N}_:]*)\s*(?:\((.*)\)|\{(.*)\})?$/su;
const FIELD = /^("(?:[^"]|"")*"|[^":]+?)\s*:\s*(.*)$/s;
const SORTS_LAST: Value = { kind: "null", label: 0 };

/** Derivations from stored chase rows alone. A fact that the rows use and do not derive is given. */
export class StoredDerivations {
  readonly steps: Step[] = [];
  private readonly positions: TextMap<number> = new TextMap();

  /** Steps are added level by level, so that a fact which several runs derived gets its shallowest derivation. */
  constructor(
    stored: readonly StoredStep[],
    private readonly program: CheckedProgram,
  ) {
    // For each derived fact, the steps that have it as a premise.
    const waiting = new TextMap<StoredStep[]>();
    for (const { fact } of stored) waiting.set(fact, []);
    const missing = new Map<StoredStep, number>();
    for (const step of stored) {
      const awaited = distinct(step.premises).filter((premise) => waiting.has(premise));
      missing.set(step, awaited.length);
      for (const premise of awaited) waiting.get(premise)?.push(step);
    }
    const ready = stored.filter((step) => missing.get(step) === 0);
    const release = (fact: string): void => {
      for (const step of waiting.get(fact) ?? []) {
        missing.set(step, (missing.get(step) as number) - 1);
        if (missing.get(step) === 0) ready.push(step);
      }
    };
    let next = 0;
    const drain = (): void => {
      for (; next < ready.length; next++) {
        if (this.positions.has(ready[next].fact)) continue;
        this.add(ready[next].fact, ready[next]);
        release(ready[next].fact);
      }
    };
    drain();
    // Two runs may each have derived what the other was given. The earlier run's input is then the given one.
    for (const premise of stored.flatMap(({ premises }) => premises)) {
      if (this.positions.has(premise)) continue;
      this.add(premise);
      release(premise);
      drain();
    }
  }

  /** The predicates that have derived facts. */
  predicates(): string[] {
    return distinct(
      this.steps.flatMap(({ kind, fact }) => (kind === "derived" ? (splitAtom(fact)?.predicate ?? []) : [])),
    );
  }

  /** The steps of a predicate's facts, in the order in which facts are printed. */
  factsOf(predicate: string): number[] {
    const facts = this.steps.flatMap(({ fact }, position) => {
      const atom = fact.startsWith(predicate) ? splitAtom(fact) : undefined;
      return atom?.predicate === predicate
        ? { position, values: atom.args.map((arg) => parseValue(arg) ?? SORTS_LAST) }
        : [];
    });
    return facts.sort((a, b) => compareSequences(a.values, b.values)).map(({ position }) => position);
  }

  private add(fact: string, step?: StoredStep): number {
    const premises = step?.premises.map((premise) => this.positions.get(premise) ?? this.add(premise)) ?? [];
    const isNegated = fact.startsWith("not ");
    const plain = isNegated ? fact.slice("not ".length) : fact;
    const words = this.describe(plain, step?.rule ?? "");
    const verbalization = isNegated ? negated(plain, words) : (words ?? fact);
    this.positions.set(fact, this.steps.length);
    const rule = step && { text: step.rule };
    return this.steps.push({ kind: step ? "derived" : "given", fact, verbalization, premises, rule }) - 1;
  }

  private describe(fact: string, rule: string): string | undefined {
    const atom = splitAtom(fact);
    const predicate = atom && this.program.predicates.get(atom.predicate);
    if (!atom || !predicate?.model?.description) return undefined;
    const heads = splitAtCommas(rule.split(/:-|<-/)[0]) ?? [];
    const head = heads.map(splitAtom).find((one) => one?.predicate === predicate.name);
    return describerOf(
      predicate,
      head ? inPositions(head, predicate) : [],
    )?.(inPositions(atom, predicate).map(unquoted));
  }
}

interface AtomText {
  readonly predicate: string;
  readonly args: readonly string[];
  /** The column of each argument, if it is written with names. */
  readonly names?: readonly string[];
}

function inPositions({ args, names }: AtomText, predicate: Predicate): readonly string[] {
  if (!names) return args;
  const columns = declaredNamesOf(predicate);
  const positions = names.map((name) => positionNamed(columns, name));
  return columns.map((_, position) => args[positions.indexOf(position)] ?? "_");
}

function splitAtom(text: string): AtomText | undefined {
  const [, predicate, positional, named] = ATOM.exec(text) ?? [];
  const inner = positional ?? named;
  const args = inner ? splitAtCommas(inner) : [];
  if (!predicate || !args) return undefined;
  if (named === undefined) return { predicate, args };
  const fields = args.map((field) => FIELD.exec(field)?.slice(1) ?? [field, field]);
  return { predicate, args: fields.map(([, value]) => value), names: fields.map(([name]) => unquoted(name)) };
}

/** Splits at the commas outside strings and brackets. Undefined if a bracket closes that was never opened. */
function splitAtCommas(text: string): string[] | undefined {
  const parts: string[] = [];
  let start = 0;
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"[^"]*"|[,()[\]{}]/g)) {
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token) && --depth < 0) return undefined;
    if (token !== "," || depth > 0) continue;
    parts.push(text.slice(start, index).trim());
    start = index + 1;
  }
  return [...parts, text.slice(start).trim()];
}
