import { hasAggregate, headAtoms } from "../analysis/formulas.js";
import type { Atom, Rule } from "../analysis/rules.js";
import type { Span } from "../core/source.js";
import type { PlanLiteral } from "../plan/plan.js";
import { isPositive, positive, variablesIn } from "../plan/terms.js";
import type { Dictionary } from "../store/dictionary.js";
import { isNullId } from "../store/ids.js";
import type { Derivations } from "./derivations.js";
import { leaf, type Step } from "./explanation.js";
import { type Bindings, firstMatch, matchPartly, matchPartlyWithTotals } from "./partial-match.js";
import { standsForNull } from "./pattern.js";
import type { Ranking } from "./ranking/ranking.js";
import { isWorthTelling } from "./wording.js";

const NOTHING_KNOWN: Bindings = new Map();

/** Explains why no fact fits a pattern: for each rule that could give one, how far its body matches and what fails. */
export class WhyNot {
  constructor(
    private readonly ranking: Ranking,
    private readonly derivations: Derivations,
  ) {}

  explain(pattern: Atom): number {
    const { predicate } = pattern;
    const attempts = this.ranking.rulesFor(predicate).flatMap((rule) =>
      headAtoms(rule)
        .filter((head) => head.predicate === predicate)
        .map((head) => this.attempt(rule.span, this.fromHead(rule, head, pattern))),
    );
    const externals = this.ranking.run.program.strata.flatMap((stratum) => stratum.externals);
    for (const { span } of externals.filter(({ writes }) => writes.includes(predicate))) {
      attempts.push(this.attempt(span, [this.note("its result has no such row")]));
    }
    const premises = attempts.length > 0 ? attempts : [this.note(`it is not given, and no rule derives ${predicate}`)];
    return this.derivations.add({ ...this.told("missing", positive(pattern), NOTHING_KNOWN), premises });
  }

  /** Why no constraint is violated. */
  explainConsistency(): number {
    const constraints = this.ranking.run.program.rules.filter(({ head }) => head.kind === "false");
    const { strata } = this.ranking.run.program;
    const attempts = constraints.map((rule) => {
      const isTimed = strata.some(({ timed, rules }) => timed && rules.includes(rule.id));
      return this.attempt(
        rule.span,
        isTimed ? [this.note("its body holds at no instant")] : this.fromBody(rule, NOTHING_KNOWN),
      );
    });
    const premises =
      attempts.length > 0 ? attempts : [this.note("the program has no constraint, and no constants clash")];
    return this.derivations.add({ ...leaf("missing", "#F"), premises });
  }

  private attempt(span: Span, premises: readonly number[]): number {
    const rule = this.derivations.wording.rule(span);
    return this.derivations.add({ ...leaf("attempt", rule.text), rule, premises });
  }

  private note(text: string): number {
    return this.derivations.add(leaf("note", text));
  }

  private told(kind: Step["kind"], literal: PlanLiteral, bindings: Bindings): Step {
    return this.derivations.wording.literal(kind, literal, (name) => bindings.get(name));
  }

  private fromHead(rule: Rule, head: Atom, pattern: Atom): number[] {
    const asked = unify(head, pattern, this.ranking.run.scope.dictionary);
    if (!asked) return [this.note(`its head ${this.told("note", positive(head), NOTHING_KNOWN).fact} does not fit`)];
    for (const [name, id] of asked) {
      if (!rule.existentials.includes(name) || isNullId(id)) continue;
      return [this.note(`it gives ${name} a null, not ${this.derivations.wording.value(id)}`)];
    }
    return this.fromBody(rule, asked, head);
  }

  /** What matched, and then what failed. */
  private fromBody(rule: Rule, asked: Bindings, head?: Atom): number[] {
    const { ranking, derivations } = this;
    const { program, scope } = ranking.run;
    const stratum = hasAggregate(rule) ? program.strata.find(({ rules }) => rules.includes(rule.id)) : undefined;
    const stage = stratum && ranking.ranked(stratum);
    const { matched, bindings, failing } = stage
      ? matchPartlyWithTotals(rule, asked, scope, stage)
      : matchPartly(rule, asked, scope);

    const isTotals = (literal: PlanLiteral): boolean => isPositive(literal) && !!stage?.helpers.has(literal.predicate);
    // The contributions to a total take the place of the one match that led to it.
    const shown = matched.slice(Math.max(0, matched.findIndex(isTotals))).filter(isWorthTelling);
    const steps = shown.flatMap((literal) => {
      if (!stage || !isPositive(literal) || !isTotals(literal))
        return derivations.add(this.told("matched", literal, bindings));
      const layers = stage.layersOf(literal.predicate);
      const { premises } = derivations.reasons.ofTotals(stage, {
        layers,
        row: layers.find(this.ground(literal, bindings)),
      });
      return premises.map((premise) =>
        derivations.add({ ...derivations.wordsOf(premise), kind: "matched", premises: [] }),
      );
    });
    if (!failing) return [...steps, this.note(head ? this.shortfall(head, bindings) : "its body matches")];
    if (isTotals(failing)) return [...steps, this.note("its group has no total")];
    const premises = this.obstacles(failing, bindings);
    return [...steps, derivations.add({ ...this.told("failed", failing, bindings), premises })];
  }

  /** Why a body that matches does not give what was asked for. */
  private shortfall(head: Atom, bindings: Bindings): string {
    const { fact } = this.told("note", positive(head), bindings);
    const isGround = variablesIn(head.terms).every((name) => bindings.has(name));
    const isLost = isGround && !this.ranking.run.scope.relation(head.predicate).has(this.ground(head, bindings));
    return isLost ? `${fact} gave way to a better value` : `it gives ${fact} instead`;
  }

  /** For a negated atom that fails, the derivation of a fact that is in its way. */
  private obstacles(literal: PlanLiteral, bindings: Bindings): number[] {
    if (literal.kind !== "not") return [];
    const found = firstMatch(this.ranking.run.scope, [positive(literal)], bindings);
    return found ? [this.derivations.derive(literal.predicate, this.ground(literal, found))] : [];
  }

  private ground({ terms }: Atom, bindings: Bindings): number[] {
    const { dictionary } = this.ranking.run.scope;
    return terms.map((term) =>
      term.kind === "constant" ? dictionary.encode(term.value) : (bindings.get(term.name) as number),
    );
  }
}

/** The values that the pattern gives to the head's variables, or undefined if the two cannot be the same fact. */
export function unify(head: Atom, pattern: Atom, dictionary: Dictionary): Bindings | undefined {
  const bindings = new Map<string, number>();
  for (const [column, asked] of pattern.terms.entries()) {
    const term = head.terms[column];
    if (asked.kind === "variable") {
      if (term.kind === "constant" && standsForNull(asked.name)) return undefined;
      continue;
    }
    const id = dictionary.encode(asked.value);
    if (id !== (term.kind === "constant" ? dictionary.encode(term.value) : (bindings.get(term.name) ?? id)))
      return undefined;
    if (term.kind === "variable") bindings.set(term.name, id);
  }
  return bindings;
}
