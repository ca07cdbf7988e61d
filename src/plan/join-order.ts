import type { AtomLiteral } from "../analysis/rules.js";
import { keyColumnsOf, probesOf, type Step, StepList } from "./join-steps.js";
import type { PlanLiteral } from "./plan.js";
import type { IndexSearch, SearchLimits } from "./searches.js";
import { isPositive, nameOf, outputsOf } from "./terms.js";
import { UnplacedAtoms } from "./unplaced-atoms.js";

/** What the join planner knows about the data. */
export interface Sizes extends SearchLimits {
  rows(atom: AtomLiteral): number;
  /** How many rows agree with the known values in `keyColumns`, given the atoms that those values came from. */
  fanOut(atom: AtomLiteral, keyColumns: readonly number[], earlier: readonly AtomLiteral[]): number;
  /** The work of building the index that a probe needs: 0 if it is there. */
  setUpCost(atom: AtomLiteral, keyColumns: readonly number[]): number;
  /** The work of sorting its rows for a search among so many of them. `Infinity` if they are too few for that. */
  sortCost(atom: AtomLiteral, fanOut: number): number;
  /** Whether its rows are being retired, so that only a loop can tell which are left. */
  isVolatile(atom: AtomLiteral): boolean;
}

export interface JoinRequest {
  readonly body: readonly PlanLiteral[];
  /** The atom whose rows the outermost loop scans. Without one, the join starts with a probe. */
  readonly driver?: AtomLiteral;
  readonly driverRows?: number;
  /** Whether the search at this step can leave most of its rows unvisited. */
  readonly skipsRows?: (steps: readonly Step[], at: number) => boolean;
}

export interface JoinOrder {
  readonly steps: readonly Step[];
  /** An estimate, in rows visited. */
  readonly cost: number;
}

/** Each atom that grew drives a join as long as the body. Beyond this many, one pass over all the rows costs less. */
export const MAX_DELTAS: number = 32;

/** Trying one more order costs about as much as visiting this many rows. */
export const COST_OF_A_TRY: number = 50_000;
const MAX_TRIES = 60;
// One step of a binary search costs about as much as visiting this many rows.
const SEARCH_COST = 3;
// Below this many rows a key, choosing the shorter list saves less than the second index costs.
const INTERSECT_FAN_OUT = 12;
// Each choice between two orders doubles the code that follows it.
const MAX_CHOICES = 2;

/** Orders a body greedily by estimated size, and then tries other orders while the join looks costly. */
export function orderJoin(request: JoinRequest, sizes: Sizes): JoinOrder {
  const greedy = follow(request, sizes, []);
  let best = greedy;
  let tries = 0;
  const explore = (from: Followed, depth: number): void => {
    for (let at = depth; at < from.order.length - 1; at++) {
      for (const atom of from.order.slice(at + 1)) {
        if (++tries > Math.min(MAX_TRIES, best.cost / COST_OF_A_TRY)) return;
        const other = follow(request, sizes, [...from.order.slice(0, at), atom]);
        if (other.cost < best.cost) best = other;
        if (from.order.length <= 4) explore(other, at + 1);
      }
    }
  };
  if (greedy.order.length <= 12) explore(greedy, 0);
  return best;
}

interface Followed extends JoinOrder {
  readonly order: readonly AtomLiteral[];
}

/** Places the atoms of `prefix`, and then always the atom that leaves the fewest matches. */
function follow(request: JoinRequest, sizes: Sizes, prefix: readonly AtomLiteral[]): Followed {
  const { body, driver } = request;
  const list = new StepList(body);
  const left = new UnplacedAtoms(body.filter(isPositive), list.bound);
  const placed: AtomLiteral[] = [];
  const place = (atoms: readonly AtomLiteral[]): void => {
    for (const atom of atoms) left.delete(atom);
    placed.push(...atoms);
  };
  let matches = 1;
  let cost = 0;
  if (driver) {
    cost = request.driverRows ?? sizes.rows(driver);
    const constants = keyColumnsOf(driver, new Set());
    matches = constants.length > 0 ? (cost * sizes.fanOut(driver, constants, [])) / (sizes.rows(driver) || 1) : cost;
    list.scan(driver);
    place([driver]);
  }
  const fanOutOf = (atom: AtomLiteral): number => sizes.fanOut(atom, keyColumnsOf(atom, list.bound), placed);
  const searchIn = (atom: AtomLiteral, fanOut: number): IndexSearch | undefined => {
    const pays = list.hasFormulas && sizes.sortCost(atom, fanOut) <= matches * fanOut;
    return pays && keyColumnsOf(atom, list.bound).length < atom.terms.length ? list.searchOf(atom, sizes) : undefined;
  };
  const narrowedFanOutOf = (atom: AtomLiteral): number => {
    const fanOut = fanOutOf(atom);
    return rowsFound(searchIn(atom, fanOut), fanOut);
  };
  let lastSearch: { at: number; costBefore: number } | undefined;

  for (let choices = 0; left.size > 0; ) {
    list.placeReady();
    if (list.hasFormulas) left.forgetMeasures();
    const wanted = prefix[placed.length - (driver ? 1 : 0)];
    const atom = left.has(wanted) ? wanted : left.leastBy(narrowedFanOutOf);
    const fanOut = fanOutOf(atom);
    const search = searchIn(atom, fanOut);
    if (search) {
      cost += sizes.sortCost(atom, fanOut) + matches * SEARCH_COST * Math.log2(fanOut + 2);
      lastSearch = { at: list.steps.length, costBefore: cost };
      matches *= rowsFound(search, fanOut);
      cost += matches;
      list.probe(atom, search);
      place([atom]);
      continue;
    }
    const meeting = fanOut >= INTERSECT_FAN_OUT ? atomsMeeting(atom, left, list.bound, sizes) : [];
    const mayChoose = fanOut >= INTERSECT_FAN_OUT && meeting.length < 2 && choices < MAX_CHOICES;
    const rival = mayChoose ? rivalOf(atom, left, list.bound, matches * fanOut, sizes) : undefined;
    if (rival) {
      const [first, second] = probesOf(atom, rival, list.bound);
      const found = matches * fanOut * sizes.fanOut(rival, second.keyColumns, placed);
      cost += 2 * matches + (matches * fanOut) / 2 + found;
      cost += sizes.setUpCost(atom, first.keyColumns) + sizes.setUpCost(rival, second.keyColumns);
      matches = found;
      list.probeEither(atom, rival);
      place([atom, rival]);
      choices++;
      continue;
    }
    const atoms = meeting.length > 1 ? meeting : [atom];
    const shortest = Math.min(...atoms.map(fanOutOf));
    for (const each of atoms) cost += matches + sizes.setUpCost(each, keyColumnsOf(each, list.bound));
    cost += matches * shortest * atoms.length;
    matches *= shortest / atoms.length;
    if (atoms.length > 1) list.intersect(atoms);
    else list.probe(atom);
    place(atoms);
  }
  const steps = list.finish();
  if (lastSearch && request.skipsRows?.(steps, lastSearch.at)) cost = lastSearch.costBefore;
  return { steps, cost, order: driver ? placed.slice(1) : placed };
}

/** A guess: one bound leaves a share of the rows, and a window far fewer. */
function rowsFound(search: IndexSearch | undefined, fanOut: number): number {
  if (!search) return fanOut;
  if (search.equalities.length > 0) return Math.min(fanOut, 2);
  if (search.bounds.length > 1) return Math.min(fanOut, Math.sqrt(fanOut));
  return search.secondBounds.length > 0 ? Math.min(fanOut, 4 * Math.sqrt(fanOut)) : fanOut / 3;
}

/** The atoms that close a cycle with this one: each lacks only the same variable, and has a bound one to start from. */
function atomsMeeting(atom: AtomLiteral, left: UnplacedAtoms, bound: ReadonlySet<string>, sizes: Sizes): AtomLiteral[] {
  const missingFrom = (candidate: AtomLiteral): string | undefined => {
    const names = candidate.terms.flatMap((term) => nameOf(term) ?? []);
    const free = names.filter((name) => !bound.has(name));
    return free.length === 1 && names.length > 1 && !sizes.isVolatile(candidate) ? free[0] : undefined;
  };
  const missing = missingFrom(atom);
  return missing === undefined ? [] : left.neighboursOf(atom).filter((other) => missingFrom(other) === missing);
}

/**
 * An atom that shares a free variable with this one and also has a bound one to start from, if its indexes cost less
 * than the `work` that they can spare. With skewed keys, no fixed order of the two is right for every key.
 */
function rivalOf(
  atom: AtomLiteral,
  left: UnplacedAtoms,
  bound: ReadonlySet<string>,
  work: number,
  sizes: Sizes,
): AtomLiteral | undefined {
  const isKeyed = (candidate: AtomLiteral): boolean => outputsOf(candidate).some((name) => bound.has(name));
  if (!isKeyed(atom)) return undefined;
  return left.neighboursOf(atom).find((other) => {
    if (other === atom || !isKeyed(other)) return false;
    return probesOf(other, atom, bound).reduce((sum, p) => sum + sizes.setUpCost(p.atom, p.keyColumns), 0) < work / 4;
  });
}
