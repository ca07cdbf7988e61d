import type { Type } from "../../core/types.js";
import { combine, type SqlTable } from "../sql/tables.js";

/** A checkpointed table. Later ones have greater numbers. */
export interface Segment extends SqlTable {
  readonly serial: number;
}

/** How far a rule has read a relation. */
export interface ReadPosition {
  seen: number;
}

/** More than this many make a query slow to plan. */
const MAX_SEGMENTS = 20;

/** The facts of a relation, as the deltas that brought them. Old, new and all are unions of those. */
export class SparkRelation {
  /** Undefined while nothing can give it a fact. They only ever widen. */
  types: readonly Type[] | undefined;
  segments: readonly Segment[] = [];
  /** The column by which its rows are spread over the partitions. Without one, all columns together are. */
  key: number | undefined;
  private readonly cursors: ReadPosition[] = [];

  constructor(readonly name: string) {}

  get rows(): number {
    return rowsIn(this.segments);
  }

  get lastSerial(): number {
    return this.segments.at(-1)?.serial ?? 0;
  }

  /** Makes room for values of these types, and says whether that changed anything. */
  widen(types: readonly Type[]): boolean {
    const before = this.types;
    this.types = types.map((type, at) => type | (before?.[at] ?? 0));
    return `${before}` !== `${this.types}`;
  }

  all(): SqlTable | undefined {
    return this.read(this.segments);
  }

  old({ seen }: ReadPosition): SqlTable | undefined {
    return this.read(this.segments.filter(({ serial }) => serial <= seen));
  }

  delta({ seen }: ReadPosition): SqlTable | undefined {
    const input = this.read(this.segments.filter(({ serial }) => serial > seen));
    return input && { ...input, isNew: true };
  }

  read(segments: readonly SqlTable[]): SqlTable | undefined {
    return combine(segments, this.types ?? []);
  }

  add(segment: Segment): void {
    if (segment.rows > 0) this.segments = [...this.segments, segment];
  }

  openCursor(): ReadPosition {
    const cursor = { seen: 0 };
    this.cursors.push(cursor);
    return cursor;
  }

  /**
   * The segments that are due to become one: neighbours that no cursor parts, from the first that does not outweigh the
   * rest. So a row is copied only a logarithmic number of times.
   */
  dueForMerging(): readonly Segment[] {
    if (this.segments.length <= MAX_SEGMENTS) return [];
    const runs: Segment[][] = [];
    for (const [at, segment] of this.segments.entries()) {
      const isParted = ({ seen }: ReadPosition): boolean =>
        seen >= this.segments[at - 1].serial && seen < segment.serial;
      if (at === 0 || this.cursors.some(isParted)) runs.push([]);
      runs[runs.length - 1].push(segment);
    }
    const [longest] = runs.sort((a, b) => b.length - a.length);
    while (longest.length > 2 && longest[0].rows > rowsIn(longest.slice(1))) longest.shift();
    return longest.length > 1 ? longest : [];
  }

  /** Puts one table in the place of neighbouring segments. A cursor that was past them is past it. */
  replace(parts: readonly Segment[], table: SqlTable): void {
    const last = parts[parts.length - 1];
    const merged = table.rows > 0 ? [{ ...table, serial: last.serial }] : [];
    this.segments = this.segments.flatMap((one) => (one === last ? merged : parts.includes(one) ? [] : [one]));
  }
}

function rowsIn(segments: readonly Segment[]): number {
  return segments.reduce((sum, segment) => sum + segment.rows, 0);
}

export class SparkRelations {
  private readonly byName: Map<string, SparkRelation> = new Map();

  get(name: string): SparkRelation {
    const relation = this.byName.get(name) ?? new SparkRelation(name);
    this.byName.set(name, relation);
    return relation;
  }

  all(): SparkRelation[] {
    return [...this.byName.values()];
  }
}
