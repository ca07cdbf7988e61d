/** A labelled null is an object, so that it equals only itself. */
export type Row = readonly [key: number, value: number | object];

/** Rules that read one binary predicate and derive another, with the same step written over plain rows. */
export interface RuleFeature {
  readonly rules: (from: string, to: string) => string;
  readonly model: (rows: readonly Row[]) => Row[];
}

const keysOf = (rows: readonly Row[]) => [...new Set(rows.map(([key]) => key))];
const has = (rows: readonly Row[], key: unknown, value: unknown) => rows.some(([k, v]) => k === key && v === value);
const distinct = (rows: readonly Row[]) => rows.filter(([key, value], at) => !has(rows.slice(0, at), key, value));

function withUnknowns(rows: readonly Row[], shift: number): Row[] {
  return [...rows, ...keysOf(rows).map((key): Row => [key + shift, {}])];
}

function closure(edges: readonly Row[], paths = [...edges]): Row[] {
  const longer = paths.flatMap(([from, via]) => edges.filter(([key]) => key === via).map(([, to]): Row => [from, to]));
  const all = distinct([...paths, ...longer]);
  return all.length === paths.length ? all : closure(edges, all);
}

export const RULE_FEATURES: Record<string, RuleFeature> = {
  recursion: {
    rules: (from, to) => `${to}(K,V) :- ${from}(K,V). ${to}(K,W) :- ${to}(K,V), ${from}(V,W).`,
    model: (rows) => closure(rows),
  },

  negation: {
    rules: (from, to) => `${to}(K,V) :- ${from}(K,V), not ${from}(V,K).`,
    model: (rows) => rows.filter(([key, value]) => !has(rows, value, key)),
  },

  nulls: {
    rules: (from, to) => `${to}(K,V) :- ${from}(K,V). ${to}(K + 10,Unknown) :- ${from}(K,_).`,
    model: (rows) => withUnknowns(rows, 10),
  },

  // It fills one null of its own, and one that `nulls` made if that came first.
  equalities: {
    rules: (from, to) => `${to}(K,V) :- ${from}(K,V). ${to}(K + 20,Unknown) :- ${from}(K,_).
      V = K :- ${to}(K,V), K in [12,21].`,
    model: (rows) => withUnknowns(rows, 20).map(([key, value]) => [key, key === 12 || key === 21 ? key : value]),
  },

  aggregates: {
    rules: (from, to) => `${to}(K,Total) :- ${from}(K,V), Total = msum(V).`,
    model(rows) {
      const known = rows.filter(([, value]) => typeof value === "number");
      const totalOf = (group: number) => known.reduce((sum, [key, value]) => sum + (key === group ? +value : 0), 0);
      return keysOf(known).map((key) => [key, totalOf(key)]);
    },
  },

  SQL: {
    rules: (from, to) => `${to}(K,V) <- SELECT ${from}_0, ${from}_1 + 1 FROM ${from} WHERE ${from}_0 <> 4.`,
    model: (rows) =>
      rows.filter(([key]) => key !== 4).map(([key, value]) => [key, typeof value === "number" ? value + 1 : {}]),
  },
};
