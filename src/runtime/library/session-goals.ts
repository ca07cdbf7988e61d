import { headAtoms } from "../../analysis/formulas.js";
import type { CheckedProgram } from "../../analysis/program.js";
import { buildPlan, type Goals } from "../../plan/build.js";
import type { Plan } from "../../plan/plan.js";
import { isAtom } from "../../plan/terms.js";

/** Each new plan costs a whole evaluation, so after this many for one reason the next allows for every predicate. */
const MAX_REVISIONS = 3;

/** Predicates that a plan was made for. More can come. */
class GrowingSet {
  private revisions: number = 0;

  constructor(
    readonly names: Set<string>,
    private readonly all: readonly string[],
  ) {}

  revise(added: readonly string[]): void {
    for (const name of ++this.revisions > MAX_REVISIONS ? this.all : added) this.names.add(name);
  }
}

/**
 * What a session's plan must provide. At first that is the outputs and the predicates that no other stratum reads, so the
 * rest is optimised as in a run. It grows when one of the rest is read, or a derived predicate is given facts.
 */
export class SessionGoals {
  readonly whole: GrowingSet;
  /** Those that may have given facts. */
  readonly given: GrowingSet;
  private readonly all: readonly string[];

  constructor(
    private readonly program: CheckedProgram,
    hasFacts: (predicate: string) => boolean,
  ) {
    this.all = [...program.predicates.keys()];
    const derived = new Set(program.rules.flatMap(headAtoms).map(({ predicate }) => predicate));
    // A rule must make the same nulls under every plan, since the caller may hold their labels.
    const inventing = program.rules.filter(({ existentials }) => existentials.length > 0).flatMap(headAtoms);
    const whole = [...program.outputs, ...sinksOf(program), ...inventing.map(({ predicate }) => predicate)];
    this.whole = new GrowingSet(new Set(whole), this.all);
    this.given = new GrowingSet(new Set(this.all.filter((name) => !derived.has(name) || hasFacts(name))), this.all);
  }

  /** With these predicates whole too. */
  goals(read: readonly string[] = []): Goals {
    return { wanted: [...this.whole.names, ...read], keepsRelations: true };
  }

  /** The plan leaves room for facts of every predicate, though it is right only while those of `given` have any. */
  plan(): Plan {
    const plan = buildPlan(this.program, { ...this.goals(), given: [...this.given.names] });
    return { ...plan, given: new Set(this.all) };
  }
}

function sinksOf({ strata, rules }: CheckedProgram): string[] {
  const read = new Set(
    strata.flatMap(({ predicates, rules: ids }) => {
      const own = new Set(predicates);
      const atoms = ids.flatMap((id) => rules[id].body.filter(isAtom));
      return atoms.map(({ predicate }) => predicate).filter((name) => !own.has(name));
    }),
  );
  return strata.flatMap(({ predicates }) => (predicates.some((name) => read.has(name)) ? [] : predicates));
}
