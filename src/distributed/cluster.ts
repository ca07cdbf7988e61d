/** Where executors read or write: a Spark data source and its options. */
export interface DataSource {
  readonly format: "text" | "parquet" | "jdbc";
  readonly paths: readonly string[];
  readonly options: Readonly<Record<string, string>>;
}

export interface ColumnDescription {
  readonly name: string;
  /** As Spark spells it, such as `bigint` or `decimal(10,2)`. */
  readonly type: string;
}

export type ResultRow = readonly (string | null)[];

export interface FileEntry {
  readonly path: string;
  readonly isFolder: boolean;
  readonly size: number;
}

/** The file systems that Spark knows. Every path is a URI. */
export interface FileStore {
  /** What matches a pattern of Hadoop's. */
  find(pattern: string): Promise<FileEntry[]>;
  /** Gives fewer bytes only at the end of the file. */
  read(path: string, offset: number, length: number): Promise<Uint8Array>;
  /** Makes a folder that is removed when Spark ends, at the latest. */
  makeTemporary(path: string): Promise<void>;
  /** Renames a file over another, and makes the folders that it needs. */
  move(source: string, target: string): Promise<void>;
  /** Removes a file or a whole folder, if there is one. */
  remove(path: string): Promise<void>;
}

/** All that the driver asks of Spark. A request that Spark cannot carry out throws a `JobFailure`. */
export interface Cluster {
  readonly applicationId: string;
  readonly files: FileStore;
  /** Runs a query, checkpoints its result as the table `name`, and gives the number of rows. */
  store(name: string, sql: string): Promise<number>;
  /** Runs a query whose columns are all strings, and hands over its rows as they come. */
  fetch(sql: string, onRow: (row: ResultRow) => void): Promise<void>;
  /** Makes `name` stand for a query or a source, without running it. Its columns are renamed `c0`, `c1`, … */
  define(name: string, source: string | DataSource): Promise<ColumnDescription[]>;
  /** Writes a query's result into a new folder or table. */
  write(sql: string, target: DataSource, columnNames: readonly string[]): Promise<void>;
  drop(names: readonly string[]): Promise<void>;
  /** Resolves when no process is left. It may be called at any time, and more than once. */
  close(): Promise<void>;
}

export class JobFailure extends Error {
  constructor(
    message: string,
    /** Spark refused the query itself, before it looked at any data. */
    readonly isInvalidQuery: boolean = false,
  ) {
    super(message);
  }
}

export async function fetchAll(cluster: Cluster, sql: string): Promise<ResultRow[]> {
  const rows: ResultRow[] = [];
  await cluster.fetch(sql, (row) => rows.push(row));
  return rows;
}
