import { isAllowed } from "../../analysis/warnings/allowed.js";
import { type ExplanationFormat, render } from "../../explain/formats/render.js";
import { sentenceOf } from "../../explain/index.js";
import { Writer } from "../../explain/llm/writer.js";
import { ABRIDGED } from "../../explain/view.js";
import { announce, type CompileRequest, compile, warnIfDistributed } from "../compile.js";
import { engineFor, type Limits } from "../evaluate.js";
import type { Host } from "../host.js";
import { type Inputs, load } from "../load.js";
import { parseMoment } from "../time.js";
import { answerWhy, type Prepare } from "./answer-why.js";
import { evidenceOf, HashedStream } from "./evidence.js";

export interface ExplainFactRequest extends CompileRequest, Inputs, Limits {
  /** A fact, a pattern with variables, or `#F` for whatever contradicts the program. */
  readonly fact: string;
  readonly format: ExplanationFormat;
  /** A moment, as a literal, at which the fact is asked to hold. */
  readonly at?: string;
  /** False keeps a configured language model out of it. */
  readonly llm?: boolean;
  /** How many rules deep to look for why a fact does not hold. */
  readonly levels?: number;
  /** The tree and the page show every contribution to a total. */
  readonly all?: boolean;
}

/**
 * Evaluates what a fact depends on, writes none of the program's outputs, and prints why the fact holds or does not.
 * If the program contradicts itself, it prints the derivation of that and fails as a run does.
 */
export async function explainFact(request: ExplainFactRequest, host: Host): Promise<void> {
  const compiled = await compile({ ...request, suppliedPredicates: [...(request.inputs?.keys() ?? [])] });
  const { program, environment, diagnostics } = compiled;
  announce({ ...compiled, diagnostics: diagnostics.filter(({ code }) => code !== "no-output") }, host);
  const warn: Host["warn"] = (diagnostic) => isAllowed(diagnostic, compiled.allowances) || host.warn(diagnostic);
  warnIfDistributed(program, { ...host, warn });
  const question = { fact: request.fact, at: request.at === undefined ? undefined : parseMoment(request.at) };
  const { format, levels } = request;
  const stdin = host.stdin && format === "html" ? new HashedStream(host.stdin) : undefined;
  const reading = { ...host, warn, stdin: stdin ?? host.stdin };
  const prepare: Prepare = async (goals, origins, facts = request.facts) =>
    engineFor(await load(compiled, goals, { ...request, facts }, reading, origins), request, host);
  const { pattern, explain, explainToReader, run, contradiction } = await answerWhy(question, program, prepare, host);
  const view = { ...ABRIDGED, levels, ...(request.all && { maxContributions: undefined }) };
  const isForReader = format === "text" || format === "html";
  const explanation = isForReader ? await explainToReader(view, request.maxMemoryBytes) : explain({ levels });
  const evidence = format === "html" ? await evidenceOf(compiled, run, stdin) : undefined;
  const writer = request.llm === false ? undefined : Writer.configured(environment.configuration, host.warn);
  await writer?.draftDescriptions(program);
  const report = await writer?.report(() => sentenceOf(isForReader ? explain({ levels }) : explanation));
  const isPattern =
    !contradiction && (explanation.roots.length > 1 || !!pattern?.terms.some(({ kind }) => kind === "variable"));
  for (const chunk of await render(explanation, format, { isPattern, report, evidence })) await host.stdout(chunk);
  if (contradiction) throw contradiction;
}
