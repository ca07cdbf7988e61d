import { type Diagnostic, VadalogError } from "../../src/core/diagnostic.js";
import { Explainer, type ExplainerOptions, Origins } from "../../src/explain/index.js";
import { formatDiagnostics, PLAIN } from "../../src/output/diagnostics.js";
import { compile } from "../../src/runtime/compile.js";
import { engineFor } from "../../src/runtime/evaluate.js";
import { type ExplainFactRequest, explainFact } from "../../src/runtime/explaining/explain-fact.js";
import { load } from "../../src/runtime/load.js";
import { type Files, folderWith } from "../support/folder.js";

/** What `vadalog explain main.vada FACT` gives, on this thread. */
export async function explain(
  text: string,
  fact: string,
  options: Partial<ExplainFactRequest> & { files?: Files } = {},
) {
  const workingDirectory = options.files ? folderWith(options.files) : import.meta.dirname;
  const diagnostics: Diagnostic[] = [];
  let stdout = "";
  let exitCode = 0;
  const host = {
    stdout: (chunk: string | Uint8Array) => {
      stdout += chunk;
    },
    warn: (diagnostic: Diagnostic) => void diagnostics.push(diagnostic),
  };
  try {
    await explainFact(
      { entries: [{ path: "main.vada", text }], workingDirectory, fact, format: "text", ...options },
      host,
    );
  } catch (cause) {
    if (!(cause instanceof VadalogError)) throw cause;
    exitCode = cause.exitCode;
    diagnostics.push(...cause.diagnostics);
  }
  return { stdout, exitCode, stderr: formatDiagnostics(diagnostics, PLAIN) };
}

/** The tree of a fact, without the name of the file. */
export async function tree(text: string, fact: string): Promise<string> {
  const { stdout, stderr } = await explain(text, fact);
  return stdout === "" ? stderr : `\n${stdout.replaceAll("main.vada:", "")}`;
}

/** Evaluates a whole program, and gives an explainer for it. */
export async function evaluated(text: string, options?: ExplainerOptions) {
  const host = { stdout: () => {}, warn: () => {} };
  const compiled = await compile({ entries: [{ path: "main.vada", text }], workingDirectory: import.meta.dirname });
  const { program } = compiled;
  const origins = new Origins(program);
  const loaded = await load(compiled, { wanted: [...program.predicates.keys()] }, {}, host, origins);
  const engine = await engineFor(loaded, { maxFacts: 5000 }, host);
  await engine.run();
  return { program, engine, explainer: new Explainer({ program, scope: engine.scope, origins }, options) };
}
