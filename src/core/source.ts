export interface SourceFile {
  /** The name that messages show. */
  readonly path: string;
  readonly text: string;
}

/** A stretch of a program file, in UTF-16 offsets. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** A line and a column, both counted from 1. Columns count code points. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

const lineStartsByFile = new WeakMap<SourceFile, number[]>();

function lineStarts(file: SourceFile): number[] {
  let starts = lineStartsByFile.get(file);
  if (!starts) {
    starts = [0];
    for (const lineEnd of file.text.matchAll(/\r\n?|\n/g)) starts.push(lineEnd.index + lineEnd[0].length);
    lineStartsByFile.set(file, starts);
  }
  return starts;
}

export function positionOf(file: SourceFile, offset: number): Position {
  const starts = lineStarts(file);
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= offset) low = middle;
    else high = middle - 1;
  }
  const before = file.text.slice(starts[low], offset);
  return { line: low + 1, column: before.replace(/[\udc00-\udfff]/g, "").length + 1 };
}

export function lineText(file: SourceFile, line: number): string {
  const starts = lineStarts(file);
  return file.text.slice(starts[line - 1], starts[line]).replace(/[\r\n]+$/, "");
}

export function textOf(span: Span): string {
  return span.file.text.slice(span.start, span.end);
}

/** `main.vada:3`, for a message that points at a second place. */
export function placeOf(span: Span): string {
  return `${span.file.path}:${positionOf(span.file, span.start).line}`;
}
