import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { type Cluster, type DataSource, JobFailure } from "../../src/distributed/cluster.js";
import { LOCAL_FILES, pathOf, withoutEscapes } from "./local-files.js";

/** Spark's functions that DuckDB lacks, or that mean something else there. */
const MACROS = {
  try_add: "(a, b) AS TRY(cast_to_type(a::HUGEINT + b::HUGEINT, a))",
  try_subtract: "(a, b) AS TRY(cast_to_type(a::HUGEINT - b::HUGEINT, a))",
  // TRY takes no aggregate, which the product of integers has.
  try_multiply:
    "(a BIGINT, b BIGINT) AS TRY_CAST(a::HUGEINT * b AS BIGINT), (a, b) AS TRY(cast_to_type(a::HUGEINT * b::HUGEINT, a))",
  // Spark keeps 6 of the 38 digits for the fraction, though these quotients have none.
  try_divide: "(a, b) AS TRY_CAST(a::HUGEINT // b::HUGEINT AS DECIMAL(38, 6))",
  try_element_at: "(items, n) AS items[n]",
  pmod: "(a, b) AS (a % b + b) % b",
  spark_chr: "(code) AS chr(code::INTEGER)",
  size: "(items) AS len(items)",
  spark_split: "(text, pattern) AS regexp_split_to_array(text, pattern)",
  spark_regexp_replace: "(text, pattern, by_) AS regexp_replace(text, pattern, replace(by_, '$', '\\'), 'g')",
  regexp_like: "(text, pattern) AS regexp_matches(text, pattern)",
  startswith: "(text, part) AS starts_with(text, part)",
  endswith: "(text, part) AS ends_with(text, part)",
  sha2: "(text, bits) AS CASE WHEN bits = 256 THEN sha256(text) ELSE error('DuckDB has only SHA-256') END",
  array_join:
    "(items, separator) AS coalesce(array_to_string(items, separator), CASE WHEN items IS NOT NULL THEN '' END)",
  array_remove: "(items, unwanted) AS list_filter(items, lambda one: one <> unwanted)",
  slice: "(items, n, m) AS list_slice(items, n, n + m - 1)",
  sequence: "(first, last, step) AS generate_series(first, last, step)",
  sort_array: "(items) AS list_sort(items)",
  collect_list: "(x) AS coalesce(list(x) FILTER (x IS NOT NULL), [])",
  collect_set: "(x) AS list_distinct(collect_list(x))",
  named_struct: "(k, a, l, b, m, c, n, d) AS struct_pack(family := a, size := b, rest := c, tagged := d)",
  timestamp_millis: "(ms) AS epoch_ms(ms)",
  unix_millis: "(moment) AS epoch_ms(moment)",
  date_format: "(moment, pattern) AS strftime(moment, '%Y-%m-%d %H:%M:%S.%g')",
  add_months: "(day, n) AS day + to_months(n)",
  shiftleft: "(x, n) AS x << n",
  shiftright: "(x, n) AS x >> n",
  rint: "(x) AS round_even(x, 0)",
  raise_error: "(message) AS error(message)",
  monotonically_increasing_id: "() AS row_number() OVER ()",
};

/** Spellings that differ. None changes what a query means. */
const SPELLINGS: [RegExp, string][] = [
  [/\((-\d+)L\)/g, "('$1'::BIGINT)"],
  [/\b(\d+)L\b/g, "$1::BIGINT"],
  [/ div /g, " // "],
  [/\btry_sum\(/g, "sum("],
  [/\barray\(/g, "list_value("],
  [/\bexplode\(/g, "unnest("],
  [/\b(split|regexp_replace|chr)\(/g, "spark_$1("],
  [/\b(filter|transform)\(/g, "list_$1("],
  [/\baggregate\((collect_list\(\w+\)), (\S+), /g, "list_reduce(list_prepend($2, $1), "],
  [/\(?\b((?:total, )?element)\)? ->/g, "lambda $1:"],
  [/\bTIMESTAMP_NTZ\b/g, "TIMESTAMP"],
  [/\bSORT BY\b/g, "ORDER BY"],
];

const SPARK_TYPES: Record<string, string> = { VARCHAR: "string", INTEGER: "int", HUGEINT: "bigint" };

const literal = (text: string) =>
  text.includes("\0")
    ? `('${text.replaceAll("'", "''").replaceAll("\0", "' || chr(0) || '")}')`
    : `'${text.replaceAll("'", "''")}'`;

function unescaped(token: string): string {
  return token
    .slice(1, -1)
    .replace(/\\(?:u(.{4})|(.))/g, (_, code, plain) => plain ?? String.fromCharCode(+`0x${code}`));
}

function forDuckDb(sql: string): string {
  return sql
    .split(/('(?:[^'\\]|\\.)*'|`(?:[^`]|``)*`)/)
    .map((part, at) => {
      if (at % 2 === 0) return SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), part);
      return part[0] === "`"
        ? `"${part.slice(1, -1).replaceAll("``", "`").replaceAll('"', '""')}"`
        : literal(unescaped(part));
    })
    .join("");
}

let shared: Promise<DuckDBInstance> | undefined;

async function instance(): Promise<DuckDBInstance> {
  const created = await DuckDBInstance.create(":memory:", { threads: "1" });
  const connection = await created.connect();
  for (const [name, body] of Object.entries(MACROS)) await connection.run(`CREATE MACRO ${name}${body}`);
  return created;
}

/** Runs the SQL that is written for Spark on DuckDB. Its tables are temporary ones of one connection. */
export class DuckCluster implements Cluster {
  readonly applicationId = "duckdb";
  readonly files = LOCAL_FILES;
  /** Every query that was stored or fetched, as Spark would get it. */
  readonly queries: string[] = [];
  readonly tables = new Set<string>();
  private readonly connection: Promise<DuckDBConnection>;

  constructor() {
    shared ??= instance();
    this.connection = shared.then((database) => database.connect());
  }

  async store(name: string, sql: string) {
    this.queries.push(sql);
    this.tables.add(name);
    return Number((await this.run(`CREATE OR REPLACE TEMP TABLE ${name} AS ${forDuckDb(sql)}`)).getRows()[0][0]);
  }

  async fetch(sql: string, onRow: (row: (string | null)[]) => void) {
    this.queries.push(sql);
    for (const row of (await this.run(forDuckDb(sql))).getRows()) onRow(row as (string | null)[]);
  }

  async define(name: string, source: string | DataSource) {
    const query = typeof source === "string" ? forDuckDb(source) : scanOf(source);
    const shape = await this.run(`FROM (${query}) LIMIT 0`);
    const names = shape.columnNames();
    this.tables.add(name);
    await this.run(`CREATE TEMP TABLE ${name} AS FROM (${query}) AS source(${names.map((_, at) => `c${at}`)})`);
    return shape
      .columnTypes()
      .map((type, at) => ({ name: names[at], type: SPARK_TYPES[`${type}`] ?? `${type}`.toLowerCase() }));
  }

  async write(sql: string, { format, paths, options }: DataSource, names: readonly string[]) {
    const folder = pathOf(paths[0]);
    mkdirSync(folder);
    const part = join(folder, "part-0");
    if (format === "parquet") {
      const columns = names.map((name) => `"${name.replaceAll('"', '""')}"`);
      await this.run(`COPY (FROM (${forDuckDb(sql)}) AS rows(${columns})) TO ${literal(part)} (FORMAT parquet)`);
      return;
    }
    const text = (await this.run(forDuckDb(sql)))
      .getRows()
      .map(([line]) => line + options.lineSep)
      .join("");
    writeFileSync(part, options.compression === "gzip" ? gzipSync(text) : text);
  }

  async drop(names: readonly string[]) {
    const made = names.filter((name) => this.tables.delete(name));
    if (made.length > 0) await this.run(made.map((name) => `DROP TABLE ${name};`).join(""));
  }

  async close() {
    (await this.connection).closeSync();
  }

  private async run(sql: string) {
    return (await this.connection).runAndReadAll(sql).catch((cause: Error) => {
      throw new JobFailure(cause.message, /^(Binder|Parser) Error/.test(cause.message));
    });
  }
}

function scanOf({ format, paths, options }: DataSource): string {
  const files = paths.map(pathOf).map(withoutEscapes);
  if (format === "parquet") return `FROM read_parquet([${files.map(literal)}])`;
  const texts = files.map((path) => String(path.endsWith(".gz") ? gunzipSync(readFileSync(path)) : readFileSync(path)));
  const rows =
    options.wholetext === "true"
      ? texts
      : texts.flatMap((text) => text.replace(/^\ufeff|\r?\n$|\r$/g, "").split(/\r\n?|\n/));
  return `SELECT unnest([${rows.map(literal)}])`;
}
