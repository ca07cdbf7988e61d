import { EventEmitter } from "node:events";
import { pathToFileURL } from "node:url";
import { Parser, type Quad, type Term } from "n3";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import { ownCopy } from "../../core/strings.js";
import type { Value } from "../../core/value.js";
import type { ConnectorContext, Location, RowReceiver, Sink, SourceColumn } from "../connector.js";
import { optionOf } from "../options.js";
import { shown } from "../wording.js";
import type { DataFile } from "./format.js";
import { textChunks } from "./input.js";
import { RdfSpellings } from "./rdf-spellings.js";
import { literalValue, unusualSpelling } from "./rdf-terms.js";

export const COLUMNS: readonly SourceColumn[] = ["subject", "predicate", "object"].map((name) => ({
  name,
  type: "any",
}));

/** Takes the place of `file:` in the base that the parser gets, so that its relative IRIs can be told from whole ones. */
const RELATIVE = "x-relative:";
/** The parser puts this before each label. The names that it gives to anonymous nodes start otherwise. */
const LABELLED = "b_";

/** A blank node becomes a labelled null, the same one throughout the file. Gives the labels of those nodes. */
export async function readTriples(
  file: DataFile,
  location: Location,
  sink: Sink,
  context: ConnectorContext,
): Promise<Iterable<string>> {
  const reader = new TripleReader(file, location, sink, context);
  const callbacks = {
    onToken: (token: { line: number }): void => {
      reader.line = token.line;
    },
    onQuad: (problem: (Error & { context?: { line?: number } }) | null, quad: Quad | null): void => {
      if (problem) {
        const reason = problem.message.replace(/ on line \d+\.$/, "");
        throw reader.refusal(`this is not Turtle or N-Triples: ${shown(reason).slice(1, -1)}`, problem.context?.line);
      }
      if (quad) reader.take(quad);
    },
  };
  // The parser calls back while an event is emitted, so what the callbacks throw arrives here.
  const input = new EventEmitter();
  const baseIRI = optionOf(location, "base") ?? reader.ownBase;
  new Parser({ format: "text/turtle", blankNodePrefix: LABELLED, baseIRI }).parse(input, callbacks as never);
  for await (const text of textChunks(file, location, context)) input.emit("data", text);
  input.emit("end");
  return [...reader.blanks.keys()].flatMap((name) => (name.startsWith(LABELLED) ? name.slice(LABELLED.length) : []));
}

class TripleReader {
  line: number = 1;
  readonly ownBase: string;
  readonly blanks: Map<string, Value> = new Map();
  private readonly receiver: RowReceiver;
  private readonly spellings: RdfSpellings | undefined;
  private warned: boolean = false;

  constructor(
    private readonly file: DataFile,
    private readonly location: Location,
    private readonly sink: Sink,
    private readonly context: ConnectorContext,
  ) {
    this.ownBase = pathToFileURL(file.path).href.replace("file:", RELATIVE);
    this.receiver = sink.open({ label: file.label, columns: COLUMNS, hasBlankNodes: true });
    this.spellings = sink.dictionary && RdfSpellings.of(sink.dictionary);
  }

  take({ subject, predicate, object }: Quad): void {
    const triple = [this.cellOf(subject), this.cellOf(predicate), this.cellOf(object)];
    this.spellings?.keepTriple(triple, this.spellingOf(object, triple[2]));
    this.receiver.add(triple, this.line);
  }

  refusal(problem: string, line: number = this.line): Error {
    const details = { place: { path: this.file.label, line }, span: this.location.span };
    return failure(ExitCode.data, "bad-rdf", problem, details);
  }

  private cellOf(term: Term): Value {
    const { blanks } = this;
    if (term.termType === "NamedNode")
      return term.value.startsWith(RELATIVE) ? this.relativeIri(term.value) : term.value;
    if (term.termType === "Literal") {
      const value = literalValue(term, Boolean(this.receiver.decimals?.length));
      const hasRelativeType = typeof value === "string" && term.datatype.value.startsWith(RELATIVE);
      return hasRelativeType ? `"${term.value}"^^<${this.relativeIri(term.datatype.value)}>` : value;
    }
    if (term.termType !== "BlankNode") throw this.refusal("a triple inside a triple cannot be read");
    if (!blanks.has(term.value)) blanks.set(ownCopy(term.value), this.sink.freshNull());
    return blanks.get(term.value) as Value;
  }

  private spellingOf(object: Term, value: Value): string | undefined {
    if (object.termType === "Literal") return unusualSpelling(object, value)?.replace(`^^<${RELATIVE}`, "^^<file:");
    return object.termType === "NamedNode" && object.value.startsWith(RELATIVE) ? wholeIri(object.value) : undefined;
  }

  /** In a fact it stays relative, so that rules do not depend on where the file lies. */
  private relativeIri(resolved: string): string {
    const { ownBase, file, location } = this;
    const folder = ownBase.slice(0, ownBase.lastIndexOf("/") + 1);
    const isInFile = resolved.startsWith(ownBase) && /^(?:[#?]|$)/.test(resolved.slice(ownBase.length));
    const iri = resolved.slice((isInFile ? ownBase : resolved.startsWith(folder) ? folder : `${RELATIVE}//`).length);
    if (this.spellings?.keepIri(iri, wholeIri(resolved)) === false && !this.warned) {
      this.warned = true;
      const message = `the relative IRI ${shown(iri)} is in an earlier file too, and the two are read as one`;
      const hint = "give each file its IRI, with the option base= or with @base in the file";
      const place = { path: file.label, line: this.line };
      this.context.warn(warning("relative-iri", message, { place, span: location.span, hint }));
    }
    return iri;
  }
}

function wholeIri(resolved: string): string {
  return `<file:${resolved.slice(RELATIVE.length)}>`;
}
