import { type Atom, atom, type Term } from "./program.js";
import type { Random } from "./random.js";

/** How the values of a program are spelled. Each kind is stored in a way of its own. */
const SPELLINGS = {
  small: (at: number) => `${at}`,
  signed: (at: number) => `${at % 2 === 0 ? at / 2 : -(at + 1) / 2}`,
  scattered: (at: number) => `${at * 1009}`,
  // These lie on both sides of a power of two, where integers may stop being their own ids.
  wide: (at: number) => `${2 ** (29 + (at % 3)) - 2 + Math.floor(at / 3)}`,
  numbers: (at: number) => `${Math.floor(at / 3)}${["", ".0", ".5"][at % 3]}`,
  strings: (at: number) => `"n${at}"`,
  mixed: (at: number) => (at % 2 === 0 ? `${at}` : `"n${at}"`),
};

export type ValueKind = keyof typeof SPELLINGS;
export type Size = "tiny" | "medium";

export interface Domain {
  readonly kind: ValueKind;
  readonly values: readonly Term[];
  /** A fact's values lie in one run of this many, which keeps closures dense but small. */
  readonly cluster: number;
}

export const VALUE_KINDS = Object.keys(SPELLINGS) as ValueKind[];

export function randomDomain(random: Random, size: Size, kinds: readonly ValueKind[]): Domain {
  const kind = random.pick(kinds);
  const cluster = size === "tiny" ? random.between(3, 7) : random.pick([8, 16, 40, 50]);
  const count = size === "tiny" ? cluster : cluster * random.between(1, Math.floor(2500 / cluster ** 2) + 1);
  return { kind, cluster, values: Array.from({ length: count }, (_, at) => SPELLINGS[kind](at)) };
}

export function randomFacts(random: Random, { values, cluster }: Domain, predicate: string, arity: number): Atom[] {
  const most = arity < 2 ? values.length ** arity : values.length * random.pick([1, 2, 3, 3, Math.ceil(cluster / 3)]);
  return random.some(Math.ceil(most / 2), most, () => {
    const start = cluster * random.below(values.length / cluster);
    return atom(predicate, ...random.some(arity, arity, () => values[start + random.below(cluster)]));
  });
}
