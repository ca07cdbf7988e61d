import type { Term } from "../../analysis/rules.js";
import { VadalogError } from "../../core/diagnostic.js";
import { compareValues } from "../../core/value.js";
import { Query } from "../../exec/join/query.js";
import type { Scope } from "../../exec/scope.js";
import type { PlanLiteral } from "../../plan/plan.js";
import { boundBy, distinct, isPositive, positive, variable, variablesIn } from "../../plan/terms.js";
import { Relation } from "../../store/relation.js";
import { independentParts } from "./independent-parts.js";
import type { Layers } from "./layers.js";
import { narrowedQuery, SCANS_BEFORE_INDEXING } from "./narrowed.js";
import { type Ids, Reader } from "./reader.js";
import type { ReplayStage, StageRule } from "./stage.js";

/** After this many questions that no index can answer, finding all the matches once is cheaper than scanning on. */
const QUESTIONS_BEFORE_TABLING = 64;
/** A choice among more matches than this is worth remembering. */
const MATCHES_WORTH_REMEMBERING = 32;

export interface Match {
  /** The values of the matcher's `variables`. */
  readonly ids: Ids;
  /** For each positive atom of the body, the row that it matched. */
  readonly rows: readonly number[];
  /** The depth of what the match concludes. */
  readonly depth: number;
}

/** What a matcher needs to know of the stage that its rule is in. */
export interface Surroundings {
  readonly scope: Scope;
  readonly helpers: ReplayStage["helpers"];
  /** Every fact that a derivation may pass through. */
  layersOf(relation: string): Layers;
}

/** Runs a rule backwards: from values for some terms of its head to the matches of its body. */
export class Matcher {
  /** Those of the head's terms come first. */
  readonly variables: readonly string[];
  /** The positive atoms of the body. `rise` is what one adds to the depth of its row: nothing for a helper. */
  readonly atoms: readonly { readonly layers: Layers; readonly reader: Reader; readonly rise: number }[];
  private readonly parameters: readonly string[];
  private readonly args: Int32Array;
  private readonly head: Reader;
  private readonly body: readonly PlanLiteral[];
  private readonly leastDepth: number;
  /** Set if the body is a cross product, whose parts are then matched one by one. */
  private readonly parts: readonly Matcher[] | undefined;
  private readonly remembered: Map<string, Match | undefined> = new Map();
  private matchesSeen: number = 0;
  private scansLeft: number = SCANS_BEFORE_INDEXING;
  private query: Query;
  private questionsLeft: number;

  constructor(
    readonly rule: StageRule,
    head: readonly Term[],
    private readonly surroundings: Surroundings,
    isPart: boolean = false,
  ) {
    const { scope, helpers } = surroundings;
    this.body = [...rule.body, ...rule.guards];
    this.parameters = distinct(variablesIn(head));
    this.variables = distinct([...this.parameters, ...boundBy(this.body)]);
    this.args = new Int32Array(this.parameters.length);
    this.head = this.readerOf(head);
    this.atoms = rule.body.filter(isPositive).map((atom) => ({
      layers: surroundings.layersOf(atom.predicate),
      reader: this.readerOf(atom.terms),
      rise: helpers.has(atom.predicate) ? 0 : 1,
    }));
    this.leastDepth = rule.isCopy ? 0 : 1;
    this.query = new Query(scope, this.body, this.parameters, this.variables);
    const matched = boundBy(this.body.filter(isPositive));
    const isComputed = !isPart && this.parameters.some((name) => !matched.has(name));
    this.questionsLeft = isComputed ? QUESTIONS_BEFORE_TABLING : Number.POSITIVE_INFINITY;
    this.parts = isComputed || isPart ? undefined : this.split();
  }

  readerOf(terms: readonly Term[]): Reader {
    return new Reader(terms, this.variables, this.surroundings.scope);
  }

  /** The matches that give the head these values at no more than this depth. */
  all(values: ArrayLike<number>, depth: number): Match[] {
    const matches: Match[] = [];
    this.visit(values, (ids) => {
      const match = this.matchOf(ids, depth);
      if (match) matches.push(match);
    });
    return matches;
  }

  /** The first of them in the order of `compare`. */
  best(values: ArrayLike<number>, depth: number, accepts?: (ids: Ids) => boolean): Match | undefined {
    if (this.parts && !accepts) return this.bestOfParts(this.parts, values, depth);
    let best: Match | undefined;
    this.visit(values, (ids) => {
      this.matchesSeen++;
      const match = this.matchOf(ids, best?.depth ?? depth);
      if (match && accepts?.(ids) !== false && (!best || this.compare(match, best) < 0)) best = match;
    });
    return best;
  }

  /** By depth and then by value, so that a choice depends neither on the order of rows nor on the plan of a join. */
  private compare(a: Match, b: Match): number {
    return a.depth - b.depth || this.compareValues(a, b);
  }

  compareValues(a: Match, b: Match): number {
    const { dictionary } = this.surroundings.scope;
    for (let slot = 0; slot < a.ids.length; slot++) {
      if (a.ids[slot] !== b.ids[slot])
        return compareValues(dictionary.decode(a.ids[slot]), dictionary.decode(b.ids[slot]));
    }
    return 0;
  }

  private split(): Matcher[] | undefined {
    const { rule, parameters } = this;
    const parts = independentParts(this.body, parameters);
    const open = parts.filter(({ isOpen }) => isOpen);
    if (open.length <= 1 && open.every((part) => part.parameters.length === parameters.length)) return undefined;
    return parts.map((part) => {
      const [body, guards] = [rule.body, rule.guards].map((some) => some.filter((one) => part.literals.has(one)));
      return new Matcher({ ...rule, body, guards }, part.parameters.map(variable), this.surroundings, true);
    });
  }

  private bestOfParts(parts: readonly Matcher[], values: Ids, depth: number): Match | undefined {
    const ids = new Int32Array(this.variables.length);
    if (!this.head.unify(values, ids)) return undefined;
    for (const part of parts) {
      const match = part.bestAsPart(part.parameters.map((name) => ids[this.variables.indexOf(name)]));
      if (!match) return undefined;
      for (const [slot, name] of part.variables.entries()) ids[this.variables.indexOf(name)] = match.ids[slot];
    }
    return this.matchOf(ids, depth);
  }

  private bestAsPart(values: readonly number[]): Match | undefined {
    const key = values.join();
    if (this.remembered.has(key)) return this.remembered.get(key);
    const seenBefore = this.matchesSeen;
    try {
      const match = this.best(values, Number.POSITIVE_INFINITY);
      if (this.matchesSeen - seenBefore > MATCHES_WORTH_REMEMBERING) this.remembered.set(key, match);
      return match;
    } catch (cause) {
      // The run would have met the same failing expression, unless another part has no match.
      if (cause instanceof VadalogError) return undefined;
      throw cause;
    }
  }

  private visit(values: ArrayLike<number>, visitor: (ids: Int32Array) => undefined): void {
    if (!this.head.unify(values, this.args)) return;
    if (this.questionsLeft-- === 0) this.query = this.tabled();
    (this.narrowed() ?? this.query).run(this.args, visitor);
  }

  private narrowed(): Query | undefined {
    if (this.scansLeft === 0) return undefined;
    const { body, parameters, args, variables } = this;
    const query = narrowedQuery(this.surroundings.scope, { body, parameters, args, wanted: variables });
    this.scansLeft = query ? this.scansLeft - 1 : 0;
    return query;
  }

  /** Undefined if the match is deeper than `limit`. */
  private matchOf(found: Int32Array, limit: number): Match | undefined {
    let depth = this.leastDepth;
    const rows = new Array<number>(this.atoms.length);
    for (let at = 0; at < rows.length; at++) {
      const { layers, reader, rise } = this.atoms[at];
      rows[at] = reader.rowIn(layers, found);
      depth = Math.max(depth, layers.depthOf(rows[at]) + rise);
      if (depth > limit) return undefined;
    }
    const ids = new Array<number>(found.length);
    for (let slot = 0; slot < ids.length; slot++) ids[slot] = found[slot];
    return { ids, rows, depth };
  }

  private tabled(): Query {
    const { scope } = this.surroundings;
    const matches = new Relation("matches#", this.variables.length);
    new Query(scope, this.body, [], this.variables).run(this.args, (ids): undefined => {
      matches.key.set(ids);
      matches.append();
    });
    const atom = positive({ predicate: matches.name, terms: this.variables.map(variable) });
    return new Query({ ...scope, relation: () => matches }, [atom], this.parameters, this.variables);
  }
}
