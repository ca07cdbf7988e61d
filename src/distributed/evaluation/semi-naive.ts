import { append } from "../../core/lists.js";
import type { Effect, PlanRule, PlanStratum } from "../../plan/plan.js";
import { isPositive } from "../../plan/terms.js";
import type { Matches } from "../sql/matches.js";
import type { SparkSchema } from "./database.js";
import { cellsOf, matchesAmong, tableOf } from "./effects.js";
import type { ReadPosition, SparkRelation } from "./relation.js";

/** One effect of a rule, and how much of each of the body's relations it has seen. */
export class SemiNaiveRule {
  /** By the positions of the positive atoms in the body. */
  private readonly cursors: Map<number, { readonly relation: SparkRelation; readonly cursor: ReadPosition }> =
    new Map();
  private hasRun: boolean = false;

  constructor(
    readonly rule: PlanRule,
    private readonly effect: Effect,
    private readonly stratum: PlanStratum,
    private readonly schema: SparkSchema,
  ) {
    for (const [position, literal] of rule.body.entries()) {
      if (!isPositive(literal)) continue;
      const relation = schema.relations.get(literal.predicate);
      this.cursors.set(position, { relation, cursor: relation.openCursor() });
    }
  }

  /** The matches that it has not given yet, each once: a delta, with old rows before it and all rows after it. */
  takeMatches(): Matches[] {
    const { rule, schema, cursors } = this;
    const readFrom = (start: number): Matches | undefined =>
      matchesAmong(rule, schema, (relation, position) => {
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
    const { types } = this.schema.relations.get(tableOf(this.effect) as string);
    return types && !matches.alwaysFails ? [matches.select(cells, types)] : [];
  }

  restart(): void {
    this.hasRun = false;
  }
}

/** Some rules of a stratum, once for each effect, by the relation that takes their rows. */
export function rulesByTarget(
  rules: readonly PlanRule[],
  stratum: PlanStratum,
  schema: SparkSchema,
): Map<string, SemiNaiveRule[]> {
  const writers = new Map<string, SemiNaiveRule[]>();
  for (const rule of rules) {
    for (const effect of rule.effects) {
      const target = tableOf(effect);
      if (target !== undefined) append(writers, target, new SemiNaiveRule(rule, effect, stratum, schema));
    }
  }
  return writers;
}

export interface NewMatches {
  readonly matches: readonly Matches[];
  readonly queries: readonly string[];
}

/** The matches that the rules have not given yet, and the queries for their rows. */
export function takeNewMatches(writers: readonly SemiNaiveRule[]): NewMatches {
  const taken = writers.flatMap((writer) => writer.takeMatches().map((matches) => ({ writer, matches })));
  return {
    matches: taken.map(({ matches }) => matches),
    queries: taken.flatMap(({ writer, matches }) => writer.rowsOf(matches)),
  };
}
