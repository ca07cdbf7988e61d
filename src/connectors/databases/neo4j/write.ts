import type { Cell, Target } from "../../connector.js";
import { batchesOf } from "../batches.js";
import { dataFault, tableExists } from "../faults.js";
import type { Transaction } from "../transactions.js";
import { labelsText, patternText, propertyText, quote } from "./cypher.js";
import { cellsOfRows, everyRow, type Field, fieldsOf, keyAt, keyText, rowsByKey, sharedKey } from "./fields.js";
import type { Graph } from "./graph.js";
import { type Pattern, parsePattern } from "./pattern.js";
import { fromDriver, toDriver } from "./values.js";

const BATCH_ROWS = 5000;

/**
 * Writes targets to one graph, in one transaction. MERGE would scan the whole label for each row unless the user has
 * made an index, so we scan it once, note which facts are there, and then write by element id.
 */
export class GraphWriter implements Transaction {
  /** The patterns that this run has written. A second predicate adds to them, whatever its `saveMode`. */
  private readonly written = new Set<string>();

  constructor(readonly graph: Graph) {}

  async write(target: Target): Promise<void> {
    const pattern = parsePattern(target.location);
    const fields = fieldsOf(target, pattern);
    const match = `MATCH ${patternText(pattern)}`;
    if (!this.written.has(match)) {
      if (target.saveMode === "overwrite") await this.graph.rows(`${match} DETACH DELETE e`);
      const isTaken = target.saveMode === "error" && (await this.graph.rows(`${match} RETURN 1 LIMIT 1`)).length > 0;
      if (isTaken) throw tableExists(target.location);
      this.written.add(match);
    }
    await this.registerNames(pattern, fields);
    if (pattern.kind === "node") await this.writeNodes(target, pattern.labels, fields);
    else await this.writeRelationships(target, pattern, fields);
  }

  commit(): Promise<void> {
    return this.graph.commit();
  }

  close(): Promise<void> {
    return this.graph.close();
  }

  /** So that an empty result, or a column of nulls, reads back as that and not as a misspelled name. */
  private async registerNames(pattern: Pattern, fields: readonly Field[]): Promise<void> {
    const register = (procedure: string, names: readonly string[]): Promise<unknown> =>
      this.graph.rows(`UNWIND $names AS name CALL db.${procedure}(name) RETURN 1`, { names });
    const properties = fields.map(({ name }) => name);
    await register("createProperty", properties);
    await register("createLabel", pattern.kind === "node" ? pattern.labels : [...pattern.source, ...pattern.target]);
    if (pattern.kind === "relationship") await register("createRelationshipType", [pattern.type]);
  }

  private async writeNodes(target: Target, labels: readonly string[], fields: readonly Field[]): Promise<void> {
    const keys = fields.filter(({ isKey }) => isKey);
    const others = fields.filter(({ isKey }) => !isKey);
    const node = `(e${labelsText(labels)})`;
    if (target.saveMode === "append" || keys.length === 0) {
      const rows = await this.rowsToAdd(target, node, fields);
      await this.send(`CREATE ${node} ${assignments(fields)}`, fields, cellsOfRows(target, fields, rows));
      return;
    }
    const nodes = await this.findOrCreateNodes(target, labels, keys);
    if (nodes.size < target.rows.count) throw sharedKey(target, keys);
    if (others.length === 0) return;
    const rows = cellsOfRows(target, others, everyRow(target), (row) => [nodes.get(keyAt(target, keys, row)) ?? null]);
    await this.send(`MATCH (e) WHERE elementId(e) = row[${others.length}] ${assignments(others)}`, others, rows);
  }

  private async writeRelationships(
    target: Target,
    pattern: Pattern & { readonly kind: "relationship" },
    fields: readonly Field[],
  ): Promise<void> {
    const [own, sourceKeys, targetKeys] = ["e", "s", "t"].map((owner) =>
      fields.filter((field) => field.owner === owner),
    );
    if (sourceKeys.length === 0 || targetKeys.length === 0) {
      const hint = 'mark them in @mapping, as in "id(sID)" and "id(tID)"';
      throw dataFault(target.location, "missing-key", "a relationship needs a key for each of its two ends", hint);
    }
    const sources = await this.findOrCreateNodes(target, pattern.source, sourceKeys);
    const targets = await this.findOrCreateNodes(target, pattern.target, targetKeys);
    const endsOf = (row: number): Cell[] => [
      sources.get(keyAt(target, sourceKeys, row)) ?? null,
      targets.get(keyAt(target, targetKeys, row)) ?? null,
    ];
    const rows = cellsOfRows(target, own, await this.rowsToAdd(target, patternText(pattern), fields), endsOf);
    const ends = `MATCH (s) WHERE elementId(s) = row[${own.length}] MATCH (t) WHERE elementId(t) = row[${own.length + 1}]`;
    await this.send(`${ends} CREATE (s)-[e:${quote(pattern.type)}]->(t) ${assignments(own)}`, own, rows);
  }

  /** The numbers of the facts to add: under `merge`, those that no match of the pattern has already. */
  private async rowsToAdd(target: Target, pattern: string, fields: readonly Field[]): Promise<Iterable<number>> {
    if (target.saveMode !== "merge") return everyRow(target);
    const missing = rowsByKey(target, fields);
    await this.scan(pattern, fields, (key) => missing.delete(key));
    return missing.values();
  }

  /** The element id of a node for each key that the facts have. */
  private async findOrCreateNodes(
    target: Target,
    labels: readonly string[],
    keys: readonly Field[],
  ): Promise<ReadonlyMap<string, string>> {
    const fields = keys.map((key): Field => ({ ...key, owner: "e" }));
    const node = `(e${labelsText(labels)})`;
    const missing = rowsByKey(target, fields);
    const found = new Map<string, string>();
    await this.scan(node, fields, (key, id) => missing.delete(key) && found.set(key, id));
    const create = `CREATE ${node} ${assignments(fields)} RETURN row[${fields.length}], elementId(e)`;
    const rows = cellsOfRows(target, fields, missing.values(), (row) => [keyAt(target, fields, row)]);
    await this.send(create, fields, rows, ([key, id]) => found.set(String(key), String(id)));
    return found;
  }

  private scan(pattern: string, fields: readonly Field[], visit: (key: string, id: string) => void): Promise<void> {
    const query = `MATCH ${pattern} RETURN elementId(e), [${fields.map(propertyText)}]`;
    return this.graph.stream(query, {}, () => ([id, raw]) => {
      const values = fromDriver(raw, () => ({ kind: "null", label: 0 }));
      if (values !== undefined) visit(keyText(values), String(id));
    });
  }

  /** Runs the clauses for each `row`: the cells of the fields, then any others. */
  private async send(
    clauses: string,
    fields: readonly Field[],
    rows: Iterable<readonly Cell[]>,
    take: (row: readonly unknown[]) => void = () => {},
  ): Promise<void> {
    for (const batch of batchesOf(rows, BATCH_ROWS)) {
      const encoded = batch.map((row) => row.map((cell, at) => toDriver(cell, fields[at]?.asTime)));
      for (const row of await this.graph.rows(`UNWIND $rows AS row ${clauses}`, { rows: encoded })) take(row);
    }
  }
}

function assignments(fields: readonly Field[]): string {
  return fields.length === 0 ? "" : `SET ${fields.map((field, at) => `${propertyText(field)} = row[${at}]`)}`;
}
