import type { CheckedProgram } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import type { OriginRecorder } from "../connectors/index.js";
import type { DataPlace } from "../core/diagnostic.js";
import { append } from "../core/lists.js";
import { placeOf, positionOf, type Span } from "../core/source.js";
import type { Value } from "../core/value.js";
import { encodeFacts } from "../exec/evaluate.js";
import type { Plan } from "../plan/plan.js";
import type { Database } from "../store/database.js";
import type { Dictionary } from "../store/dictionary.js";
import { EMPTY, grown } from "../store/memory.js";
import type { Rows } from "../store/rows.js";
import { TupleTable } from "../store/tuple-table.js";
import type { FactBlock } from "../syntax/ast.js";
import type { History } from "../temporal/history.js";
import type { Source } from "./explanation.js";

/** The sources of one relation's rows. */
interface Reading {
  /** By row, its line, or 0 if it was not read. */
  lines: Int32Array;
  readonly sources: { readonly firstRow: number; readonly label: string }[];
}

interface Stated {
  readonly facts: TupleTable;
  readonly spans: readonly Span[];
}

/** What a finished database no longer shows: which facts were given, from where, and which an external rule added. */
export class Origins {
  /** For a program with time: when each fact holds, with a trace of why. */
  history: History | undefined;
  /** Each file or table that was read, with the number of its rows. */
  readonly sources: { readonly predicate: string; readonly label: string; readonly rows: number }[] = [];
  /** The demand to which the run kept some rules, as in its plan. */
  guards: Plan["guards"] = new Map();
  private readonly given: Map<string, Rows> = new Map();
  private readonly readings: Map<string, Reading> = new Map();
  private readonly rowNumbers: Map<string, TupleTable> = new Map();
  private readonly blocks: Map<string, FactBlock[]> = new Map();
  private readonly stated: Map<string, Stated> = new Map();
  private readonly added: Map<ExternalRule, Map<string, Rows[]>> = new Map();

  constructor(private readonly program: CheckedProgram) {
    for (const block of program.facts) append(this.blocks, block.predicate, block);
  }

  readonly recordOrigin: OriginRecorder = (predicate, row, label, line) => {
    let reading = this.readings.get(predicate);
    if (!reading) {
      reading = { lines: EMPTY, sources: [] };
      this.readings.set(predicate, reading);
    }
    if (reading.sources.at(-1)?.label !== label) reading.sources.push({ firstRow: row, label });
    if (row >= reading.lines.length) reading.lines = grown(reading.lines, row + 1);
    reading.lines[row] = line;
  };

  readonly recordSource = (source: Origins["sources"][number]): void => void this.sources.push(source);

  /** Remembers the facts that rules will add to. `database` has the given facts and no others. */
  noteGiven(database: Database): this {
    this.added.clear();
    for (const name of this.program.strata.flatMap((stratum) => stratum.predicates)) {
      const relation = database.find(name);
      if (relation && relation.count > 0) this.given.set(name, rowsFrom(relation, 0));
    }
    return this;
  }

  /** Runs an external rule, and remembers the facts that it adds. */
  async watch(rule: ExternalRule, database: Database, run: () => Promise<void>): Promise<void> {
    const before = rule.writes.map((name) => database.count(name));
    await run();
    const added = this.added.get(rule) ?? new Map<string, Rows[]>();
    this.added.set(rule, added);
    rule.writes.forEach((name, at) => {
      const relation = database.find(name);
      if (relation) append(added, name, rowsFrom(relation, Math.min(before[at], relation.count)));
    });
  }

  givenRows(predicate: string): Rows | undefined {
    return this.given.get(predicate);
  }

  /** Undefined if the rule was not watched. */
  rowsAddedBy(rule: ExternalRule, predicate: string): readonly Rows[] | undefined {
    return this.added.get(rule)?.get(predicate);
  }

  /** Where the given fact with this row number and these ids came from. */
  sourceOf(predicate: string, row: number, ids: readonly number[], dictionary: Dictionary): Source | undefined {
    const read = this.readAt(predicate, row);
    if (read) return read;
    const span = this.statedAt(predicate, ids, dictionary);
    return span && { place: placeOf(span) };
  }

  /** Where a fact was read or stated, if it was. */
  placeOfFact(predicate: string, values: readonly Value[], database: Database): DataPlace | undefined {
    const ids = values.map((value) => database.dictionary.encode(value));
    const given = this.readings.has(predicate) ? this.rowNumbersOf(predicate, database) : undefined;
    given?.key.set(ids);
    const read = given && this.readAt(predicate, given.find());
    if (read) return { path: read.source, line: read.row };
    const span = this.statedAt(predicate, ids, database.dictionary);
    return span && { path: span.file.path, line: positionOf(span.file, span.start).line };
  }

  private readAt(predicate: string, row: number): { readonly source: string; readonly row: number } | undefined {
    const reading = this.readings.get(predicate);
    const source = reading?.lines[row] ? reading.sources.findLast(({ firstRow }) => firstRow <= row) : undefined;
    return reading && source && { source: source.label, row: reading.lines[row] };
  }

  private statedAt(predicate: string, ids: readonly number[], dictionary: Dictionary): Span | undefined {
    const { facts, spans } = this.statedFacts(predicate, ids.length, dictionary);
    facts.key.set(ids);
    return spans[facts.find()];
  }

  private rowNumbersOf(predicate: string, database: Database): TupleTable | undefined {
    const rows = this.given.get(predicate) ?? database.find(predicate);
    if (rows && !this.rowNumbers.has(predicate)) {
      const numbers = new TupleTable(rows.arity);
      for (let row = 0; row < rows.count; row++) {
        numbers.loadKey(rows, row);
        numbers.intern();
      }
      this.rowNumbers.set(predicate, numbers);
    }
    return this.rowNumbers.get(predicate);
  }

  private statedFacts(predicate: string, arity: number, dictionary: Dictionary): Stated {
    const known = this.stated.get(predicate);
    if (known) return known;
    const facts = new TupleTable(arity);
    const spans: Span[] = [];
    for (const block of this.blocks.get(predicate) ?? []) {
      const rows = encodeFacts(block, dictionary);
      block.offsets.forEach((start, fact) => {
        facts.loadKey(rows, fact);
        if (facts.intern() === spans.length) spans.push({ file: block.span.file, start, end: start });
      });
    }
    this.stated.set(predicate, { facts, spans });
    return { facts, spans };
  }
}

function rowsFrom({ arity, count, data }: Rows, first: number): Rows {
  return { arity, count: count - first, data: data.slice(first * arity, count * arity) };
}
