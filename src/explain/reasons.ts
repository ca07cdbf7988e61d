import type { ExternalRule, Term } from "../analysis/rules.js";
import { listed } from "../analysis/wording.js";
import { counted } from "../core/counts.js";
import type { Span } from "../core/source.js";
import { TextMap } from "../core/text-map.js";
import { compareValues } from "../core/value.js";
import type { AggregateName } from "../functions/definition.js";
import { findAggregate } from "../functions/table.js";
import { Convergence } from "./convergence.js";
import { leaf, type Source, type Step } from "./explanation.js";
import { Leaves } from "./leaves.js";
import type { PremiseFinder } from "./premise-finder.js";
import type { Match, Matcher } from "./ranking/matcher.js";
import type { Fact } from "./ranking/merges.js";
import type { RankedStage } from "./ranking/ranked-stage.js";
import type { Ranking } from "./ranking/ranking.js";
import { IMPLIED_EQUALITIES } from "./ranking/stage.js";
import type { View } from "./view.js";
import { isWorthTelling, type Wording } from "./wording.js";

/** A fact with a derivation of its own, or a finished leaf. */
export type Premise = Fact | Step;

/** The last step of a fact's derivation. */
export interface Reason {
  /** The rule. A given fact has none. */
  readonly span?: Span;
  /** The rules of the contributions, where several share a total. */
  readonly feeders?: readonly Span[];
  readonly head?: readonly Term[];
  readonly origin?: Source;
  readonly premises: readonly Premise[];
}

const UNRETRACED = leaf("note", "values that held only for a while during the run");
const IMPLIED = leaf("note", "both were made from values that are equal");

/** Rebuilds the premises of a fact from its depth: they are a match of one of its rules that is shallow enough. */
export class Reasons {
  private readonly leaves: Leaves;
  private readonly convergence: Convergence | undefined;

  constructor(
    private readonly ranking: Ranking,
    private readonly wording: Wording,
    private readonly findPremises: PremiseFinder,
    private readonly view: View,
  ) {
    this.leaves = new Leaves(wording);
    this.convergence = view.showsFinalValues ? new Convergence(ranking.run) : undefined;
  }

  of(fact: Fact): Reason {
    const stage = this.ranking.ownerOf(fact.layers);
    return stage ? this.inStage(stage, fact, this.convergence?.isFinal(fact)) : this.given(fact.layers.rows.name, fact);
  }

  /**
   * The premises of a match, in the order of the body. A row of totals stands for its contributions. Those of a
   * `converged` fact are the final ones, among which the fact itself may be.
   */
  ofMatch(stage: RankedStage, matcher: Matcher, match: Match, converged?: boolean): Reason {
    const { rule, variables, atoms } = matcher;
    const { ids, rows } = (converged && this.convergence?.withFinalValues(matcher, match)) || match;
    const premises: Premise[] = [];
    let behindHelper: Reason | undefined;
    let atom = 0;
    for (const literal of rule.body) {
      if (literal.kind === "atom") {
        const { layers, rise } = atoms[atom];
        const fact = { layers, row: rows[atom++] };
        behindHelper = rise === 0 ? this.inStage(stage, fact, converged) : undefined;
        const isPart = this.ranking.run.program.predicates.get(literal.predicate)?.isPartOfBody;
        const behind = isPart ? this.of(fact) : behindHelper;
        if (behind) for (const premise of behind.premises) premises.push(premise);
        else premises.push(fact);
      } else if (isWorthTelling(literal)) {
        premises.push(this.leaves.ofLiteral(literal, variables, ids));
      }
    }
    if (behindHelper && rule.isCopy) return behindHelper;
    const effect = rule.effects.at(0);
    const head = effect?.kind === "insert" ? effect.atom.terms : undefined;
    return { span: this.ranking.run.program.rules[rule.origin].span, feeders: behindHelper?.feeders, head, premises };
  }

  /** The contributions to a row of totals, and then each total. */
  ofTotals(stage: RankedStage, { layers, row }: Fact, converged?: boolean): Reason {
    const finder = stage.contributionsTo(layers.rows.name);
    const { totals, recursive } = finder.aggregation;
    const ids = layers.idsOf(row);
    const depth = recursive && !converged ? layers.depthOf(row) : Number.POSITIVE_INFINITY;
    const { contributions, values } = finder.tally(ids, depth);
    const { shown, rest } = this.abridged(contributions, values[0], totals[0].aggregate);
    const parts = shown.map(({ feeder, match }) => this.ofMatch(stage, feeder.matcher, match, converged));
    if (parts.length === 1 && contributions[0].feeder.matcher.rule.isCopy) return parts[0];
    const premises = parts.length === 1 ? [...parts[0].premises] : withoutRepeatedLeaves(parts);
    if (rest) premises.push(rest);
    for (let at = 0; at < totals.length; at++) {
      premises.push(this.leaves.ofTotal(totals[at].aggregate, ids[totals[at].column], values[at]));
    }
    const span = parts.at(-1)?.span ?? this.ranking.run.program.rules[finder.aggregation.origin].span;
    return { span, feeders: this.view.namesEveryRule ? parts.flatMap((part) => part.span ?? []) : undefined, premises };
  }

  /** The greatest contributions, and a note on the others. Where `given` has not a value for each, the first ones. */
  private abridged<Contribution>(
    all: readonly Contribution[],
    given: readonly number[],
    aggregate: AggregateName,
  ): { readonly shown: readonly Contribution[]; readonly rest?: Step } {
    const { maxContributions = Infinity } = this.view;
    if (all.length <= maxContributions) return { shown: all };
    const { dictionary } = this.ranking.run.scope;
    const values = given.length === all.length ? given.map((id) => dictionary.decode(id)) : [];
    const order = [...all.keys()];
    if (values.length > 0) order.sort((a, b) => compareValues(values[b], values[a]));
    const others = order.splice(maxContributions);
    let text = `and ${counted(others.length, "more contribution")}`;
    const sum = aggregate === "msum" && values.length > 0 ? findAggregate(aggregate)?.start() : undefined;
    for (const at of sum ? others : []) sum?.add(values[at]);
    const total = sum?.result();
    if (total !== undefined) text += `, together ${this.wording.value(dictionary.encode(total))}`;
    return { shown: order.map((at) => all[at]), rest: { ...leaf("note", text), remark: "--all lists each" } };
  }

  private inStage(stage: RankedStage, fact: Fact, converged?: boolean): Reason {
    const { layers, row } = fact;
    const { name } = layers.rows;
    const { program, origins } = this.ranking.run;
    if (stage.stage.aggregations.has(name)) return this.ofTotals(stage, fact, converged);
    const predicate = stage.helpers.get(name)?.of ?? name;
    const holdsGiven = (stage.stage.candidates.get(predicate) ?? predicate) === name;
    if (holdsGiven && row < (origins.givenRows(predicate)?.count ?? 0)) return this.given(predicate, fact);
    if (name === IMPLIED_EQUALITIES) return { span: this.equalityRule(stage, name), premises: [IMPLIED] };

    const depth = layers.depthOf(row);
    const matchers = stage.matchersFor(name);
    for (const matcher of matchers) {
      const match = matcher.best(layers.idsOf(row), depth);
      if (match) return this.ofMatch(stage, matcher, match, converged);
    }
    const rewriting = stage.merges?.rewritingOf(fact);
    if (rewriting) {
      const equality = rewriting.equalities[0].layers.rows.name;
      const span = this.equalityRule(stage, equality);
      return { span, premises: [rewriting.from, ...rewriting.equalities] };
    }
    const arrival = stage.arrivals.findLast(
      (one) => one.predicate === name && one.depth === depth && one.firstRow <= row,
    );
    if (arrival) return this.external(arrival.rule, predicate, fact, stage);
    return matchers.length > 0
      ? { span: program.rules[matchers[0].rule.origin].span, premises: [UNRETRACED] }
      : this.given(predicate, fact);
  }

  private given(predicate: string, { layers, row }: Fact): Reason {
    const { origins, scope } = this.ranking.run;
    return { origin: origins.sourceOf(predicate, row, layers.idsOf(row), scope.dictionary), premises: [] };
  }

  private equalityRule(stage: RankedStage, relation: string): Span {
    return this.ranking.run.program.rules[stage.equalityRuleOf(relation) as number].span;
  }

  private external(rule: ExternalRule, predicate: string, { layers, row }: Fact, stage: RankedStage): Reason {
    const { dictionary } = this.ranking.run.scope;
    const values = layers.idsOf(row).map((id) => dictionary.decode(id));
    const finder = (rule.feature === "sql" && this.view.findJoinedRows) || this.findPremises;
    const found = finder(rule, { predicate, values })?.map((premise) => {
      const read = stage.layersOf(premise.predicate);
      return { layers: read, row: read.find(premise.values.map((value) => dictionary.encode(value))) };
    });
    const isShallower = (premise: Fact): boolean =>
      premise.row >= 0 && premise.layers.depthOf(premise.row) < layers.depthOf(row);
    if (found?.every(isShallower)) return { span: rule.span, premises: found };
    const read = rule.reads.length > 0 ? `the facts of ${listed(rule.reads)}` : "no other fact";
    return { span: rule.span, premises: [leaf("note", `it is computed from ${read}`)] };
  }
}

/** Contributions often share a condition. Shared facts need no care here, since each has only one step. */
function withoutRepeatedLeaves(parts: readonly Reason[]): Premise[] {
  const told = new TextMap<true>();
  const isNew = (premise: Premise): boolean => "layers" in premise || told.size < told.set(premise.fact, true).size;
  return parts.flatMap(({ premises }) => premises.filter(isNew));
}
