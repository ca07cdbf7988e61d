import type { Formula } from "../../analysis/rules.js";
import type { DateValue, Value } from "../../core/value.js";
import type { ShardAction } from "../../ir/statements.js";
import { ruleReads, termsOf } from "../../plan/access.js";
import { canFail, distinct, inputsOf, nodesOf } from "../../plan/terms.js";
import { Dictionary } from "../../store/dictionary.js";
import { FIRST_INTERNED } from "../../store/ids.js";
import { KeyMap } from "../../store/key-map.js";
import { allocateShared } from "../../store/memory.js";
import type { Rows } from "../../store/rows.js";
import type { Limits } from "../monitor.js";
import type { StoredScope } from "../scope.js";
import type { RuleStatistics } from "../statistics.js";
import type { Tuning } from "../tuning.js";
import type { Partition } from "./partition.js";

/** Enough of a dictionary for a helper to give the same ids to the same values. */
interface DictionaryCopy {
  readonly size: number;
  readonly values: readonly Value[];
  /** The place of each value, ascending. Without it, `values` is the whole dictionary. */
  readonly places?: readonly number[];
}

/** All that a helper thread needs to work on a stratum's shards. Its rows lie in shared memory. */
export interface Job {
  readonly id: number;
  readonly action: ShardAction;
  readonly partition: Partition;
  readonly inputs: ReadonlyMap<string, Rows>;
  /** One counter: the next shard that nobody has taken. */
  readonly claims: Int32Array;
  readonly dictionary: DictionaryCopy;
  readonly startedAt: DateValue;
  readonly tuning: Tuning;
  readonly helpers: StoredScope["helpers"];
  readonly limits: Pick<Limits, "maxFacts" | "maxMemoryBytes">;
}

export interface ShardReport {
  readonly job: number;
  readonly shard: number;
  /** Missing if the helper could not finish the shard, which the main thread then runs itself. */
  readonly result?: {
    readonly rows: readonly Rows[];
    /** The values in `rows` that the helper has interned itself, in the order of their ids there. */
    readonly newValues: readonly Value[];
    readonly statistics: readonly RuleStatistics[];
  };
}

export function formulasOf({ sharding }: ShardAction): Formula[] {
  return sharding.rules.flatMap((rule) => [...rule.body.flatMap(inputsOf), ...rule.effects.flatMap(termsOf)]);
}

export function sharedInputs(
  action: ShardAction,
  partition: Partition,
  scope: StoredScope,
): Pick<Job, "inputs" | "partition"> {
  const names = distinct(action.sharding.rules.flatMap(ruleReads)).filter((name) => !partition.slices.has(name));
  const slices = [...partition.slices].map(([name, dealt]) => [name, { ...dealt, ...share(dealt) }] as const);
  return {
    inputs: new Map(names.map((name) => [name, share(scope.relation(name))])),
    partition: { shards: partition.shards, slices: new Map(slices) },
  };
}

function share({ arity, count, data }: Rows): Rows {
  const copy = allocateShared(count * arity);
  copy.set(data.subarray(0, copy.length));
  return { arity, count, data: copy };
}

/** Rules that only match and compare ids need just their constants; any that compute need every value. */
export function copyDictionary(action: ShardAction, dictionary: Dictionary): DictionaryCopy {
  const formulas = formulasOf(action);
  const constants = nodesOf(formulas).flatMap((node) => (node.kind === "constant" ? [node.value] : []));
  const places = distinct(constants.map((value) => dictionary.encode(value) - FIRST_INTERNED));
  const computes =
    formulas.some(canFail) ||
    dictionary.hasTwins ||
    constants.some((value) => typeof value === "object") ||
    action.stratum.aggregations.some(({ totals }) => totals.some(({ aggregate }) => aggregate !== "mcount"));
  const { size } = dictionary;
  if (computes) return { size, values: dictionary.listedValues() };
  const interned = places.filter((place) => place >= 2).sort((a, b) => a - b);
  return { size, values: interned.map((place) => dictionary.decode(FIRST_INTERNED + place)), places: interned };
}

/** Gives the values of a helper's own that its results hold, and numbers them there from the end of the shared ones. */
export function renumberNewValues(results: readonly Rows[], sharedSize: number, dictionary: Dictionary): Value[] {
  const firstNew = FIRST_INTERNED + sharedSize;
  const used = new KeyMap();
  for (const { data } of dictionary.size > sharedSize ? results : []) {
    for (let at = 0; at < data.length; at++) if (data[at] >= firstNew) data[at] = firstNew + used.intern(data[at]);
  }
  return Array.from(used.keys.subarray(0, used.count), (id) => dictionary.decode(id));
}

export function restoreDictionary({ size, values, places }: DictionaryCopy): Dictionary {
  const dictionary = new Dictionary();
  values.forEach((value, at) => {
    dictionary.skipTo(places?.[at] ?? at);
    dictionary.encode(value);
  });
  dictionary.skipTo(size);
  return dictionary;
}
