import type { Cell, Target } from "../../connector.js";
import { batchesOf } from "../batches.js";
import { patternText, propertyText } from "./cypher.js";
import { type Field, fieldsOf } from "./fields.js";
import type { Graph } from "./graph.js";
import { type Pattern, parsePattern } from "./pattern.js";
import { toDriver } from "./values.js";

const BATCH_ROWS = 5000;

/** A target, as the nodes or relationships that it writes. */
export interface Elements {
  readonly target: Target;
  readonly pattern: Pattern;
  readonly fields: readonly Field[];
  /** The fields by which a fact finds its element. The others are set on it. */
  readonly keys: readonly Field[];
}

export function elementsOf(target: Target): Elements {
  const pattern = parsePattern(target.location);
  const fields = fieldsOf(target, pattern);
  const hasOwnKey = fields.some(({ isKey, owner }) => isKey && owner === "e");
  const isKeyed = hasOwnKey && (pattern.kind === "node" || target.saveMode === "overwrite");
  return { target, pattern, fields, keys: isKeyed ? fields.filter(({ isKey }) => isKey) : fields };
}

/** Visits each match of the pattern, with its element id and these properties. */
export function scan(
  graph: Graph,
  pattern: Pattern,
  fields: readonly Field[],
  visit: (id: string, properties: readonly unknown[]) => void,
): Promise<void> {
  const query = `MATCH ${patternText(pattern)} RETURN elementId(e), [${fields.map(propertyText)}]`;
  return graph.stream(
    query,
    {},
    () =>
      ([id, properties]) =>
        visit(String(id), properties as unknown[]),
  );
}

/** Runs the clauses for each `row`: the cells of the fields, then any others. */
export async function send(
  graph: Graph,
  clauses: string,
  fields: readonly Field[],
  rows: Iterable<readonly Cell[]>,
  take: (row: readonly unknown[]) => void = () => {},
): Promise<void> {
  for (const batch of batchesOf(rows, BATCH_ROWS)) {
    const encoded = batch.map((row) => row.map((cell, at) => toDriver(cell, fields[at]?.asTime)));
    for (const row of await graph.rows(`UNWIND $rows AS row ${clauses}`, { rows: encoded })) take(row);
  }
}

/** Finds the element `e` whose id is in the cell `at` of the row. */
export function byId({ kind }: Pattern, at: number): string {
  return `MATCH ${kind === "node" ? "(e)" : "()-[e]->()"} WHERE elementId(e) = row[${at}]`;
}
