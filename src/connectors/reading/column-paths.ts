// A column's name may be a path into a struct, such as `address.city`.

import type { Mapping } from "../../analysis/declarations.js";
import { type Diagnostic, warning } from "../../core/diagnostic.js";
import { nearestName } from "../../core/nearest.js";
import { splitsOf, valueAtPath } from "../../core/struct-paths.js";
import { isNull, type Value } from "../../core/value.js";
import { columnNamed } from "../column-match.js";
import type { Cell, RowReceiver, Sink, SourceTable } from "../connector.js";
import { shown } from "../wording.js";

/** Where the cells of a column come from: the first of these that has a value. An empty `rest` takes the whole cell. */
type Route = readonly { readonly column: number; readonly rest: string }[];

/** How many structs that lack a path are searched for the one that was meant. */
const MAX_SAMPLES = 100;

/** Whether one of some columns has this name, or is the start of the path that it spells. */
export function mayHold(names: readonly string[], name: string): boolean {
  return [name, ...splitsOf(name).map(([key]) => key)].some((key) => columnNamed(names, key) >= 0);
}

/** Gives each table of a source a further column for each mapped name that is a path into one of its own. */
export class ColumnPaths {
  private readonly found: Set<string> = new Set();
  /** For each path that no row has had so far, the paths that some rows have instead. */
  private readonly lacking: Map<string, { samples: number; readonly others: Set<string> }> = new Map();

  constructor(private readonly inner: Sink) {}

  get sink(): Sink {
    return Object.assign(Object.create(this.inner), { open: (table: SourceTable) => this.open(table) });
  }

  /** A path that some rows lack is ordinary, and one that they all lack is likely misspelt. */
  warnings(mappings: readonly Mapping[]): Diagnostic[] {
    return [...this.lacking].flatMap(([path, { others }]) => {
      if (this.found.has(path)) return [];
      const nearest = nearestName(path, others);
      const hint = nearest === undefined ? "each row gets a missing value for it" : `did you mean ${shown(nearest)}?`;
      return warning("missing-path", `no row has the path ${shown(path)}`, {
        span: mappings.find(({ name }) => name === path)?.span,
        hint,
      });
    });
  }

  private open(table: SourceTable): RowReceiver {
    const names = table.columns.map(({ name }) => name);
    const columns = [...table.columns];
    const routes: Route[] = columns.map((_, column) => [{ column, rest: "" }]);
    for (const path of this.inner.mappedNames) {
      const route = splitsOf(path)
        .map(([key, rest]) => ({ column: columnNamed(names, key), rest }))
        .filter(({ column }) => table.columns[column]?.type === "any");
      const own = columnNamed(names, path);
      if (route.length === 0 || (own >= 0 && columns[own].type !== "any")) continue;
      const at = own >= 0 ? own : columns.push({ name: path, type: "any" }) - 1;
      routes[at] = [...(routes[at] ?? []), ...route];
    }
    if (routes.every((route) => route.every(({ rest }) => rest === ""))) return this.inner.open(table);

    const receiver = this.inner.open({ ...table, columns, narrowed: true });
    const readFor = (some: readonly number[] = []): number[] =>
      [...new Set(some.flatMap((column) => routes[column].map((step) => step.column)))].sort((a, b) => a - b);
    const wanted = readFor(receiver.wanted);
    const readers = receiver.wanted.map((column) => {
      const steps = routes[column].map((step) => ({
        ...step,
        slot: table.narrowed ? wanted.indexOf(step.column) : step.column,
      }));
      return (cells: ArrayLike<Cell>): Cell => {
        for (const { column: from, slot, rest } of steps) {
          const cell = cells[slot];
          const value =
            cell === null || rest === ""
              ? cell
              : this.follow(cell, names[from] ?? "", rest, columns[column].name ?? "");
          if (value !== null) return value;
        }
        return null;
      };
    });
    const row: Cell[] = [];
    const add: RowReceiver["add"] = (cells, line) => {
      for (let at = 0; at < readers.length; at++) row[at] = readers[at](cells);
      receiver.add(row, line);
    };
    return { wanted, filters: [], add, decimals: readFor(receiver.decimals) };
  }

  private follow(cell: Value, key: string, rest: string, path: string): Cell {
    const value = valueAtPath(cell, rest, columnNamed);
    if (value !== undefined) this.found.add(path);
    else if (!this.found.has(path)) {
      const lack = this.lacking.get(path) ?? { samples: 0, others: new Set() };
      if (lack.samples++ < MAX_SAMPLES) for (const other of pathsIn(cell, key)) lack.others.add(other);
      this.lacking.set(path, lack);
    }
    return value === undefined || isNull(value) ? null : value;
  }
}

function pathsIn(value: Value, prefix: string): string[] {
  if (typeof value !== "object" || value.kind !== "struct") return [prefix];
  return [prefix, ...value.keys.flatMap((key, at) => pathsIn(value.items[at], `${prefix}.${key}`))];
}
