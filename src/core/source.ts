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

const LINE_END = /\r\n?|\n/g;
const lineStartsByFile = new WeakMap<SourceFile, number[]>();

/** The starts of the lines, as far as `isEnough` asks: a message about line 5 should not cost a pass over a million. */
function lineStarts(file: SourceFile, isEnough: (starts: readonly number[]) => boolean): number[] {
  const starts = lineStartsByFile.get(file) ?? [0];
  lineStartsByFile.set(file, starts);
  LINE_END.lastIndex = starts[starts.length - 1];
  while (!isEnough(starts) && LINE_END.test(file.text)) starts.push(LINE_END.lastIndex);
  return starts;
}

export function positionOf(file: SourceFile, offset: number): Position {
  const starts = lineStarts(file, (known) => known[known.length - 1] >= offset);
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
  const starts = lineStarts(file, (known) => known.length > line);
  return file.text.slice(starts[line - 1], starts[line]).replace(/[\r\n]+$/, "");
}

export function textOf(span: Span): string {
  return span.file.text.slice(span.start, span.end);
}

/** `main.vada:3`, for a message that points at a second place. */
export function placeOf(span: Span): string {
  return `${span.file.path}:${positionOf(span.file, span.start).line}`;
}
