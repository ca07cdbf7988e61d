import { castToType } from "../../analysis/column-cast.js";
import { type ColumnType, holdsDecimals, unsized } from "../../analysis/declarations.js";
import type { Predicate } from "../../analysis/program.js";
import { declaredType } from "../../analysis/types/program.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import type { Span } from "../../core/source.js";
import type { ScalarType, Value } from "../../core/value.js";
import type { Database } from "../../store/database.js";
import { isNullId } from "../../store/ids.js";
import { columnNamed } from "../column-match.js";
import type { Filter, Location, RowReceiver, Sink, SourceTable } from "../connector.js";
import { flagOf } from "../options.js";
import type { LoadContext } from "../requests.js";
import { shown } from "../wording.js";
import type { AggregateUses } from "./aggregate-uses.js";
import { ColumnChoice, ROW_NUMBER } from "./column-choice.js";
import { declaredPart } from "./declared-column.js";
import { withTextDoubted } from "./doubtful-text.js";
import { type Encoder, encodeCell, type Part, type StagedCells } from "./encode.js";
import { type Origin, originOfType, originOfValue, scalarTypeOf } from "./origins.js";
import { withoutDecimals } from "./plain-numbers.js";
import { StagedRows } from "./staged-rows.js";
import { TableReceiver } from "./table-receiver.js";
import { TableScope } from "./table-scope.js";
import { withInfinity } from "./time-column.js";
import { UntypedColumn } from "./untyped-column.js";
import type { PositionUse } from "./usage.js";
import { WidenedNumbers } from "./widened-numbers.js";

/** The rows of one table. A position that no rule uses has no part, and holds 0. */
interface Segment {
  readonly label: string;
  readonly span?: Span;
  readonly hasBlankNodes?: boolean;
  /** The source column of each position. */
  readonly columns: readonly number[];
  readonly firstRow: number;
  readonly parts: readonly (Partial<Part> | undefined)[];
}

/** The rows of one predicate, from all its sources, until the types of its columns are settled. */
export class Staging {
  /** What each position holds, for judging the untyped columns. */
  readonly origins: Set<Origin>[] = [];
  private readonly untyped: UntypedColumn[] = [];
  readonly widened: WidenedNumbers[] = [];
  readonly segments: Segment[] = [];
  private arity: number | undefined;
  private rows: StagedRows | undefined;

  constructor(
    readonly predicate: Predicate,
    private readonly database: Database,
    private readonly context: LoadContext,
    private readonly usage?: readonly PositionUse[],
    /** How many rows have their numbers. */
    private numberedRows: number = 0,
  ) {
    this.arity = predicate.arity ?? database.find(predicate.name)?.arity;
  }

  sinkFor(location: Location): Sink {
    const { dictionary } = this.database;
    const choice = new ColumnChoice(this.predicate, this.arity, location, this.context.warn);
    let earlierColumns: SourceTable["columns"] | undefined;
    return {
      get earlierColumns(): Sink["earlierColumns"] {
        return earlierColumns;
      },
      mappedNames: choice.mappedNames,
      arity: choice.width,
      takesDecimals: this.takesDecimals,
      dictionary,
      freshNull: () => dictionary.decode(dictionary.freshNull()),
      open: (table) => {
        earlierColumns = table.columns;
        return this.open(table, choice.columnsOf(table, this.arity), location);
      },
    };
  }

  /** Moves the rows into the relation. The untyped columns must have their types by now. */
  commit(aggregates?: AggregateUses): void {
    const { arity, rows, segments } = this;
    const { name } = this.predicate;
    if (arity === undefined) return;
    const relation = this.database.relation(name, arity);
    if (!rows) return;
    segments.forEach(({ label, firstRow, parts }, index) => {
      const endRow = segments[index + 1]?.firstRow ?? rows.count;
      this.context.recordSource?.({ predicate: this.predicate.readAs ?? name, label, rows: endRow - firstRow });
      for (const [position, part] of parts.entries()) part?.settle?.(rows.cellsAt(position, firstRow, endRow));
    });
    const hasMissing = (position: number): boolean =>
      segments.some(
        ({ firstRow, hasBlankNodes }, index) =>
          !hasBlankNodes && holdsNull(rows.cellsAt(position, firstRow, segments[index + 1]?.firstRow ?? rows.count)),
      );
    if (this.database.dictionary.nullCount > 0) aggregates?.checkGroups(name, arity, hasMissing);
    const before = relation.count;
    const { recordOrigin } = this.context;
    let segment = 0;
    const record = (row: number, line: number): void => {
      while (row >= (segments[segment + 1]?.firstRow ?? rows.count)) segment++;
      recordOrigin?.(name, relation.count - 1, segments[segment].label, line);
    };
    rows.moveInto(relation, recordOrigin && record);
    const repeats = rows.count - (relation.count - before);
    // Rows also fall together where a column is left unread, as they would in the rules that ignore it.
    const isWhole = segments.every(({ parts }) => !parts.includes(undefined));
    if (repeats > 0 && isWhole) aggregates?.checkRepeats(name, segments, repeats, rows.count);
  }

  private open(table: SourceTable, columns: readonly number[], location: Location): RowReceiver {
    const { context, database } = this;
    this.arity = columns.length;
    const scope = new TableScope(table, location, context.warn);
    const { sourceColumns } = this.database;
    const names = columns.map((column) => (column === ROW_NUMBER ? "row" : table.columns[column].name));
    this.warnAboutOrder(table, names, location);
    if (scope.named && !sourceColumns.has(this.predicate.name)) sourceColumns.set(this.predicate.name, names);
    const parts = columns.map((column, position) =>
      column === ROW_NUMBER ? this.rowNumbers(position, scope) : this.partOf(position, scope, column),
    );
    this.rows ??= new StagedRows(columns.length, context.recordOrigin !== undefined);
    const { hasBlankNodes } = table;
    this.segments.push({
      label: table.label,
      span: location.span,
      hasBlankNodes,
      columns,
      firstRow: this.rows.count,
      parts,
    });

    const feeds = parts.flatMap((part, position) =>
      part?.encode ? [{ ...part, column: columns[position], position, encode: part.encode }] : [],
    );
    const positions = feeds.map(({ position }) => position);
    // Leaving rows out would change the numbers of the others, which only the option lets a rule see.
    const filters = flagOf(location, "rowNumber") ? [] : this.filtersOf(table, columns, positions);
    return new TableReceiver(feeds, filters, scope, this.rows, database.dictionary, context.progress);
  }

  /** Only `@mapping` picks by name. The names of a model, or of an earlier source, show when that was meant. */
  private warnAboutOrder({ label }: SourceTable, names: readonly (string | undefined)[], { span }: Location): void {
    const { name: predicate, model, mappings } = this.predicate;
    if (mappings.some(({ name }) => name !== undefined)) return;
    const isMoved = (name: string | undefined, position: number): boolean =>
      name !== undefined && columnNamed([names[position]], name) < 0 && columnNamed(names, name) >= 0;
    for (const [origin, expected = []] of [
      ["its @model", model?.columns.map(({ name }) => name)],
      [this.segments[0]?.label, this.database.sourceColumns.get(predicate)],
    ] as const) {
      const position = expected.findIndex(isMoved);
      if (position < 0) continue;
      const message = `column ${position + 1} of ${predicate} is ${shown(expected[position] ?? "")} in ${origin}, and gets ${shown(names[position] ?? "")} from ${label}`;
      const hint = "columns are read by position; to pick them by name, use @mapping";
      this.context.warn(warning("column-order", message, { span, hint }));
      return;
    }
  }

  private get takesDecimals(): boolean {
    const { mappings, model } = this.predicate;
    return [...mappings, ...(model?.columns ?? [])].some(({ type }) => holdsDecimals(type));
  }

  declaredType(position: number): ColumnType {
    return declaredType(this.predicate, position);
  }

  /** Whether reading the position can neither fail nor depend on its other cells. */
  private isPlain(position: number, sourceType: string): boolean {
    const declared = this.declaredType(position);
    if (sourceType === "untyped") return declared === "string";
    return declared === "any" || declared === sourceType;
  }

  /** The numbers run on through all the sources of the predicate, so that no two rows share one. */
  private rowNumbers(position: number, scope: TableScope): Partial<Part> | undefined {
    // Where no rule counts the rows, equal ones may fall together.
    if (this.predicate.namesFromSource && this.usage?.[position].used === false) return undefined;
    const { dictionary } = this.database;
    const declared = this.declaredType(position);
    const type = declared === "any" ? "int" : declared;
    if (type !== "int" && type !== "double" && type !== "string") {
      const message = `rowNumber=true puts numbers in column ${position + 1} of ${this.predicate.name}, which is declared otherwise`;
      const hint = "give the predicate one more position, for the number";
      throw failure(ExitCode.program, "bad-option", message, { span: scope.location.span, hint });
    }
    this.origins[position] ??= new Set();
    this.origins[position].add(originOfType(type));
    return {
      settle: ({ data, start, end, stride }) => {
        for (let at = start; at < end; at += stride) {
          const number = ++this.numberedRows;
          data[at] = type === "int" ? number : dictionary.encode(castToType(BigInt(number), type));
        }
      },
    };
  }

  private partOf(position: number, scope: TableScope, column: number): Part | undefined {
    const time = this.predicate.timeColumns?.get(position);
    const isText = ["untyped", "string"].includes(scope.table.columns[column].type);
    const declared = time?.holdsDates && isText ? "date" : this.declaredType(position);
    const part = this.typedPart(position, declared, scope, column);
    const mayGetDecimals = scope.table.columns[column].type === "any" && this.takesDecimals;
    if (part && mayGetDecimals && !part.holdsDecimals) return withoutDecimals(part, scope, column);
    return part && time && isText ? withInfinity(part, time.infinity) : part;
  }

  private typedPart(position: number, declared: ColumnType, scope: TableScope, column: number): Part | undefined {
    const { dictionary } = this.database;
    const { type } = scope.table.columns[column];
    if (this.usage?.[position].used === false && (declared === "any" || this.isPlain(position, type))) return undefined;
    this.origins[position] ??= new Set();
    const origins = this.origins[position];
    const { name, readAs = name } = this.predicate;
    if (declared !== "any") {
      if (typeof declared === "string") origins.add(originOfType(unsized(declared)));
      if (declared !== type) return declaredPart(declared, scope, column, dictionary);
    } else if (type === "untyped") {
      this.untyped[position] ??= new UntypedColumn(readAs, position, dictionary);
      origins.add(this.untyped[position]);
      return this.untyped[position].part(scope, column);
    }
    let previous: ScalarType | undefined;
    const encode: Encoder = (cell) => {
      const current = cell === null ? previous : scalarTypeOf(cell);
      if (current !== previous && current !== undefined) origins.add(originOfValue(cell as Value) as Origin);
      previous = current;
      return encodeCell(dictionary, cell);
    };
    if (declared !== "any") return { encode };
    if (!scope.table.hasOneNumberType) return withTextDoubted({ encode }, scope, column);
    this.widened[position] ??= new WidenedNumbers(readAs, position, origins, dictionary);
    return withTextDoubted(this.widened[position].part(scope, column, encode), scope, column);
  }

  private filtersOf(table: SourceTable, columns: readonly number[], positions: readonly number[]): Filter[] {
    const typeAt = (position: number): string => table.columns[columns[position]].type;
    if (!positions.every((position) => this.isPlain(position, typeAt(position)))) return [];
    return positions.flatMap((position) => {
      const values = this.usage?.[position].constants;
      const fits = values?.every((value) => scalarTypeOf(value) === typeAt(position));
      return values && fits ? [{ column: columns[position], values }] : [];
    });
  }
}

function holdsNull({ data, start, end, stride }: StagedCells): boolean {
  for (let at = start; at < end; at += stride) if (isNullId(data[at])) return true;
  return false;
}
