import { hasAggregate, headAtoms } from "../analysis/formulas.js";
import type { Predicate } from "../analysis/program.js";
import type { Atom, Rule, Term } from "../analysis/rules.js";
import type { Span } from "../core/source.js";
import type { PlanLiteral } from "../plan/plan.js";
import { isPositive, positive, variablesIn } from "../plan/terms.js";
import type { Dictionary } from "../store/dictionary.js";
import { isNullId } from "../store/ids.js";
import type { Derivations } from "./derivations.js";
import { leaf, type Step } from "./explanation.js";
import { nearestInColumns, nearestInTest } from "./near-misses.js";
import { type Bindings, firstMatch, matchPartly, matchPartlyWithTotals, type PartialMatch } from "./partial-match.js";
import { standsForNull } from "./pattern.js";
import type { Ranking } from "./ranking/ranking.js";
import { isWorthTelling } from "./wording.js";

const NOTHING_KNOWN: Bindings = new Map();
/** Each look into a failing atom compiles joins, and the rules of a program may branch at every level. */
const MAX_ATOMS_FOLLOWED = 200;

/**
 * Explains why no fact fits a pattern: for each rule that could give one, how far its body matches and what fails, and
 * the same for each atom that fails.
 */
export class WhyNot {
  /** The texts of the atoms whose causes have been shown. */
  private readonly followed: Set<string> = new Set();
  /** The predicates on the way down from the question. */
  private readonly path: string[] = [];

  constructor(
    private readonly ranking: Ranking,
    private readonly derivations: Derivations,
    private readonly levels: number = Infinity,
    /** How the rules of a predicate that changes over time fail to give a pattern at any time. */
    private readonly attemptsOverTime?: (pattern: Atom) => number[],
  ) {}

  explain(pattern: Atom): number {
    const premises = this.causesOf(pattern);
    return this.derivations.add({ ...this.told("missing", positive(pattern), NOTHING_KNOWN), premises });
  }

  private causesOf(pattern: Atom): readonly number[] {
    const { fact } = this.told("missing", positive(pattern), NOTHING_KNOWN);
    if (this.followed.has(fact)) return [this.note("the cause is shown above")];
    this.followed.add(fact);
    return this.below(pattern.predicate, () => this.attemptsAt(pattern));
  }

  /** Looks into the rules of a predicate, one level further down. */
  below<Result>(predicate: string, look: () => Result): Result {
    this.path.push(predicate);
    const result = look();
    this.path.pop();
    return result;
  }

  private attemptsAt(pattern: Atom): number[] {
    const { predicate } = pattern;
    if (this.derivations.timed?.isTimed(predicate)) {
      const overTime = this.attemptsOverTime?.(pattern) ?? [];
      return overTime.length > 0 ? overTime : this.nearestTo(pattern);
    }
    const attempts = this.ranking.rulesFor(predicate).flatMap((rule) =>
      headAtoms(rule)
        .filter((head) => head.predicate === predicate)
        .map((head) => this.attempt(rule.span, this.fromHead(rule, head, pattern))),
    );
    const externals = this.ranking.run.program.strata.flatMap((stratum) => stratum.externals);
    for (const { span } of externals.filter(({ writes }) => writes.includes(predicate))) {
      attempts.push(this.attempt(span, [this.note("its result has no such row")]));
    }
    const { origins, scope } = this.ranking.run;
    const isRuled = this.ranking.rulesFor(predicate).length > 0;
    const nearest = isRuled && !origins.givenRows(predicate) ? [] : this.nearestTo(pattern);
    if (attempts.length > 0) return [...attempts, ...nearest];
    const isAsked = this.path.length === 1;
    if (!isAsked && nearest.length > 0) return nearest;
    if (!isAsked && scope.relation(predicate).count === 0) return [this.note(`${predicate} has no facts and no rules`)];
    return [this.note(`it is not given, and no rule derives ${predicate}`), ...nearest];
  }

  private nearestTo({ predicate, terms }: Atom): number[] {
    const { program, scope } = this.ranking.run;
    if (scope.relation(predicate).count === 0) return [];
    const wanted = terms.map((term) => (term.kind === "constant" ? scope.dictionary.encode(term.value) : undefined));
    const declared = program.predicates.get(predicate) as Predicate;
    return nearestInColumns(declared, wanted, scope, this.derivations.wording).map((text) => this.note(text));
  }

  /** Why no constraint is violated. */
  explainConsistency(): number {
    const { strata, constraints, rules: all } = this.ranking.run.program;
    const written = constraints.map(({ rule }) => all[rule]).sort((a, b) => a.id - b.id);
    const attempts = written.map((rule) => {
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
    const partial = stage ? matchPartlyWithTotals(rule, asked, scope, stage) : matchPartly(rule, asked, scope);
    const { matched, bindings, failing } = partial;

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
    const premises = this.obstacles(failing, partial);
    return [...steps, derivations.add({ ...this.told("failed", failing, bindings), premises })];
  }

  /** Why a body that matches does not give what was asked for. */
  private shortfall(head: Atom, bindings: Bindings): string {
    const { fact } = this.told("note", positive(head), bindings);
    const isGround = variablesIn(head.terms).every((name) => bindings.has(name));
    const isLost = isGround && !this.ranking.run.scope.relation(head.predicate).has(this.ground(head, bindings));
    return isLost ? `${fact} gave way to a better value` : `it gives ${fact} instead`;
  }

  /** Why a literal fails. For a negated atom, that is the derivation of a fact in its way. */
  obstacles(literal: PlanLiteral, partial: PartialMatch): readonly number[] {
    if (literal.kind === "atom") return this.behind(literal, partial);
    if (literal.kind !== "not") {
      const nearest = nearestInTest(partial, this.derivations.wording);
      return nearest === undefined ? [] : [this.note(nearest)];
    }
    if (this.derivations.timed?.isTimed(literal.predicate)) return [];
    const found = firstMatch(this.ranking.run.scope, [positive(literal)], partial.bindings);
    return found ? [this.derivations.derive(literal.predicate, this.ground(literal, found))] : [];
  }

  /** A recursion is not followed into itself: the rules that could start it are shown beside this one. */
  private behind(atom: Atom, { bindings, known }: PartialMatch): readonly number[] {
    const { predicate } = atom;
    const { scope } = this.ranking.run;
    const holdsAtOtherTimes =
      this.derivations.timed?.isTimed(predicate) && firstMatch(scope, [positive(atom)], bindings);
    if (holdsAtOtherTimes || this.path.includes(predicate)) return [];
    if (this.ranking.rulesFor(predicate).length > 0 && this.path.length >= this.levels) return [];
    if (this.followed.size >= MAX_ATOMS_FOLLOWED) return [this.note("ask about this atom to go further down")];
    // The values of the one match that is shown are beside the point if the atom fails whatever they are.
    const isOfOneMatch = variablesIn(atom.terms).some((name) => bindings.has(name) && !known.has(name));
    if (isOfOneMatch && !firstMatch(scope, [positive(atom)], known)) return [this.explain(this.filled(atom, known))];
    return this.causesOf(this.filled(atom, bindings));
  }

  private filled({ predicate, terms }: Atom, bindings: Bindings): Atom {
    const { dictionary } = this.ranking.run.scope;
    const fill = (term: Term): Term => {
      const id = term.kind === "variable" ? bindings.get(term.name) : undefined;
      return id === undefined ? term : { kind: "constant", value: dictionary.decode(id) };
    };
    return { predicate, terms: terms.map(fill) };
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
