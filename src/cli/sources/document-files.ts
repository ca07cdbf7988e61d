import { parseAsWritten } from "../../syntax/parse.js";
import { documentModule, type ModuleDoc } from "../../vadoc/model.js";
import { type DocFormat, renderDocs } from "../../vadoc/render.js";
import { writeStdout } from "../streams.js";
import { forEachSource, requireCorrectSyntax } from "./each-source.js";

export async function documentFiles(paths: readonly string[], format: DocFormat): Promise<void> {
  const modules: ModuleDoc[] = [];
  await forEachSource(paths, async (file) => {
    const { statements, diagnostics } = await parseAsWritten(file);
    requireCorrectSyntax(diagnostics);
    modules.push(documentModule(file, statements));
  });
  await writeStdout(renderDocs(modules, format));
}
