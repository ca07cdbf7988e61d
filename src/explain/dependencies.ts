import { headAtoms } from "../analysis/formulas.js";
import type { CheckedProgram } from "../analysis/program.js";
import { append } from "../core/lists.js";
import { isAtom } from "../plan/terms.js";

/** The predicates whose facts can show in explanations of some: all that they, a constraint or an equality depend on. */
export function predicatesBehind(program: CheckedProgram, explained: readonly string[]): string[] {
  const kept = new Set([...explained, ...program.constraints.map(({ matches }) => matches.predicate)]);
  const reads = new Map<string, (readonly string[])[]>();
  for (const rule of program.rules) {
    const read = rule.body.filter(isAtom).map((atom) => atom.predicate);
    if (rule.head.kind !== "atoms") for (const name of read) kept.add(name);
    for (const { predicate } of headAtoms(rule)) append(reads, predicate, read);
  }
  for (const external of program.strata.flatMap(({ externals }) => externals)) {
    for (const name of external.writes) append(reads, name, external.reads);
  }
  for (const name of kept) for (const read of reads.get(name)?.flat() ?? []) kept.add(read);
  return [...kept];
}
