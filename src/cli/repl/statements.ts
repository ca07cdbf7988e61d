import { type Diagnostic, ExitCode, hasErrors, VadalogError } from "../../core/diagnostic.js";
import { formatFact } from "../../core/literal.js";
import { parseAsWritten, plainValues } from "../../syntax/parse.js";
import { printStatement } from "../../syntax/printer.js";
import { type Entry, layOut } from "./input.js";

/** What messages call the text that was typed. */
export const TYPED: string = "<stdin>";

export interface Statement extends Entry {
  /** The same for all ways to space it. */
  readonly key: string;
  /** Set for a fact with plain values, which can come and go without a change of the program. */
  readonly fact?: { readonly predicate: string; readonly arity: number };
}

/** The statements of an entry. It throws their mistakes of syntax. */
export async function parseStatements(entry: Entry): Promise<Statement[]> {
  const { statements, diagnostics } = await parseAsWritten({ path: TYPED, text: entry.text });
  if (hasErrors(diagnostics)) throw new VadalogError(ExitCode.program, placed(diagnostics, entry));
  return statements.map((statement) => {
    const values = statement.kind === "fact" ? plainValues(statement) : undefined;
    if (statement.kind !== "fact" || !values) return { ...entry, key: printStatement(statement) };
    const { predicate } = statement.atom;
    return { ...entry, key: `${formatFact(predicate, values)}.`, fact: { predicate, arity: values.length } };
  });
}

function placed(diagnostics: readonly Diagnostic[], entry: Entry): Diagnostic[] {
  const file = { path: TYPED, text: layOut([entry]) };
  const shift = file.text.length - entry.text.length;
  return diagnostics.map(({ span, ...diagnostic }) => ({
    ...diagnostic,
    span: span && { file, start: span.start + shift, end: span.end + shift },
  }));
}
