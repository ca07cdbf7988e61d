// Puts the targets of one database in an order that suits its foreign keys.
import { TupleTable } from "../../../store/tuple-table.js";
import type { Target } from "../../connector.js";
import { columnsAt } from "./columns.js";
import type { Table } from "./dialect.js";

export interface Write {
  readonly target: Target;
  readonly schema: string;
  /** Absent if it does not exist yet. */
  readonly table: Table | undefined;
}

export function overwrites({ target, table }: Write): boolean {
  return table !== undefined && !target.change && target.saveMode === "overwrite";
}

/** Parents go before their children, and deletions the other way round. All else keeps its order, and so does a cycle. */
export async function inKeyOrder(writes: readonly Write[]): Promise<Write[]> {
  if (new Set(writes.map(({ table }) => table?.name)).size < 2) return [...writes];
  const children = new Map<Write, ReadonlySet<string | undefined>>();
  for (const write of writes)
    children.set(write, new Set((await write.table?.references())?.map(({ table }) => table)));
  const isParent = (parent: Write, child: Write): boolean => children.get(parent)?.has(child.table?.name) ?? false;
  const precedes = (first: Write, second: Write): boolean => {
    if (first.table?.name === second.table?.name) return writes.indexOf(first) < writes.indexOf(second);
    return (
      (isParent(first, second) && !childGoesFirst(second, first)) ||
      (isParent(second, first) && childGoesFirst(first, second))
    );
  };
  const waiting = [...writes];
  return writes.flatMap(() => {
    const ready = waiting.findIndex((write) => !waiting.some((other) => precedes(other, write)));
    return waiting.splice(Math.max(ready, 0), 1);
  });
}

/** Whether the child may let go of rows that the parent is about to lose. */
function childGoesFirst(child: Write, parent: Write): boolean {
  const [own, parents] = [child, parent].map(({ target }) => target.change?.kind);
  return own === "delete" || (parents === "delete" && (own === "update" || overwrites(child)));
}

/** Moves into the first overwrite of a table the facts that others save in the same columns, so that their rows stay. */
export function pooled(writes: readonly Write[]): Write[] {
  const pools = new Map<Write, Target[]>();
  for (const write of writes) {
    const overwrite = writes.find((other) => overwrites(other) && other.table?.name === write.table?.name);
    const host = overwrite && canJoin(write, overwrite) ? overwrite : write;
    pools.set(host, [...(pools.get(host) ?? []), write.target]);
  }
  return [...pools].map(([write, targets]) => {
    if (targets.length === 1) return write;
    const rows = new TupleTable(write.target.rows.arity);
    for (const target of targets) {
      for (let row = 0; row < target.rows.count; row++) {
        rows.loadKey(target.rows, row);
        rows.intern();
      }
    }
    return { ...write, target: { ...write.target, rows } };
  });
}

function canJoin(write: Write, overwrite: Write): boolean {
  const { target } = write;
  if (target.change || target.saveMode === "append" || target.dictionary !== overwrite.target.dictionary) return false;
  const [own, others] = [write, overwrite].map(({ target, table }) =>
    JSON.stringify(columnsAt(target, table as Table, [...target.columns.keys()]).map(({ name }) => name)),
  );
  return own === others && target.draft === undefined && overwrite.target.draft === undefined;
}
