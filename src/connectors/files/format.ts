import type { ConnectorContext, Location, Sink, Target } from "../connector.js";
import type { Content } from "../replace-file.js";
import type { Partition } from "./partitions.js";

export interface DataFile {
  /** Absolute, or `-` for stdin or stdout. */
  readonly path: string;
  /** The name that messages show. */
  readonly label: string;
  /** The folders such as `year=2019` that it was found in. */
  readonly partitions?: readonly Partition[];
}

/** What one kind of file adds to the shared finding, staging and replacing of files. */
export interface FileFormat {
  read(file: DataFile, location: Location, sink: Sink, context: ConnectorContext): Promise<void>;
  /**
   * The whole new content of a file, which `exists` or not. Only a format with sheets gets more than one target.
   * `saveMode=error` has been dealt with, unless the target names a sheet.
   */
  write(file: DataFile, targets: readonly Target[], exists: boolean, context: ConnectorContext): Promise<Content>;
}
