// Estimates from samples of a relation's rows.
import type { AtomLiteral } from "../../analysis/rules.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { hashOf } from "../../store/tuple-table.js";
import type { StoredScope } from "../scope.js";
import type { Tuning } from "../tuning.js";

/** The share of a membership test's rows that are assumed to pass. */
const PASSING = 0.5;

interface Estimate {
  readonly rows: number;
  readonly share: number;
}

const estimates = new WeakMap<StoredRelation, Map<string, Estimate>>();

/** Whether most rows of a binary relation lie in large sets of close values, which are quick to unite. */
export function hasDenseSets(relation: StoredRelation, tuning: Tuning): boolean {
  if (relation.count === 0) return false;
  if (rowsPerKey(relation) < tuning.denseSet) return false;
  const pairs = relation.pairs();
  const sample = sampleOf(relation.count);
  return 2 * sample.filter((row) => pairs.isBitset(pairs.find(relation.data[2 * row]))).length > sample.length;
}

export function rowsPerKey(relation: StoredRelation): number {
  return relation.count === 0 ? 0 : relation.count * estimated(relation, "0", () => shareAgreeing(relation, [0]));
}

/** How many of an atom's rows agree with one key in these columns. */
export function fanOut(scope: StoredScope, atom: AtomLiteral, keyColumns: readonly number[]): number {
  const relation = scope.relation(atom.predicate);
  if (keyColumns.length === 0 || relation.count === 0) return relation.count;
  if (keyColumns.length === relation.arity) return PASSING;
  let rows = relation.count;
  const joined: number[] = [];
  for (const column of keyColumns) {
    const term = atom.terms[column];
    if (term.kind === "variable") joined.push(column);
    else {
      const id = scope.dictionary.find(term.value);
      rows *= estimated(relation, `${column}=${id}`, () => shareWithValue(relation, column, id));
    }
  }
  return joined.length === 0 ? rows : rows * estimated(relation, `${joined}`, () => shareAgreeing(relation, joined));
}

/** An estimate holds until its relation has doubled or halved. */
function estimated(relation: StoredRelation, question: string, estimate: () => number): number {
  const known = estimates.get(relation) ?? new Map<string, Estimate>();
  estimates.set(relation, known);
  let answer = known.get(question);
  if (!answer || relation.count > 2 * answer.rows || 2 * relation.count < answer.rows) {
    answer = { rows: relation.count, share: estimate() };
    known.set(question, answer);
  }
  return answer.share;
}

/** Row numbers, drawn the same way in every run. By default they are enough for a few dozen pairs to share a unique key. */
export function sampleOf(rows: number, size: number = 64 + Math.ceil(6 * Math.sqrt(rows))): Int32Array {
  const sample = new Int32Array(Math.min(rows, size));
  let state = 0x2545f491;
  for (let at = 0; at < sample.length; at++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    sample[at] = sample.length === rows ? at : (state >>> 1) % rows;
  }
  return sample;
}

function shareWithValue({ data, arity, count }: StoredRelation, column: number, id: number): number {
  const sample = sampleOf(count);
  let hits = 0;
  for (const row of sample) if (data[row * arity + column] === id) hits++;
  return Math.max(hits, 0.25) / sample.length;
}

/** The chance that two rows agree in these columns. Unlike the number of distinct keys, it shows skew. */
function shareAgreeing({ data, arity, count }: StoredRelation, columns: readonly number[]): number {
  const sample = sampleOf(count);
  const key = new Int32Array(columns.length);
  // Each row number gives way to its hash.
  const hashes = sample;
  for (let drawn = 0; drawn < sample.length; drawn++) {
    for (let at = 0; at < columns.length; at++) key[at] = data[sample[drawn] * arity + columns[at]];
    hashes[drawn] = hashOf(key, 0, key.length);
  }
  hashes.sort();
  let pairs = 0;
  for (let at = 1, earlier = 0; at < hashes.length; at++) {
    earlier = hashes[at] === hashes[at - 1] ? earlier + 1 : 0;
    pairs += 2 * earlier;
  }
  if (sample.length === count) return (pairs + count) / count ** 2;
  return Math.max(pairs / (sample.length * (sample.length - 1)), 1 / count);
}
