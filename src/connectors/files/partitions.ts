// Folders such as `year=2019`, whose names are columns of all the part files in them.

import { sep } from "node:path";
import { columnNamed } from "../column-match.js";
import type { Cell, RowReceiver, Sink, SourceTable } from "../connector.js";

/** A column's name and value. */
export type Partition = readonly [string, string | null];

const PARTITION = /^([^=]+)=(.*)$/s;
const MISSING = ["__HIVE_DEFAULT_PARTITION__", "NULL"];

export function isPartition(name: string): boolean {
  return PARTITION.test(name);
}

/** Those of the folders on a relative path to a file. */
export function partitionsOn(path: string): Partition[] {
  return path
    .split(sep)
    .slice(0, -1)
    .flatMap((folder): Partition[] => {
      const [, name, value] = PARTITION.exec(folder) ?? [];
      return name === undefined ? [] : [[unescaped(name), MISSING.includes(value) ? null : unescaped(value)]];
    });
}

function unescaped(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll("%", ""), "hex").toString());
}

/** A sink that puts the partitions after a file's own columns, unless the file has them too. */
export function withPartitions(sink: Sink, partitions: readonly Partition[] = []): Sink {
  if (partitions.length === 0) return sink;
  const names = partitions.map(([name]) => name);
  const isOwn = (name: string | undefined): boolean => name === undefined || columnNamed(names, name) < 0;
  const open = (table: SourceTable): RowReceiver => {
    const own = table.columns.map(({ name }) => name);
    const added = partitions.filter(([name]) => columnNamed(own, name) < 0);
    const columns = [...table.columns, ...added.map(([name]) => ({ name, type: "untyped" as const }))];
    const receiver = sink.open({ ...table, columns });
    const wanted = receiver.wanted.filter((column) => column < own.length);
    const isGiven = (at: number): boolean => !table.narrowed || receiver.wanted.includes(own.length + at);
    const values = added.filter((_, at) => isGiven(at)).map(([, value]) => value);
    const width = table.narrowed ? wanted.length : own.length;
    const row: Cell[] = [...new Array<Cell>(width).fill(null), ...values];
    const add = (cells: ArrayLike<Cell>, line: number): void => {
      for (let at = 0; at < width; at++) row[at] = cells[at];
      receiver.add(row, line);
    };
    return { wanted, filters: [], add, decimals: receiver.decimals };
  };
  return Object.create(sink, {
    mappedNames: { value: sink.mappedNames.filter(isOwn) },
    arity: { value: sink.arity === undefined ? undefined : Math.max(sink.arity - partitions.length, 1) },
    earlierColumns: { value: sink.earlierColumns?.filter(({ name }) => isOwn(name)) },
    open: { value: open },
  });
}
