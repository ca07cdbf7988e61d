import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type ColumnType, type Digits, digitsOf, unsized } from "../../analysis/declarations.js";
import type { Predicate } from "../../analysis/program.js";
import { resolveOrFail } from "../../connectors/check.js";
import type { Kind, Location } from "../../connectors/connector.js";
import { targetPath } from "../../connectors/files/locate.js";
import { uriOf } from "../../connectors/files/uri.js";
import { type ConnectorContext, type OutputTable, writeTargets } from "../../connectors/index.js";
import { optionOf } from "../../connectors/options.js";
import { temporaryPath } from "../../connectors/replace-file.js";
import { warning } from "../../core/diagnostic.js";
import { DATE, mayBe, STRING, typeOfScalar } from "../../core/types.js";
import type { Value } from "../../core/value.js";
import { Database } from "../../store/database.js";
import type { Rows } from "../../store/rows.js";
import type { SparkDatabase } from "../evaluation/database.js";
import { atBinding } from "../spark/faults.js";
import { Decoder } from "../sql/decoder.js";
import type { SqlTable } from "../sql/tables.js";
import { columnNames, nested, selectList } from "../sql/text.js";
import { columnsOf, FAILED, heldAs } from "../sql/values.js";
import { cellText, examplesOf, plainColumn } from "./columns.js";
import { csvLines } from "./csv-target.js";
import { finalFacts, type Layout, layoutFor } from "./final-facts.js";
import { dropTable, jdbcDatabase } from "./jdbc.js";
import { sparkPath } from "./paths.js";
import { outputOrder } from "./post.js";
import { RemoteDrafts, remoteTargetsOf, unseenDraft } from "./remote-targets.js";

interface Content {
  readonly predicate: Predicate;
  readonly facts: SqlTable;
  readonly examples: readonly (readonly Value[])[];
  readonly columnNames: readonly string[];
  readonly digits: readonly (Digits | undefined)[];
}

/** Executors write each output to a draft beside its target. Once all are ready, they are committed. */
export class Drafts {
  rows: number = 0;
  /** True during a commit that needs Spark for its renames. */
  isRenaming: boolean = false;
  readonly remote: RemoteDrafts;
  private readonly tables: OutputTable[] = [];
  private readonly cleanUps: (() => unknown)[] = [];
  private readonly database: Database = new Database();

  constructor(
    private readonly layout: Layout,
    private readonly context: ConnectorContext,
    private readonly spark: SparkDatabase,
  ) {
    this.remote = new RemoteDrafts(spark.cluster.files);
  }

  /** Throws for a remote target that cannot be written, before any time is spent on its facts. */
  async check(written: readonly Predicate[]): Promise<void> {
    for (const target of remoteTargetsOf(written, this.context)) await this.remote.check(target);
  }

  async write(predicate: Predicate): Promise<void> {
    const { spark } = this;
    const { name, targets, mappings } = predicate;
    const { types } = spark.relations.get(name);
    const { columnNames, columnTypes } = layoutFor(predicate, types?.length ?? predicate.arity ?? 0, this.layout);
    const facts = await finalFacts(predicate, this.layout, spark);
    this.rows += facts?.rows ?? 0;
    const examples = facts
      ? await examplesOf(facts, spark.cluster, new Decoder(this.database.dictionary))
      : columnNames.map(() => []);
    const content = {
      facts: facts ?? noFacts(columnNames.map((_, at) => columnTypes[at])),
      examples,
      columnNames,
      digits: columnTypes.map(digitsOf),
      predicate,
    };
    for (const endpoint of targets) {
      const { kind, location } = resolveOrFail(endpoint, "write", this.context);
      const uri = kind.family === "file" ? uriOf(location) : undefined;
      if (uri !== undefined) {
        await this.remote.write({ uri, location }, (folder) => this.writePart(folder, location, content));
        continue;
      }
      const draft =
        facts &&
        (await atBinding("write", endpoint.inner, endpoint.span, () => this.writeDraft(kind, location, content)));
      this.tables.push({
        name,
        columnNames,
        columnTypes,
        mappings,
        endpoint,
        rows: this.examplesAsRows(examples),
        draft,
      });
    }
  }

  /** A database may still refuse its commit, and a rename hardly can, so the remote files come last. */
  async commit(): Promise<void> {
    this.isRenaming = this.remote.hasDrafts;
    try {
      await writeTargets(this.tables, this.database.dictionary, this.context);
      await this.remote.commit();
    } finally {
      this.isRenaming = false;
    }
  }

  /** Never throws: what went wrong before matters more than a draft that is left. */
  async discard(): Promise<void> {
    await Promise.allSettled(this.cleanUps.splice(0).map(async (cleanUp) => cleanUp()));
  }

  /** Rows in which each column shows all its examples. */
  private examplesAsRows(examples: readonly (readonly Value[])[]): Rows {
    const count = Math.max(0, ...examples.map((values) => values.length));
    const rows = Array.from({ length: count }, (_, row) => examples.map((values) => values[row % values.length]));
    const data = Int32Array.from(rows.flat(), (value) => this.database.dictionary.encode(value));
    return { arity: examples.length, count, data };
  }

  private async writeDraft(kind: Kind, location: Location, content: Content): Promise<string> {
    const { context } = this;
    const { cluster } = this.spark;
    const { facts, columnNames: names } = content;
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
    const folder = this.draftFolder(targetPath(location, context));
    await this.writePart(sparkPath(folder), location, content);
    const part = existsSync(folder) ? readdirSync(folder).find((name) => name.startsWith("part-")) : undefined;
    if (part === undefined) throw unseenDraft(location.inner, location);
    return join(folder, part);
  }

  /** Has one task write the sorted facts into a new folder. */
  private async writePart(folder: string, location: Location, content: Content): Promise<void> {
    const { cluster } = this.spark;
    const { facts, columnNames: names, predicate } = content;
    const order = outputOrder(columnsOf(facts.types), predicate.post);
    const paths = [folder];
    if (location.kind === "parquet") {
      const together = nested(`SELECT /*+ REPARTITION(1) */ * FROM ${facts.source} AS fact`);
      const query = `SELECT ${this.plainList(content, location, "p")} FROM ${together} AS together SORT BY ${order}`;
      await cluster.write(query, { format: "parquet", paths, options: {} }, names);
    } else {
      const lineSep = optionOf(location, "recordSeparator") ?? "\n";
      const options = { lineSep, compression: /\.gz$/i.test(location.inner) ? "gzip" : "none" };
      await cluster.write(csvLines(facts, order, names, content.digits, location), { format: "text", paths, options }, [
        "line",
      ]);
    }
  }

  private plainList(
    { facts, examples, columnNames: names, digits }: Content,
    { kind, span, inner }: Location,
    prefix: string = "c",
  ): string {
    const columns = columnsOf(facts.types).map((cell, at) => {
      // Spark would make a MariaDB column that has no milliseconds.
      if (kind === "mariadb" && mayBe(cell.type, DATE)) return { sql: cellText(cell), isMixed: false };
      return plainColumn(cell, examples[at], kind !== "parquet", digits[at]);
    });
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

function noFacts(declared: readonly (ColumnType | undefined)[]): SqlTable {
  const types = declared.map((type) =>
    typeof type === "string" && type !== "any" ? typeOfScalar(unsized(type)) : STRING,
  );
  return {
    source: nested(`SELECT ${selectList(types.map((type) => heldAs(FAILED, type)))} WHERE FALSE`),
    rows: 0,
    types,
  };
}
