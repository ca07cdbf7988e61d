export { compile } from "./api/compile.js";
export type {
  CheckOptions,
  CompileOptions,
  NamedText,
  OpenOptions,
  Program,
  ProgramOptions,
  QueryOptions,
  Result,
  RunOptions,
  Session,
  Snapshot,
  Source,
  TestOptions,
  Update,
} from "./api/interfaces.js";
export { factsFromJson, type JsonFact } from "./api/json.js";
export type { Limits, ReadOptions } from "./api/options.js";
export { document, format } from "./api/texts.js";
export { configure, type Settings } from "./api/threads.js";
export { type ColumnType, LabelledNull, type Row, type Schema, type Value } from "./api/values.js";
export { check, type JsonResult, runTest, runToJson } from "./api/whole-programs.js";
export { type Diagnostic, ExitCode, VadalogError } from "./core/diagnostic.js";
export { positionOf } from "./core/source.js";
export { Decimal } from "./functions/decimal-class.js";
export type { Column, PredicateInfo } from "./runtime/library/describe.js";
export type { Explanation } from "./runtime/library/reading.js";
