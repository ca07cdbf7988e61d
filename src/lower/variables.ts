import type { AtomLiteral } from "../analysis/rules.js";
import { NOTHING } from "../core/types.js";
import type { UnboxedType } from "../ir/expressions.js";
import { isParameterAtom } from "../plan/join-steps.js";
import { nameOf } from "../plan/terms.js";
import type { ColumnProfile, DataCatalog } from "./catalog.js";
import type { Variables } from "./expressions.js";

interface Defined {
  readonly profile: ColumnProfile;
  readonly computed?: { readonly type?: UnboxedType };
}

/** The variables of a pipeline while it is lowered. */
export class PipelineVariables implements Variables {
  readonly ownFunctions: ReadonlySet<string>;
  private readonly defined: Map<string, Defined> = new Map();
  private loops: number = 0;
  private innermost: Set<string> = new Set();

  /** `atoms` are the positive atoms of the body. */
  constructor(
    private readonly atoms: readonly AtomLiteral[],
    private readonly catalog: DataCatalog,
  ) {
    this.ownFunctions = catalog.ownFunctions;
  }

  /** A column is looked at only when a formula reads it. */
  profileOf(name: string): ColumnProfile {
    const defined = this.defined.get(name);
    if (defined) return defined.profile;
    for (const atom of this.atoms) {
      const column = atom.terms.findIndex((term) => nameOf(term) === name);
      const profile = column < 0 || isParameterAtom(atom) ? undefined : this.catalog.column(atom.predicate, column);
      if (profile && profile.type !== NOTHING) return profile;
    }
    return { type: NOTHING };
  }

  computed(name: string): Defined["computed"] {
    return this.defined.get(name)?.computed;
  }

  readonly isInnermost = (name: string): boolean => this.innermost.has(name);

  get isInInnerLoop(): boolean {
    return this.loops > 1;
  }

  enterLoop(binds: readonly string[]): void {
    this.loops++;
    this.innermost = new Set(binds);
  }

  define(name: string, defined: Defined, isInnermost: boolean): void {
    this.defined.set(name, defined);
    if (isInnermost) this.innermost.add(name);
  }
}
