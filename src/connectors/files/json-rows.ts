import { ExitCode, failure } from "../../core/diagnostic.js";
import { JsonCursor, JsonFault, type Members, UNFINISHED } from "../../core/json.js";
import type { Location, Sink } from "../connector.js";
import { optionOf } from "../options.js";
import type { DataFile } from "./format.js";
import { JsonRoot } from "./json-root.js";

const LOOK_AHEAD = 4096;

type State = "start" | "lines" | "firstItem" | "items" | "end" | "toRoot" | "atRoot";

/** Splits text that comes in chunks into rows: the items of one array, or values that follow each other. */
export class JsonRows {
  /** Whether the rows are the items of an array. */
  enclosed: boolean = false;
  private state: State = "start";
  /** With the option `root`, each document has its rows there. */
  private readonly root: JsonRoot | undefined;
  private readonly cursor: JsonCursor;
  private retryLength: number = 0;
  /** The line at the offset `counted`, and the offset where that line starts. */
  private line: number = 1;
  private counted: number = 0;
  private lineStart: number = 0;

  constructor(
    private readonly file: DataFile,
    private readonly location: Location,
    private readonly sink: Sink,
    private readonly onRow: (row: Members, line: number) => void,
  ) {
    this.cursor = new JsonCursor(sink.freshNull, sink.takesDecimals);
    const path = optionOf(location, "root");
    this.root = path ? new JsonRoot(path, this.cursor) : undefined;
    if (path) this.state = "toRoot";
  }

  write(text: string): void {
    this.cursor.text += text;
    // A long row is tried again only when twice as much has come, which keeps the cost linear.
    if (this.cursor.text.length >= this.retryLength) this.parse();
  }

  end(): void {
    this.cursor.complete = true;
    this.parse();
  }

  private parse(): void {
    const { cursor } = this;
    let done = 0;
    try {
      while (this.step()) done = cursor.at;
    } catch (cause) {
      if (cause instanceof JsonFault) throw this.explain(cause);
      if (cause !== UNFINISHED) throw cause;
    }
    this.lineAt(done);
    this.counted -= done;
    this.lineStart -= done;
    cursor.text = cursor.text.slice(done);
    cursor.at = 0;
    this.retryLength = cursor.text.length * 2;
  }

  /** Reads one row or bracket, or nothing if it throws. Says whether there may be more. */
  private step(): boolean {
    const { cursor, state, root } = this;
    if (root && state === "toRoot") {
      if (!root.isInDocument && cursor.peek() === "") return false;
      if (root.step()) this.state = "atRoot";
      return true;
    }
    if (state === "atRoot") {
      this.openRoot();
      return true;
    }
    if (state === "firstItem" || state === "items") {
      if (cursor.skip("]")) {
        this.state = root ? "toRoot" : "end";
        return true;
      }
      if (state === "items" && !cursor.skip(",")) throw cursor.unexpected('"," or "]"');
      this.row();
      this.state = "items";
      return true;
    }
    if (cursor.peek() === "") return false;
    if (state === "end") throw cursor.unexpected("the end of the file");
    if (state === "lines") this.row();
    else this.state = this.opensArray() ? "firstItem" : "lines";
    return true;
  }

  /** An array there has the rows, an object is one, and `null` is none. */
  private openRoot(): void {
    const { cursor } = this;
    const opener = cursor.peek();
    if (opener === "{") this.row();
    else if (opener === "n") cursor.members();
    else if (!cursor.skip("[")) throw cursor.unexpected("an array or an object as the root");
    this.state = opener === "[" ? "firstItem" : "toRoot";
  }

  /** Tells the bracket of the array of all rows from that of the first row, by the kind and by what follows it. */
  private opensArray(): boolean {
    const { cursor } = this;
    const start = cursor.at;
    if (cursor.skip("[")) {
      const first = cursor.peek();
      const isAlone = !/\][ \r]*\n\s*\[/.test(cursor.text.slice(0, LOOK_AHEAD));
      this.enclosed =
        this.location.kind === "json"
          ? "[{]".includes(first) || ((this.sink.arity ?? 1) === 1 && isAlone)
          : /^\[\s*\n/.test(cursor.text.slice(start, cursor.at));
    }
    if (!this.enclosed) cursor.at = start;
    return this.enclosed;
  }

  private row(): void {
    this.cursor.peek();
    const start = this.cursor.at;
    const members = this.cursor.members();
    this.onRow(members, this.lineAt(start));
  }

  private lineAt(offset: number): number {
    const { text } = this.cursor;
    for (; this.counted < offset; this.counted++) {
      const code = text.charCodeAt(this.counted);
      if (code > 13 || (code !== 10 && (code !== 13 || text[this.counted + 1] === "\n"))) continue;
      this.line++;
      this.lineStart = this.counted + 1;
    }
    return this.line;
  }

  private explain({ message, offset, isLimit, hint }: JsonFault): Error {
    const place = { path: this.file.label, line: this.lineAt(offset), column: offset - this.lineStart + 1 };
    return failure(isLimit ? ExitCode.limit : ExitCode.data, "bad-json", message, {
      place,
      span: this.location.span,
      hint: isLimit ? undefined : (hint ?? this.hintAt(offset)),
    });
  }

  private hintAt(offset: number): string | undefined {
    const { text } = this.cursor;
    if (this.state === "end") return "for a file with a value on each line, use the kind jsonl";
    if (text[offset] === "/") return "JSON has no comments";
    if (text[offset] === "`") return "remove the code fence around the data";
    return /,\s*$/.test(text.slice(Math.max(offset - 200, 0), offset)) && "]}".includes(text[offset])
      ? "JSON allows no comma after the last item"
      : undefined;
  }
}
