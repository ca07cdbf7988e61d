import { type Diagnostic, ExitCode, VadalogError } from "../core/diagnostic.js";
import type { SourceFile } from "../core/source.js";
import type { ModuleDoc } from "../vadoc/model.js";
import type { DocFormat } from "../vadoc/render.js";
import type { NamedText } from "./interfaces.js";
import { badArgument, isNamedText, isText } from "./options.js";

// These need only correct syntax, and read no file. They work on the caller's thread, and load the parser when called.

const DOC_FORMATS: readonly DocFormat[] = ["markdown", "html", "json"];

/** The text in the layout of `vadalog fmt`. */
export async function format(source: string | NamedText): Promise<string> {
  const file = fileOf(source);
  const { text, diagnostics } = await (await import("../syntax/format.js")).formatProgram(file);
  requireCorrectSyntax(diagnostics);
  return text;
}

/** What `vadalog doc` prints for these texts, each of which is one module. */
export async function document(
  sources: string | NamedText | readonly (string | NamedText)[],
  as: DocFormat = "markdown",
): Promise<string> {
  if (!DOC_FORMATS.includes(as)) throw badArgument(`the format must be one of: ${DOC_FORMATS.join(", ")}`);
  const files = [sources].flat().map(fileOf);
  const [{ parseAsWritten }, { documentModule }, { renderDocs }] = await Promise.all([
    import("../syntax/parse.js"),
    import("../vadoc/model.js"),
    import("../vadoc/render.js"),
  ]);
  const modules: ModuleDoc[] = [];
  const mistakes: (readonly Diagnostic[])[] = [];
  for (const file of files) {
    const { statements, diagnostics } = await parseAsWritten(file);
    if (diagnostics.length > 0) mistakes.push(diagnostics);
    else modules.push(documentModule(file, statements));
  }
  requireCorrectSyntax(mistakes.flat());
  return renderDocs(modules, as);
}

function fileOf(source: string | NamedText): SourceFile {
  if (isText(source)) return { path: "<program>", text: source };
  if (isNamedText(source)) return { path: source.name ?? "<program>", text: source.text };
  throw badArgument("a source must be program text or { text, name }");
}

function requireCorrectSyntax(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length > 0) throw new VadalogError(ExitCode.program, diagnostics);
}
