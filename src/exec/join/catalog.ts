// Answers the lowering's questions from the relations as they are now.
import { TypeInference } from "../../analysis/types/inference.js";
import { DECIMAL, INTEGER, NOTHING } from "../../core/types.js";
import type { ColumnProfile, DataCatalog } from "../../lower/catalog.js";
import { mergesNulls, stratumReads, stratumWrites } from "../../plan/access.js";
import type { Aggregation, PlanStratum } from "../../plan/plan.js";
import { inferredRules } from "../../plan/types.js";
import type { Rows } from "../../store/rows.js";
import type { StoredScope } from "../scope.js";
import { fanOut, hasDenseSets, rowsPerKey, sampleOf } from "./estimates.js";

const INDEXING_COST = 4;
const PROFILED_ROWS = 256;

/** With a stratum, it also knows the aggregations, and the types of the rows that are yet to be derived. */
export function liveCatalog(scope: StoredScope, stratum?: PlanStratum): DataCatalog {
  const { tuning, relation } = scope;
  const ownFunctions = new Set(scope.functions.keys());
  let inference: TypeInference | undefined;
  return {
    ownFunctions,
    isOwnFunction: (name) => ownFunctions.has(name),
    // After a merge, a function of a null may have another result.
    keepsResults: !stratum || !mergesNulls(stratum),
    rows: (atom) => relation(atom.predicate).count,
    fanOut: (atom, keyColumns) => fanOut(scope, atom, keyColumns),
    isVolatile: (atom) => relation(atom.predicate).volatile,
    setUpCost: ({ predicate }, keyColumns) => {
      const indexed = relation(predicate);
      const isBlock = indexed.arity === 2 && keyColumns[0] === blockColumn(scope, predicate);
      const needsIndex =
        keyColumns.length > 0 && keyColumns.length < indexed.arity && !isBlock && !indexed.hasIndex(keyColumns);
      return needsIndex ? indexed.count * INDEXING_COST : 0;
    },
    sortCost: ({ predicate }, rows) => {
      if (rows < tuning.searchedRows) return Number.POSITIVE_INFINITY;
      // A relation that all shards read is sorted once for all of them.
      const sharers = scope.shard && !scope.shard.local.has(predicate) ? scope.shard.of : 1;
      return (relation(predicate).count * tuning.sortWork) / sharers;
    },
    column: (name, column) => {
      const seen = profileOf(scope, name, column);
      if (!stratum?.recursive) return seen;
      inference ??= inferStratum(scope, stratum, ownFunctions);
      return { ...seen, type: seen.type | (inference.columnsOf(name)?.[column] ?? NOTHING) };
    },
    aggregation: (name) => stratum?.aggregations.find((one) => one.relation === name) as Aggregation,
    isLarge: (name) => relation(name).count >= tuning.keyedRows,
    sharesKeys: (name) => rowsPerKey(relation(name)) >= tuning.rowsPerKey,
    hasDenseSets: (name) => hasDenseSets(relation(name), tuning),
    blockColumn: (name) => blockColumn(scope, name),
  };
}

function blockColumn({ updated, relation }: StoredScope, name: string): number | undefined {
  return updated?.get(name)?.times ? relation(name).pairKey : undefined;
}

/** The first rows of a recursion need not have the types of its later ones. */
function inferStratum(scope: StoredScope, stratum: PlanStratum, ownFunctions: ReadonlySet<string>): TypeInference {
  const inference = new TypeInference(ownFunctions);
  for (const name of new Set([...stratumReads(stratum), ...stratumWrites(stratum)])) {
    const { arity, count } = rowsOf(scope, name);
    if (count > 0)
      inference.widen(
        name,
        Array.from({ length: arity }, (_, column) => profileOf(scope, name, column).type),
      );
  }
  inference.addRules(inferredRules({ ...stratum, moves: [], sharding: undefined }, { arities: new Map() }));
  return inference;
}

/** Asking for a relation that lies in pieces would put them together, so the largest piece stands for it. */
function rowsOf(scope: StoredScope, name: string): Rows {
  return (
    scope.segments?.(name)?.reduce((most, piece) => (piece.count > most.count ? piece : most)) ?? scope.relation(name)
  );
}

function profileOf(scope: StoredScope, name: string, column: number): ColumnProfile {
  const { dictionary } = scope;
  const { data, arity, count } = rowsOf(scope, name);
  let [type, isLong, scale] = [NOTHING, false, -1];
  for (const row of sampleOf(count, PROFILED_ROWS)) {
    const id = data[row * arity + column];
    const kind = dictionary.kindOf(id);
    type |= kind;
    isLong ||= kind === INTEGER && Number.isNaN(dictionary.integerOf(id));
    if (kind === DECIMAL) scale = Math.max(scale, dictionary.scaleOf(id));
  }
  return { type, isLong, scale: scale < 0 ? undefined : scale };
}
