import { textOf } from "../core/source.js";
import type { GraphOptions } from "../functions/graph-options.js";
import type { GraphFunctionName } from "../functions/graph-signatures.js";
import type * as ast from "../syntax/ast.js";
import { type Draft, definePredicate, mentionPredicate, reportError } from "./draft.js";
import { rowHead } from "./query-heads.js";

/** The payload of a `graph` external, which reads one predicate of edges and writes one. */
export interface GraphQuery {
  readonly name: GraphFunctionName;
  readonly options: GraphOptions;
  readonly headArity: number;
  /** How many leading arguments of the head are nodes, or lists of them. */
  readonly nodeColumns: number;
}

type GraphBody = Extract<ast.Body, { kind: "graph" }>;
type GraphRule = ast.Rule & { readonly body: GraphBody };

const PREDICATE_NAME = /^[\p{L}\d_]+$/u;

function isGraphRule(clause: ast.Statement): clause is GraphRule {
  return clause.kind === "rule" && clause.body.kind === "graph";
}

/** Gives the SQL string of a graph function a rule of its own, so that every function reads a predicate. */
export function separateGraphQueries(draft: Draft): void {
  let queries = 0;
  draft.clauses = draft.clauses.flatMap((clause) => {
    if (!isGraphRule(clause)) return clause;
    const { body, head } = clause;
    const [source, ...options] = body.args;
    const query = source?.kind === "constant" ? source.value : undefined;
    if (typeof query !== "string") return clause;
    const { span } = source;
    const reading = (name: string): ast.Rule => ({
      ...clause,
      body: { ...body, args: [{ kind: "word", name, span }, ...options] },
    });
    if (PREDICATE_NAME.test(query)) return reading(query);
    // A parameter's value never becomes SQL.
    if (!textOf(span).startsWith('"')) return clause;
    const owner = head.kind === "atoms" ? head.atoms[0].predicate : "";
    const predicate = `${owner}#edges${++queries === 1 ? "" : queries}`;
    definePredicate(draft, predicate, span).isHelper = true;
    const edges: ast.Rule = {
      ...clause,
      annotations: [],
      head: { kind: "atoms", span, atoms: [{ kind: "atom", span, predicate, args: [] }] },
      body: { kind: "sql", span, query, parameters: body.parameters },
    };
    return [edges, reading(predicate)];
  });
}

export async function lowerGraphRules(draft: Draft): Promise<void> {
  for (const rule of draft.clauses.filter(isGraphRule)) {
    const { checkGraphCall, nodeColumnsOf } = await import("../functions/graph-signatures.js");
    const { span, body } = rule;
    const head = rowHead(draft, rule, `#${body.name}`);
    const call = readArguments(draft, body);
    if (!head || !call) continue;
    const headArity = head.args.length;
    const checked = checkGraphCall(body.name, call.options, headArity, draft.predicates.get(call.edges)?.arity);
    if (!checked.ok) {
      for (const { code, message, hint } of checked.problems) {
        draft.diagnostics.push({ severity: "error", code, message, span: body.span, hint });
      }
      continue;
    }
    const { name, options } = checked;
    draft.externals.push({
      feature: "graph",
      span,
      reads: [call.edges],
      writes: [head.predicate],
      monotone: false,
      payload: { name, options, headArity, nodeColumns: nodeColumnsOf(name, headArity) } satisfies GraphQuery,
      description: `${head.predicate} from #${name} over ${call.edges}${call.options && ` with ${call.options}`}`,
    });
  }
}

function readArguments(draft: Draft, { name, args, span }: GraphBody): { edges: string; options: string } | undefined {
  const [source, ...rest] = args;
  if (source?.kind !== "word") {
    const message = `#${name} takes a predicate's name, or a SQL query written out in double quotes`;
    const hint = `write #${name}(edge) or #${name}("SELECT edge_0, edge_1 FROM edge")`;
    reportError(draft, "graph-source", message, source?.span ?? span, hint);
    return undefined;
  }
  mentionPredicate(draft, source.name, source.span);
  const options = rest.map((arg) => (arg.kind === "constant" && typeof arg.value === "string" ? arg.value : undefined));
  if (!options.includes(undefined)) return { edges: source.name, options: options.join(",") };
  const { span: odd } = rest[options.indexOf(undefined)];
  reportError(draft, "bad-graph-option", `the options of #${name} are a string`, odd, 'write them like "source=1"');
  return undefined;
}
