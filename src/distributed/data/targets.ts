import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Binding } from "../../analysis/declarations.js";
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
import type { Workspace } from "../chase/workspace.js";
import { atBinding } from "../spark/faults.js";
import { Decoder } from "../sql/decoder.js";
import type { Input } from "../sql/input.js";
import { columnNames, nested } from "../sql/text.js";
import { DATE, mayBe } from "../sql/types.js";
import { columnsOf } from "../sql/values.js";
import { cellText, examplesOf, plainColumn } from "./columns.js";
import { csvLines } from "./csv-target.js";
import { finalFacts, type Layout, layoutFor } from "./final-facts.js";
import { dropTable, jdbcDatabase } from "./jdbc.js";
import { sparkFolder } from "./paths.js";
import { outputOrder } from "./post.js";

interface Content {
  readonly predicate: Predicate;
  readonly facts: Input;
  readonly examples: readonly (readonly Value[])[];
  readonly columnNames: readonly string[];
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
    const { types } = workspace.relations.get(name);
    const { columnNames, columnTypes } = layoutFor(predicate, types?.length ?? predicate.arity ?? 0, this.layout);
    const table = { name, columnNames, columnTypes, mappings };
    const facts = await finalFacts(predicate, this.layout, workspace);
    if (!facts) {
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
    await Promise.allSettled(this.cleanUps.splice(0).map(async (cleanUp) => cleanUp()));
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
    prefix: string = "c",
  ): string {
    const columns = columnsOf(facts.types).map((cell, at) => {
      // Spark would make a MariaDB column that has no milliseconds.
      if (kind === "mariadb" && mayBe(cell.type, DATE)) return { sql: cellText(cell), isMixed: false };
      return plainColumn(cell, examples[at], kind !== "parquet");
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
