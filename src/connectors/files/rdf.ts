import { EventEmitter } from "node:events";
import { Parser, type Quad, type Term } from "n3";
import { counted } from "../../core/counts.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import { ownCopy } from "../../core/strings.js";
import { isNull, type Value } from "../../core/value.js";
import { isNullId } from "../../store/ids.js";
import type { Rows } from "../../store/rows.js";
import type { ConnectorContext, Location, Sink, SourceColumn, Target } from "../connector.js";
import { rowChunks } from "../row-chunks.js";
import { shown } from "../wording.js";
import { existingLayout, keepsOldRows, type Layout, newLayout } from "./existing.js";
import type { DataFile, FileFormat } from "./format.js";
import { textChunks } from "./input.js";
import { extensionOf } from "./kinds.js";
import { encodedFile, textsOf, withLastLineEnd } from "./output.js";
import { iriText, isAbsoluteIri, literalValue, objectText } from "./rdf-terms.js";

const COLUMNS: readonly SourceColumn[] = ["subject", "predicate", "object"].map((name) => ({ name, type: "any" }));

/** Every N-Triples file is also Turtle, so one parser and one writer serve both. */
export const rdf: FileFormat = {
  async read(file, location, sink, context) {
    await readTriples(file, location, sink, context);
  },

  async write(file, [target], exists, context) {
    const { location, columns } = target;
    if (columns.length !== COLUMNS.length) {
      const message = `${file.label} holds triples, and these facts have ${counted(columns.length, "column")}`;
      throw failure(ExitCode.data, "not-triples", message, { span: location.span });
    }
    const extended = exists && keepsOldRows(target);
    let labels: Iterable<string> = [];
    const layout: Layout = extended
      ? await existingLayout(target, async (sink) => {
          labels = await readTriples(file, location, sink, context);
        })
      : newLayout(target);
    const tripleText = tripleWriter(file, target, layout, new Set(labels), context);
    async function* texts(): AsyncGenerator<string> {
      if (extended) yield* withLastLineEnd(textChunks(file, location, context), "\n");
      yield* rowChunks(layout.rows.count, tripleText);
    }
    return encodedFile(texts(), file, location, extended, context);
  },
};

/** A blank node becomes a labelled null, the same one throughout the file. Gives the labels of those nodes. */
async function readTriples(
  file: DataFile,
  location: Location,
  sink: Sink,
  context: ConnectorContext,
): Promise<Iterable<string>> {
  const receiver = sink.open({ label: file.label, columns: COLUMNS });
  const blanks = new Map<string, Value>();
  let line = 1;
  const refuse = (problem: string, at: number): Error =>
    failure(ExitCode.data, "bad-rdf", problem, { place: { path: file.label, line: at }, span: location.span });
  const cellOf = (term: Term): Value => {
    if (term.termType === "NamedNode") return term.value;
    if (term.termType === "Literal") return literalValue(term, Boolean(receiver.decimals?.length));
    if (term.termType !== "BlankNode") throw refuse("a triple inside a triple cannot be read", line);
    if (!blanks.has(term.value)) blanks.set(ownCopy(term.value), sink.freshNull());
    return blanks.get(term.value) as Value;
  };
  const callbacks = {
    onToken: (token: { line: number }): void => {
      line = token.line;
    },
    onQuad: (problem: (Error & { context?: { line?: number } }) | null, quad: Quad | null): void => {
      if (problem) {
        const reason = problem.message.replace(/ on line \d+\.$/, "");
        throw refuse(`this is not Turtle or N-Triples: ${shown(reason).slice(1, -1)}`, problem.context?.line ?? line);
      }
      if (quad) receiver.add([cellOf(quad.subject), cellOf(quad.predicate), cellOf(quad.object)], line);
    },
  };
  // The parser calls back while an event is emitted, so what the callbacks throw arrives here.
  const input = new EventEmitter();
  new Parser({ format: "text/turtle", blankNodePrefix: "" }).parse(input, callbacks as never);
  for await (const text of textChunks(file, location, context)) input.emit("data", text);
  input.emit("end");
  return blanks.keys();
}

function tripleWriter(
  file: DataFile,
  target: Target,
  { positions, rows }: Layout,
  takenLabels: ReadonlySet<string>,
  context: ConnectorContext,
): (row: number) => string {
  const { span } = target.location;
  let takesRelativeIris = extensionOf(file.path) === ".ttl";
  const iriOf = textsOf(target, (value) => {
    const text = iriText(value);
    if (text === undefined) {
      const message = `${isNull(value) ? "a null" : shown(value)} is no IRI, so it cannot be a subject or predicate in ${file.label}`;
      throw failure(ExitCode.data, "not-an-iri", message, {
        span,
        hint: 'build one, as in S = "http://example.org/" + Id',
      });
    }
    if (!takesRelativeIris && !isAbsoluteIri(value as string)) {
      const message = `${shown(value)} is a relative IRI, which Turtle allows and N-Triples does not`;
      context.warn(warning("relative-iri", message, { span, hint: "name the file .ttl, or write whole IRIs" }));
      takesRelativeIris = true;
    }
    return text;
  });
  const objectOf = textsOf(target, objectText);
  const blankOf = blankNamer(takenLabels);
  const idAt = ({ data, arity }: Rows, row: number, column: number): number => data[row * arity + positions[column]];
  return (row) => {
    const [subject, predicate, object] = [idAt(rows, row, 0), idAt(rows, row, 1), idAt(rows, row, 2)];
    const start = `${(isNullId(subject) ? blankOf : iriOf)(subject)} ${iriOf(predicate)}`;
    return `${start} ${(isNullId(object) ? blankOf : objectOf)(object)} .\n`;
  };
}

function blankNamer(takenLabels: ReadonlySet<string>): (id: number) => string {
  const names = new Map<number, string>();
  let count = 0;
  return (id) => {
    while (!names.has(id)) if (!takenLabels.has(`z${++count}`)) names.set(id, `_:z${count}`);
    return names.get(id) as string;
  };
}
