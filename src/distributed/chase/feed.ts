import { append } from "../../core/lists.js";
import type { Effect, PlanRule, PlanStratum } from "../../plan/plan.js";
import { isPositive } from "../../plan/terms.js";
import type { Matches } from "../sql/matches.js";
import { cellsOf, matchesAmong, receiverOf } from "./inference.js";
import type { Cursor, Relation } from "./relation.js";
import type { Catalogue } from "./workspace.js";

/** One effect of a rule, and how much of each of the body's relations it has seen. */
export class Feed {
  /** By the positions of the positive atoms in the body. */
  private readonly cursors: Map<number, { readonly relation: Relation; readonly cursor: Cursor }> = new Map();
  private hasRun: boolean = false;

  constructor(
    readonly rule: PlanRule,
    private readonly effect: Effect,
    private readonly stratum: PlanStratum,
    private readonly catalogue: Catalogue,
  ) {
    for (const [position, literal] of rule.body.entries()) {
      if (!isPositive(literal)) continue;
      const relation = catalogue.relations.get(literal.predicate);
      this.cursors.set(position, { relation, cursor: relation.openCursor() });
    }
  }

  /** The matches that it has not given yet, each once: a delta, with old rows before it and all rows after it. */
  takeMatches(): Matches[] {
    const { rule, catalogue, cursors } = this;
    const readFrom = (start: number): Matches | undefined =>
      matchesAmong(rule, catalogue, (relation, position) => {
        const cursor = cursors.get(position)?.cursor;
        if (!cursor || position > start) return relation.all();
        return position === start ? relation.delta(cursor) : relation.old(cursor);
      });
    const versions = this.hasRun ? [...cursors.keys()].map(readFrom) : [readFrom(-1)];
    for (const { relation, cursor } of cursors.values()) cursor.seen = relation.lastSerial;
    this.hasRun = true;
    return versions.filter((matches) => matches !== undefined);
  }

  /** The query for the effect's rows. There is none if the types of the variables leave no row. */
  rowsOf(matches: Matches): string[] {
    const cells = cellsOf(matches, this.effect, this.stratum);
    const { types } = this.catalogue.relations.get(receiverOf(this.effect) as string);
    return types && !matches.isBarren ? [matches.select(cells, types)] : [];
  }

  restart(): void {
    this.hasRun = false;
  }
}

/** The feeds of some rules of a stratum, by the relation that takes their rows. */
export function feedsOf(rules: readonly PlanRule[], stratum: PlanStratum, catalogue: Catalogue): Map<string, Feed[]> {
  const feeds = new Map<string, Feed[]>();
  for (const rule of rules) {
    for (const effect of rule.effects) {
      const receiver = receiverOf(effect);
      if (receiver !== undefined) append(feeds, receiver, new Feed(rule, effect, stratum, catalogue));
    }
  }
  return feeds;
}

export interface Batch {
  readonly matches: readonly Matches[];
  readonly queries: readonly string[];
}

/** What some feeds have to give since they were last asked. */
export function takeBatch(feeds: readonly Feed[]): Batch {
  const taken = feeds.flatMap((feed) => feed.takeMatches().map((matches) => ({ feed, matches })));
  return {
    matches: taken.map(({ matches }) => matches),
    queries: taken.flatMap(({ feed, matches }) => feed.rowsOf(matches)),
  };
}
