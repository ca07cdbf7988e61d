import { afterAll, test } from "vitest";
import { DuckCluster } from "./duck-cluster.js";
import { expectSameValues, FORMULAS } from "./formulas.js";

const cluster = new DuckCluster();
afterAll(() => cluster.close());

test.each(FORMULAS.map((one) => [one[0], one] as const))("%s is the same in SQL", (_, one) =>
  expectSameValues(cluster, one),
);
