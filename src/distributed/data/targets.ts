import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Binding, ColumnType } from "../../analysis/declarations.js";
import type { Predicate } from "../../analysis/program.js";
import { resolveOrFail } from "../../connectors/check.js";
import type { Location } from "../../connectors/connector.js";
import { targetPath } from "../../connectors/files/locate.js";
import { type ConnectorContext, type OutputTable, writeTargets } from "../../connectors/index.js";
import { optionOf } from "../../connectors/options.js";
import { temporaryPath } from "../../connectors/replace-file.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import type { Value } from "../../core/value.js";
import { Database } from "../../engine/storage/database.js";
import type { Rows } from "../../engine/storage/rows.js";
import { inexact } from "../chase/faults.js";
import type { Workspace } from "../chase/workspace.js";
import { refusing } from "../refusals.js";
import { atBinding } from "../spark/faults.js";
import { Decoder } from "../sql/decoder.js";
import { type Input, newRows } from "../sql/input.js";
import { any, columnNames, nested, selectList } from "../sql/text.js";
import { COLLECTION, mayBe, NULL, Unsupported } from "../sql/types.js";
import { byKind, columnsOf, type SqlValue } from "../sql/values.js";
import { castTo } from "./cells.js";
import { fetchFacts } from "./collect.js";
import { examplesOf, plainColumn } from "./columns.js";
import { csvLines } from "./csv-target.js";
import { dropTable, jdbcDatabase } from "./jdbc.js";
import { sparkFolder } from "./paths.js";
import { applyPost, outputOrder } from "./post.js";

/** The names and declared types of a target's columns. It throws if a fact of `database` cannot be cast to them. */
export type Layout = (
  predicate: Predicate,
  database: Database,
) => { readonly columnNames: readonly string[]; readonly columnTypes: readonly (ColumnType | undefined)[] };

/** The cells of a target's facts after their casts. It throws `Unsupported`. */
export function castCells(cells: readonly SqlValue[], declared: readonly (ColumnType | undefined)[]): SqlValue[] {
  return cells.map((cell, at) => {
    const type = declared[at] ?? "any";
    if (typeof type !== "string" || mayBe(cell.type, COLLECTION)) throw new Unsupported("writing a list or set");
    return type === "any" ? cell : byKind(cell, [NULL, (unknown) => unknown], [~NULL, (known) => castTo(known, type)]);
  });
}

export function layoutFor(predicate: Predicate, arity: number, layout: Layout): ReturnType<Layout> {
  const database = new Database();
  database.relation(predicate.name, arity);
  return layout(predicate, database);
}

/** Executors write each output to a draft beside its target. The local connectors then commit all drafts at once. */
export class Drafts {
  rows: number = 0;
  private readonly tables: OutputTable[] = [];
  private readonly cleanUps: (() => unknown)[] = [];
  private readonly database: Database = new Database();

  constructor(
    private readonly layout: Layout,
    private readonly context: ConnectorContext,
  ) {}

  async write(predicate: Predicate, workspace: Workspace): Promise<void> {
    const { name, targets, mappings } = predicate;
    const { types, rows } = workspace.relations.get(name);
    const { columnNames, columnTypes } = layoutFor(predicate, types?.length ?? predicate.arity ?? 0, this.layout);
    const table = { name, columnNames, columnTypes, mappings };
    const facts = rows > 0 ? await this.finalFacts(predicate, columnTypes, workspace) : undefined;
    if (!facts?.rows) {
      const empty = this.examplesAsRows(columnNames.map(() => []));
      this.tables.push(...targets.map((endpoint) => ({ ...table, endpoint, rows: empty })));
      return;
    }
    this.rows += facts.rows;
    const examples = await examplesOf(facts, workspace.cluster, new Decoder(this.database.dictionary));
    for (const endpoint of targets) {
      const draft = await atBinding("write", endpoint.inner, endpoint.span, () =>
        this.writeDraft(endpoint, { facts, examples, columnNames, predicate }, workspace),
      );
      this.tables.push({ ...table, endpoint, rows: this.examplesAsRows(examples), draft });
    }
  }

  commit(): Promise<void> {
    return writeTargets(this.tables, this.database.dictionary, this.context);
  }

  /** Never throws: what went wrong before matters more than a draft that is left. */
  async discard(): Promise<void> {
    for (const cleanUp of this.cleanUps.splice(0))
      await Promise.resolve()
        .then(cleanUp)
        .catch(() => {});
  }

  private async finalFacts(
    predicate: Predicate,
    declared: readonly (ColumnType | undefined)[],
    workspace: Workspace,
  ): Promise<Input> {
    const { name, post, targets } = predicate;
    const facts = workspace.relations.get(name).all() as Input;
    const cells = refusing(targets[0].span, () => castCells(columnsOf(facts.types), declared));
    const failed = any(cells.flatMap(({ sql, canFail }) => (canFail ? [`${sql} IS NULL`] : [])));
    if (failed !== "FALSE") await this.ruleOutBadCast(predicate, facts, failed, workspace);
    const types = cells.map(({ type }) => type);
    const isCast = cells.some(({ sql }, at) => sql !== `c${at}`);
    if (!isCast && post.length === 0) return facts;
    const query = `SELECT ${selectList(cells.map(({ sql }) => sql))} FROM ${facts.source} AS fact`;
    const cast = { ...facts, types, source: isCast ? nested(newRows([query], undefined, undefined)) : facts.source };
    return workspace.store(name, `SELECT * FROM ${applyPost(cast, post)} AS kept`, types);
  }

  private async ruleOutBadCast(
    predicate: Predicate,
    facts: Input,
    failed: string,
    { cluster }: Workspace,
  ): Promise<void> {
    const database = new Database();
    const source = nested(`SELECT * FROM ${facts.source} AS fact WHERE ${failed} LIMIT 1`);
    await fetchFacts(predicate.name, { ...facts, source }, cluster, database, new Decoder(database.dictionary));
    if (database.count(predicate.name) === 0) return;
    this.layout(predicate, database);
    throw inexact(`a cast of ${predicate.name}`, []);
  }

  /** Rows in which each column shows all its examples. */
  private examplesAsRows(examples: readonly (readonly Value[])[]): Rows {
    const count = Math.max(0, ...examples.map((values) => values.length));
    const rows = Array.from({ length: count }, (_, row) => examples.map((values) => values[row % values.length]));
    const data = Int32Array.from(rows.flat(), (value) => this.database.dictionary.encode(value));
    return { arity: examples.length, count, data };
  }

  private async writeDraft(endpoint: Binding, content: Content, { cluster }: Workspace): Promise<string> {
    const { context } = this;
    const { kind, location } = resolveOrFail(endpoint, "write", context);
    const { facts, columnNames: names, predicate } = content;
    if (kind.family === "database") {
      const { options, tableNamed } = await jdbcDatabase(location, "write", context);
      const dbtable = tableNamed(`vadalog_draft_${randomBytes(6).toString("hex")}`);
      this.cleanUps.push(() => dropTable(location, dbtable, context));
      const query = `SELECT ${this.plainList(content, location)} FROM ${facts.source} AS fact`;
      await cluster.write(
        query,
        { format: "jdbc", paths: [], options: { ...options, dbtable } },
        columnNames(names.length),
      );
      return dbtable;
    }
    const path = targetPath(location, context);
    const folder = this.draftFolder(path);
    const order = outputOrder(columnsOf(facts.types), predicate.post);
    const paths = [sparkFolder(folder)];
    if (location.kind === "parquet") {
      const together = nested(`SELECT /*+ REPARTITION(1) */ * FROM ${facts.source} AS fact`);
      const query = `SELECT ${this.plainList(content, location, "p")} FROM ${together} AS together SORT BY ${order}`;
      await cluster.write(query, { format: "parquet", paths, options: {} }, names);
    } else {
      const lineSep = optionOf(location, "recordSeparator") ?? "\n";
      const options = { lineSep, compression: /\.gz$/i.test(path) ? "gzip" : "none" };
      await cluster.write(csvLines(facts, order, names, location), { format: "text", paths, options }, ["line"]);
    }
    return partIn(folder, location);
  }

  private plainList(
    { facts, examples, columnNames: names }: Content,
    { kind, span, inner }: Location,
    prefix = "c",
  ): string {
    const columns = columnsOf(facts.types).map((cell, at) => plainColumn(cell, examples[at], kind !== "parquet"));
    // A database's connector gives this warning itself.
    for (const name of kind === "parquet" ? names.filter((_, at) => columns[at].isMixed) : []) {
      const message = `the column ${name} of ${inner} has values of several types, and is written as text`;
      this.context.warn(warning("mixed-column", message, { span, hint: "give it one type with @mapping" }));
    }
    return columns.map(({ sql }, at) => `${sql} AS ${prefix}${at}`).join(", ");
  }

  /** In the nearest folder that exists, so that a failed run makes no new ones. */
  private draftFolder(path: string): string {
    let parent = dirname(path);
    while (!existsSync(parent)) parent = dirname(parent);
    const folder = temporaryPath(parent, basename(path));
    this.context.temporaryFile?.(folder);
    this.cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }
}

interface Content {
  readonly predicate: Predicate;
  readonly facts: Input;
  readonly examples: readonly (readonly Value[])[];
  readonly columnNames: readonly string[];
}

function partIn(folder: string, { inner, span }: Location): string {
  const part = existsSync(folder) ? readdirSync(folder).find((name) => name.startsWith("part-")) : undefined;
  if (part !== undefined) return join(folder, part);
  throw failure(
    ExitCode.data,
    "cannot-write",
    `the executors wrote ${inner} to a place that this machine does not see`,
    {
      span,
      hint: "write to a folder that every machine of the cluster has under the same path",
    },
  );
}
