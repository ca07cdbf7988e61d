import type { Cell } from "../../connector.js";
import { attempt, dataFault, tableExists } from "../faults.js";
import { labelsText, patternText, propertyText, quote } from "./cypher.js";
import { byId, type Elements, scan, send } from "./elements.js";
import { cellsAt, everyRow, type Field, keyAt, rowsByKey, sharedKey, storedKey } from "./fields.js";
import type { Graph } from "./graph.js";
import { deleteObsolete, overwrites } from "./overwrite.js";
import type { Pattern } from "./pattern.js";

/**
 * Writes the targets of one graph, in its one transaction. MERGE would scan the whole label for each row unless the user
 * has made an index, so we scan it once, note which facts are there, and then write by element id.
 */
export class GraphWriter {
  /** The patterns that this run has written. A second predicate adds to them, whatever its `saveMode`. */
  private readonly written = new Set<string>();

  constructor(private readonly graph: Graph) {}

  async writeAll(targets: readonly Elements[]): Promise<void> {
    // Nodes go first, so that relationships find their ends.
    const all = targets.toSorted((a, b) => Number(a.pattern.kind !== "node") - Number(b.pattern.kind !== "node"));
    for (const elements of all.filter(overwrites)) {
      const text = patternText(elements.pattern);
      if (!this.written.has(text))
        await attempt("write", elements.target.location, () => deleteObsolete(this.graph, elements, all));
      this.written.add(text);
    }
    for (const elements of all) await attempt("write", elements.target.location, () => this.write(elements));
  }

  private async write(elements: Elements): Promise<void> {
    const { graph, written } = this;
    const { target, pattern, fields } = elements;
    const text = patternText(pattern);
    const mustBeNew = target.saveMode === "error" && !written.has(text);
    if (mustBeNew && (await graph.rows(`MATCH ${text} RETURN 1 LIMIT 1`)).length > 0)
      throw tableExists(target.location);
    written.add(text);
    await this.registerNames(pattern, fields);
    const rows = target.saveMode === "append" ? everyRow(target) : await this.updatePresent(elements);
    if (pattern.kind === "relationship") return this.createRelationships(elements, pattern, rows);
    await send(
      graph,
      `CREATE ${text} ${assignments(fields)}`,
      fields,
      mapped(rows, (row) => cellsAt(target, fields, row)),
    );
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

  /** Sets the properties that read otherwise than their facts, and gives the facts that have no element. */
  private async updatePresent(elements: Elements): Promise<number[]> {
    const { graph } = this;
    const { target, pattern, fields, keys } = elements;
    const others = fields.filter((field) => !keys.includes(field));
    const missing = rowsByKey(target, keys);
    for (const rows of others.length > 0 ? missing.values() : []) {
      if (rows.length > 1) throw sharedKey(target, keys, rows[0]);
    }
    // Facts that differ only in their nulls are one to a merge.
    if (target.saveMode === "merge") for (const rows of missing.values()) rows.length = 1;
    const changes = others.map((): [number, string][] => []);
    await scan(graph, pattern, [...keys, ...others], (id, properties) => {
      const row = missing.get(storedKey(target, keys, properties) ?? "")?.pop();
      if (row === undefined) return;
      for (const [at, field] of others.entries()) {
        const stored = storedKey(target, [field], [properties[keys.length + at]]);
        if (stored !== keyAt(target, [field], row)) changes[at].push([row, id]);
      }
    });
    for (const [at, field] of others.entries()) {
      const set = `${byId(pattern, 1)} ${assignments([field])}`;
      // Two elements may swap values that have to be unique.
      if (overwrites(elements))
        await send(
          graph,
          set,
          [field],
          mapped(changes[at], ([, id]) => [null, id]),
        );
      await send(
        graph,
        set,
        [field],
        mapped(changes[at], ([row, id]) => [...cellsAt(target, [field], row), id]),
      );
    }
    return [...missing.values()].flat();
  }

  private async createRelationships(
    elements: Elements,
    pattern: Pattern & { readonly kind: "relationship" },
    rows: Iterable<number>,
  ): Promise<void> {
    const { target, fields } = elements;
    const [own, sourceKeys, targetKeys] = ["e", "s", "t"].map((owner) =>
      fields.filter((field) => field.owner === owner),
    );
    if (sourceKeys.length === 0 || targetKeys.length === 0) {
      const hint = 'mark them in @mapping, as in "id(sID)" and "id(tID)"';
      throw dataFault(target.location, "missing-key", "a relationship needs a key for each of its two ends", hint);
    }
    const sources = await this.findOrCreateNodes(elements, pattern.source, sourceKeys);
    const targets = await this.findOrCreateNodes(elements, pattern.target, targetKeys);
    const cells = mapped(rows, (row) => [
      ...cellsAt(target, own, row),
      sources.get(keyAt(target, sourceKeys, row)) ?? null,
      targets.get(keyAt(target, targetKeys, row)) ?? null,
    ]);
    const ends = `MATCH (s) WHERE elementId(s) = row[${own.length}] MATCH (t) WHERE elementId(t) = row[${own.length + 1}]`;
    await send(this.graph, `${ends} CREATE (s)-[e:${quote(pattern.type)}]->(t) ${assignments(own)}`, own, cells);
  }

  /** The element id of a node for each key that the facts have. */
  private async findOrCreateNodes(
    { target }: Elements,
    labels: readonly string[],
    keys: readonly Field[],
  ): Promise<ReadonlyMap<string, string>> {
    const fields = keys.map((key): Field => ({ ...key, owner: "e" }));
    const missing = rowsByKey(target, fields);
    const found = new Map<string, string>();
    await scan(this.graph, { kind: "node", labels }, fields, (id, properties) => {
      const key = storedKey(target, fields, properties) ?? "";
      if (missing.delete(key)) found.set(key, id);
    });
    const create = `CREATE (e${labelsText(labels)}) ${assignments(fields)} RETURN row[${fields.length}], elementId(e)`;
    const rows = mapped(missing, ([key, [row]]) => [...cellsAt(target, fields, row), key]);
    await send(this.graph, create, fields, rows, ([key, id]) => found.set(String(key), String(id)));
    return found;
  }
}

function assignments(fields: readonly Field[]): string {
  return fields.length === 0 ? "" : `SET ${fields.map((field, at) => `${propertyText(field)} = row[${at}]`)}`;
}

/** Makes each row when it is needed. */
function* mapped<Item>(items: Iterable<Item>, rowOf: (item: Item) => readonly Cell[]): Generator<readonly Cell[]> {
  for (const item of items) yield rowOf(item);
}
