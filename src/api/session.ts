import type { Diagnostic } from "../core/diagnostic.js";
import type { Value as PlainValue } from "../core/value.js";
import { type Batch, countRows, type Edit } from "../runtime/library/batch.js";
import type { CallResult } from "../runtime/library/calls.js";
import type { PackedTable } from "../runtime/library/describe.js";
import type { Pattern } from "../runtime/library/question.js";
import type { Explanation } from "../runtime/library/reading.js";
import type { Catalogue, Rows } from "./catalogue.js";
import { type Connection, closed, type SessionCall, type SessionRequest } from "./connection.js";
import { Version } from "./history.js";
import type { QueryOptions, Session, Snapshot, Update } from "./interfaces.js";
import {
  badArgument,
  checkOptions,
  isText,
  type Limits,
  MOMENT,
  momentOf,
  RECORD,
  type ReadOptions,
  TEXTS,
} from "./options.js";
import { type Row, type Schema, toPlain, type Value } from "./values.js";

/** What a session shares with its snapshots and layers. */
export interface Shared {
  readonly connection: Connection;
  readonly catalogue: Catalogue;
  readonly limits: Limits;
  readonly warnings: readonly Diagnostic[];
}

class Reader<Types extends Schema> implements Snapshot<Types> {
  private isClosed: boolean = false;

  constructor(
    protected readonly shared: Shared,
    protected version: Version,
  ) {}

  async facts<Name extends string>(predicate: Name, options: ReadOptions = {}): Promise<Row<Types, Name>[]> {
    return this.shared.catalogue.factsOf(await this.table(predicate, options), options.signal);
  }

  async *stream<Name extends string>(predicate: Name, options: ReadOptions = {}): AsyncGenerator<Row<Types, Name>> {
    const table = await this.table(predicate, options);
    for await (const rows of this.shared.catalogue.unpack<Row<Types, Name>>(table, true, options.signal)) yield* rows;
  }

  async holds<Name extends string>(
    predicate: Name,
    row: Row<Types, Name>,
    options: ReadOptions = {},
  ): Promise<boolean> {
    const { connection, catalogue } = this.shared;
    const [at, ownLimits] = splitMoment(options);
    return this.inTurn(ownLimits, async (limits) => {
      const [fact] = await catalogue.pack(predicate, [row], { allowsNulls: true });
      return connection.call(this.version, "holds", { fact, at }, limits);
    });
  }

  async query(pattern: string, options: QueryOptions = {}): Promise<Record<string, Value>[]> {
    const table = await this.ask("query", ...patternOf(pattern, options));
    const answers: Record<string, Value>[] = [];
    for await (const rows of this.shared.catalogue.unpack(table, false, options.signal)) {
      for (const row of rows) answers.push(Object.fromEntries(table.columns.map(({ name }, at) => [name, row[at]])));
    }
    return answers;
  }

  async print(pattern: string, options: QueryOptions = {}): Promise<string> {
    return this.ask("print", ...patternOf(pattern, options));
  }

  async explain(fact: string, options: ReadOptions = {}): Promise<Explanation> {
    if (!isText(fact)) throw badArgument("the fact to explain must be a string");
    const [at, limits] = splitMoment(options);
    return this.ask("explain", { fact, at }, limits);
  }

  whatIf(): Promise<Session<Types>> {
    return this.inTurn({}, async () => new Writer<Types>(this.shared, this.version));
  }

  async close(): Promise<void> {
    this.isClosed = true;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private table(name: string, options: ReadOptions): Promise<PackedTable> {
    const [at, limits] = splitMoment(options);
    return this.ask("facts", { predicate: this.shared.catalogue.get(name).name, at }, limits);
  }

  protected ask<Name extends SessionCall>(
    name: Name,
    request: SessionRequest<Name>,
    options: Limits,
  ): Promise<CallResult<Name>> {
    return this.inTurn(options, (limits) => this.shared.connection.call(this.version, name, request, limits));
  }

  protected async inTurn<Result>(options: Limits, task: (limits: Limits) => Promise<Result>): Promise<Result> {
    if (this.isClosed) throw closed();
    checkOptions(options);
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    return this.shared.connection.inTurn(options.signal, () =>
      task({ ...this.shared.limits, ...Object.fromEntries(given) }),
    );
  }
}

class Writer<Types extends Schema> extends Reader<Types> implements Session<Types> {
  get warnings(): readonly Diagnostic[] {
    return this.shared.warnings;
  }

  add(textOrPredicate: string, rows?: Rows<unknown> | Limits, options?: Limits): Promise<number> {
    return this.edit("added", textOrPredicate, rows, options);
  }

  remove(textOrPredicate: string, rows?: Rows<unknown> | Limits, options?: Limits): Promise<number> {
    return this.edit("removed", textOrPredicate, rows, options);
  }

  run(options: Limits = {}): Promise<Update> {
    return this.ask("update", {}, options);
  }

  snapshot(): Promise<Snapshot<Types>> {
    return this.inTurn({}, async () => new Reader<Types>(this.shared, this.version));
  }

  private async edit(kind: Edit["kind"], first: string, second: unknown, third: Limits = {}): Promise<number> {
    if (!isText(first)) throw badArgument("give a predicate's name and its rows, or facts as text");
    const { connection, catalogue } = this.shared;
    const isName = /^[\p{L}\d_]+$/u.test(first);
    const options: Limits = isName ? third : (second ?? {});
    checkOptions(options);
    const pack = (): Promise<Batch[]> =>
      catalogue.pack(first, second as Rows<unknown>, { signal: options.signal, allowsNulls: kind === "removed" });
    // An asynchronous iterable may itself read from this session, so it must not hold the turn.
    const drained = isName && Symbol.asyncIterator in Object(second) ? await pack() : undefined;
    return this.inTurn(options, async (limits) => {
      const facts = isName ? (drained ?? (await pack())) : await this.parseFacts(first, limits);
      if (this.version.isLong) {
        this.version = Version.root(await connection.call(this.version, "givenFacts", {}, limits));
        connection.current = this.version;
      }
      const batches = await connection.call(this.version, "edit", { kind, batches: facts }, limits);
      if (batches.length > 0) this.version = new Version({ kind, batches }, this.version);
      connection.current = this.version;
      return countRows(batches);
    });
  }

  private async parseFacts(text: string, limits: Limits): Promise<Batch[]> {
    const batches = await this.shared.connection.call(this.version, "parseFacts", { text }, limits);
    await this.shared.catalogue.check(batches);
    return batches;
  }
}

/** The session that was opened. Its thread ends with it. */
export class OpenSession<Types extends Schema> extends Writer<Types> {
  override close(): Promise<void> {
    return this.shared.connection.close();
  }
}

function splitMoment(options: ReadOptions): [PlainValue | undefined, Limits] {
  checkOptions(options, { at: MOMENT });
  const { at, ...limits } = options;
  return [momentOf({ at }), limits];
}

function patternOf(text: string, options: QueryOptions): [Pattern, Limits] {
  if (!isText(text)) throw badArgument("a query must be a string");
  checkOptions(options, { where: RECORD, select: TEXTS, at: MOMENT });
  const { where = {}, select, ...others } = options;
  const [at, limits] = splitMoment(others);
  const values = Object.entries(where).map(
    ([name, value]) => [name, toPlain(value, "any", () => `where.${name}`)] as const,
  );
  return [{ text, where: new Map(values), select, at }, limits];
}
