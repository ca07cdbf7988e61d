import type { Stamp } from "../analysis/temporal/model.js";
import { append } from "../core/lists.js";
import type { Helper } from "../plan/helpers.js";
import type { Aggregation, PlanRule } from "../plan/plan.js";
import { addInterval, subtract } from "./times.js";

/** Why a fact holds on an interval. Without one, the state before it merely went on. */
export type Cause =
  /** An operator on one atom needs no `values`. A rule `isRepeated` if it is applied to its own result on and on. */
  | {
      readonly kind: "rule";
      readonly rule: PlanRule;
      readonly values?: ReadonlyMap<string, number>;
      readonly isRepeated?: boolean;
    }
  | { readonly kind: "stamp"; readonly stamp: Stamp; readonly source: string; readonly row: number }
  | {
      readonly kind: "total";
      readonly origin: number;
      readonly totals: Aggregation["totals"];
      readonly matches: readonly Episode[];
    }
  /** It is part of the solution of a whole recursion at that time. */
  | { readonly kind: "solved"; readonly origin: number };

/** An interval on which a fact came to hold for one reason. */
export interface Episode {
  readonly name: string;
  readonly ids: Int32Array;
  start: number;
  end: number;
  /** Premises are found among the episodes with a lower one, so no fact is explained by itself. */
  readonly serial: number;
  readonly cause: Cause | undefined;
}

interface Chronicle {
  covered: number[];
  /** They do not overlap, and are sorted when they are first read. */
  readonly episodes: Episode[];
  isSorted: boolean;
}

/** Remembers what first gave each fact each of its instants. Only a run that is to be explained has one. */
export class Trace {
  private serial: number = 0;
  private readonly chronicles: Map<string, Chronicle> = new Map();
  /** By relation, since the matches that feed a total are gathered anew in each round. */
  private readonly matches: Map<string, Episode[]> = new Map();
  private readonly all: Episode[] = [];

  constructor(readonly helpers: ReadonlyMap<string, Helper>) {}

  /** Facts that compete for a minimum, and triggers before a gate, are told as those that they become. */
  nameOf(relation: string): string {
    const { role, of = relation } = this.helpers.get(relation) ?? {};
    return role === "candidates" || role === "offers" ? of : relation;
  }

  record(relation: string, ids: Int32Array, start: number, end: number, cause: Cause | undefined): void {
    if (this.helpers.get(relation)?.role === "matches") {
      append(this.matches, relation, this.episode(relation, ids, start, end, cause));
      return;
    }
    const name = this.nameOf(relation);
    const chronicle = this.chronicles.get(`${name} ${ids}`) ?? { covered: [], episodes: [], isSorted: true };
    this.chronicles.set(`${name} ${ids}`, chronicle);
    const fresh = subtract([start, end], chronicle.covered);
    for (let at = 0; at < fresh.length; at += 2)
      chronicle.episodes.push(this.episode(name, ids, fresh[at], fresh[at + 1], cause));
    chronicle.isSorted = false;
    addInterval(chronicle.covered, start, end);
  }

  episode(name: string, ids: Int32Array, start: number, end: number, cause: Cause | undefined): Episode {
    const episode = { name, ids: ids.slice(), start, end, serial: this.serial++, cause };
    this.all.push(episode);
    return episode;
  }

  /** The episodes of a fact that overlap an interval, in the order of time. */
  episodesOf(relation: string, ids: ArrayLike<number>, start: number, end: number): Episode[] {
    const chronicle = this.chronicles.get(`${this.nameOf(relation)} ${Array.from(ids)}`);
    if (!chronicle) return [];
    const { episodes } = chronicle;
    if (!chronicle.isSorted) episodes.sort((a, b) => a.start - b.start || 0);
    chronicle.isSorted = true;
    let [first, last] = [0, episodes.length];
    while (first < last) {
      const middle = (first + last) >> 1;
      if (episodes[middle].end <= start) first = middle + 1;
      else last = middle;
    }
    while (last < episodes.length && episodes[last].start < end) last++;
    return episodes.slice(first, last);
  }

  matchesIn(relation: string): readonly Episode[] {
    return this.matches.get(relation) ?? [];
  }

  forgetMatches(relation: string): void {
    this.matches.delete(relation);
  }

  rescale(change: (times: readonly number[]) => number[]): void {
    for (const episode of this.all) [episode.start, episode.end] = change([episode.start, episode.end]);
    for (const chronicle of this.chronicles.values()) chronicle.covered = change(chronicle.covered);
  }
}
