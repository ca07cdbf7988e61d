import { counted } from "../../core/counts.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import { isNull } from "../../core/value.js";
import { isNullId } from "../../store/ids.js";
import type { Rows } from "../../store/rows.js";
import type { ConnectorContext, Target } from "../connector.js";
import { rowChunks } from "../row-chunks.js";
import { shown } from "../wording.js";
import { existingLayout, keepsOldRows, type Layout, newLayout } from "./existing.js";
import { extensionOf } from "./extension.js";
import type { DataFile, FileFormat } from "./format.js";
import { textChunks } from "./input.js";
import { encodedFile, textsOf, withLastLineEnd } from "./output.js";
import { COLUMNS, readTriples } from "./rdf-reader.js";
import { RdfSpellings } from "./rdf-spellings.js";
import { iriText, isAbsoluteIri, objectText } from "./rdf-terms.js";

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

function tripleWriter(
  file: DataFile,
  target: Target,
  { positions, rows }: Layout,
  takenLabels: ReadonlySet<string>,
  context: ConnectorContext,
): (row: number) => string {
  const { span } = target.location;
  let takesRelativeIris = extensionOf(file.path) === ".ttl";
  const spellings = RdfSpellings.of(target.dictionary);
  const plainIriOf = textsOf(target, (value) => {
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
  const iriOf = (id: number): string => spellings.iris.get(id) ?? plainIriOf(id);
  const objectOf = textsOf(target, objectText);
  const blankOf = blankNamer(takenLabels);
  const idAt = ({ data, arity }: Rows, row: number, column: number): number => data[row * arity + positions[column]];
  return (row) => {
    const [subject, predicate, object] = [idAt(rows, row, 0), idAt(rows, row, 1), idAt(rows, row, 2)];
    const start = `${(isNullId(subject) ? blankOf : iriOf)(subject)} ${iriOf(predicate)}`;
    const end = isNullId(object)
      ? blankOf(object)
      : (spellings.objectOf(subject, predicate, object) ?? objectOf(object));
    return `${start} ${end} .\n`;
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
