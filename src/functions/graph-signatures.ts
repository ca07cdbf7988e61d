import { nearestName } from "../core/nearest.js";
import { type GraphOptions, OPTION_READERS, type OptionName, splitOptions } from "./graph-options.js";

interface GraphSignature {
  /** What the head's arguments stand for. */
  readonly head: readonly string[];
  /** The head with one more argument, and the option that asks for it. */
  readonly wider?: { readonly option: "visited" | "component_id"; readonly head: readonly string[] };
  readonly options: readonly OptionName[];
  readonly required?: OptionName;
}

const COMPONENTS = {
  head: ["X", "Nodes"],
  wider: { option: "component_id", head: ["X", "Id", "Nodes"] },
  options: ["component_id", "sort_component"],
} as const;

const SIGNATURES = {
  TC: { head: ["X", "Y"], options: [] },
  PATHS: {
    head: ["X", "Y"],
    wider: { option: "visited", head: ["X", "Y", "Nodes"] },
    options: ["visited", "max_depth", "source", "target", "self_loops", "all_paths"],
  },
  ASP: { head: ["X", "Y", "Distance"], options: [] },
  SSSP: { head: ["Y", "Distance"], options: ["source"], required: "source" },
  BFS: { head: ["X", "Level"], options: ["source"] },
  CC: COMPONENTS,
  WCC: COMPONENTS,
  TRI: { head: ["X", "Y", "Z"], options: [] },
  DC: { head: ["X", "Score"], options: ["type"] },
  BC: { head: ["X", "Score"], options: [] },
  PR: { head: ["X", "Score"], options: ["damping", "tolerance"] },
} as const satisfies Record<string, GraphSignature>;

/** Without the `#`. */
export type GraphFunctionName = keyof typeof SIGNATURES;

export const GRAPH_FUNCTION_NAMES: readonly GraphFunctionName[] = Object.keys(SIGNATURES) as GraphFunctionName[];

export interface GraphProblem {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
}

export type GraphCheck =
  | { readonly ok: true; readonly name: GraphFunctionName; readonly options: GraphOptions }
  | { readonly ok: false; readonly problems: readonly GraphProblem[] };

/** Checks `head :- #name(source,"optionsText")`. The source's arity is undefined where only running shows it. */
export function checkGraphCall(
  name: string,
  optionsText: string,
  headArity: number,
  sourceArity: number | undefined,
): GraphCheck {
  const known = GRAPH_FUNCTION_NAMES.find((candidate) => candidate === name.toUpperCase());
  if (!known) {
    const hint = `the graph functions are ${GRAPH_FUNCTION_NAMES.map((candidate) => `#${candidate}`).join(", ")}`;
    return {
      ok: false,
      problems: [{ code: "unknown-graph-function", message: `#${name} is no graph function`, hint }],
    };
  }
  const { options, problems } = readOptions(known, optionsText);
  problems.push(...checkHead(known, options, headArity));
  if (sourceArity !== undefined && sourceArity < 2) problems.push(tooFewColumns(known, sourceArity));
  return problems.length > 0 ? { ok: false, problems } : { ok: true, name: known, options };
}

/** All of a head is nodes, but for a last argument that measures something. */
export function nodeColumnsOf(name: GraphFunctionName, headArity: number): number {
  const { head }: GraphSignature = SIGNATURES[name];
  return headArity - Number(["Distance", "Level", "Score"].includes(head[head.length - 1]));
}

export function tooFewColumns(name: GraphFunctionName, arity: number): GraphProblem {
  return {
    code: "graph-source-arity",
    message: `#${name} needs edges with at least 2 columns, but these have ${arity}`,
    hint: "the first column is where an edge starts, and the second is where it ends",
  };
}

function readOptions(name: GraphFunctionName, text: string): { options: GraphOptions; problems: GraphProblem[] } {
  const signature: GraphSignature = SIGNATURES[name];
  const settings = new Map<OptionName, unknown>();
  const problems: GraphProblem[] = [];
  const report = (message: string, hint?: string): void => {
    problems.push({ code: "bad-graph-option", message, hint });
  };
  for (const written of splitOptions(text)) {
    const option = signature.options.find((candidate) => candidate === written.name);
    if (!option) {
      const nearest = nearestName(written.name, signature.options);
      const all = signature.options.length > 0 ? `its options are ${signature.options.join(", ")}` : "it takes none";
      report(`#${name} has no option ${written.name}`, nearest ? `did you mean ${nearest}?` : all);
      continue;
    }
    const { wanted, read } = OPTION_READERS[option];
    const setting = written.value && read(written.value);
    if (settings.has(option)) report(`the option ${option} of #${name} is given twice`);
    else if (!written.value?.text && setting === undefined) {
      report(`the option ${option} of #${name} has no value`, `write ${option}= and then ${wanted}`);
    } else if (setting === undefined) {
      report(`the option ${option} of #${name} must be ${wanted}, not ${written.value?.text}`);
    }
    settings.set(option, setting);
  }
  if (signature.required && !settings.has(signature.required)) {
    report(`#${name} needs the option ${signature.required}`, `write #${name}(edge,"${signature.required}=1")`);
  }
  return { options: Object.fromEntries(settings), problems };
}

function checkHead(name: GraphFunctionName, options: GraphOptions, arity: number): GraphProblem[] {
  const { head, wider }: GraphSignature = SIGNATURES[name];
  const isWider = wider && options[wider.option];
  const heads = !wider || isWider === false ? [head] : isWider ? [wider.head] : [head, wider.head];
  if (heads.some((candidate) => candidate.length === arity)) return [];
  const call = wider && isWider !== undefined ? `#${name} with ${wider.option}=${isWider}` : `#${name}`;
  return [
    {
      code: "graph-head-arity",
      message: `${call} gives ${heads.map(({ length }) => length).join(" or ")} values, but the head takes ${arity}`,
      hint: `write the head's arguments as ${heads.map((candidate) => `(${candidate})`).join(" or ")}`,
    },
  ];
}
