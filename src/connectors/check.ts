import type { Binding, Endpoint } from "../analysis/declarations.js";
import type { CheckedProgram, Predicate } from "../analysis/program.js";
import { type Diagnostic, ExitCode, error, hasErrors, VadalogError } from "../core/diagnostic.js";
import { nearestName } from "../core/nearest.js";
import { orUndefined } from "../core/or-undefined.js";
import type { Environment, Option } from "./connector.js";
import { KINDS, type Resolved, resolveEndpoint } from "./registry.js";
import { addressOf, checkRequest, REQUEST_OPTIONS } from "./web/address.js";

export type Use = "read" | "write";

const OPTIONS_OF_EVERY_KIND: readonly Option[] = [
  { name: "saveMode", values: ["overwrite", "append", "merge", "error"] },
  { name: "rowNumber", values: ["true", "false"] },
];

/** Unknown kinds, options and values, and what the sandbox refuses. It touches no data. */
export function checkBindings(program: CheckedProgram, environment: Environment): Diagnostic[] {
  const { explain, chaseRows, chaseGraphs } = program.explanations;
  const explanations = [...explain.flatMap(({ target }) => target ?? []), ...chaseRows, ...chaseGraphs];
  const ofPredicates = [...program.predicates.values()].flatMap((predicate) => [
    ...predicate.sources
      .filter((source) => !predicate.targets.includes(source))
      .flatMap((source) => checkEndpoint(source, "read", environment)),
    ...predicate.targets.flatMap((target) => [
      ...checkEndpoint(target, "write", environment),
      ...checkChange(predicate, target, environment),
    ]),
  ]);
  return [...ofPredicates, ...explanations.flatMap((target) => checkEndpoint(target, "write", environment))];
}

/** The connector and settings for an endpoint, which may have come from elsewhere than a checked binding. */
export function resolveOrFail(endpoint: Endpoint, use: Use, environment: Environment): Resolved {
  const diagnostics = checkEndpoint(endpoint, use, environment);
  if (hasErrors(diagnostics)) throw new VadalogError(ExitCode.program, diagnostics);
  return resolveEndpoint(endpoint, environment.configuration) as Resolved;
}

export function checkEndpoint(endpoint: Endpoint, use: Use, environment: Environment): Diagnostic[] {
  const resolved = resolveEndpoint(endpoint, environment.configuration);
  if (!resolved) return [unknownKind(endpoint, environment)];
  const { kind, location } = resolved;
  const { span } = location;
  const address = orUndefined(() => addressOf(kind, location));
  const diagnostics = checkOptions(resolved, address === undefined ? [] : REQUEST_OPTIONS);
  if (location.isQuery && kind.family !== "database") {
    const hint = "use @bind to read a file, and a SQL body to query it";
    diagnostics.push(error("query-on-file", `@qbind needs a database, and ${location.kind} is a file`, { span, hint }));
  }
  if (use === "write" && location.options.has("root")) {
    const hint = "writing would lose the document around the rows; write them to a file of their own, without root";
    diagnostics.push(error("bad-option", "the option root is only for reading", { span, hint }));
  }
  if (use === "write" && environment.sandbox) {
    const hint = "without the binding, the facts are printed";
    return [...diagnostics, error("sandbox", "a sandboxed program may not write files or tables", { span, hint })];
  }
  if (hasErrors(diagnostics)) return diagnostics;
  if (address === undefined) return kind.check?.(location, environment) ?? [];
  if (use === "write") return [error("read-only-source", "what is on the web can only be read", { span })];
  // The sandbox's rules for paths do not bear on an address.
  return [
    ...checkRequest(address, location, environment),
    ...(kind.check?.(location, { ...environment, sandbox: false }) ?? []),
  ];
}

function checkChange({ change }: Predicate, target: Binding, environment: Environment): Diagnostic[] {
  const kind = resolveEndpoint(target, environment.configuration)?.kind;
  if (!change || !kind || kind.changes) return [];
  const able = KINDS.filter(({ changes }) => changes).map(({ names }) => names[0]);
  return [
    error("unchangeable-target", `@${change.kind} cannot change a ${kind.names[0]} target`, {
      span: change.span,
      hint: `it works on ${able.join(", ")}`,
    }),
  ];
}

function checkOptions({ kind, location }: Resolved, further: readonly Option[]): Diagnostic[] {
  const known = [...kind.options, ...OPTIONS_OF_EVERY_KIND, ...further];
  const names = [...new Set(known.map(({ name }) => name))];
  const { span } = location;
  const unknown = [...location.options.keys()]
    .filter((given) => !names.some((name) => name.toLowerCase() === given))
    .map((given) =>
      error("unknown-option", `${location.kind} has no option ${given}`, { span, hint: among(given, names) }),
    );
  const wrong = known.flatMap(({ name, values }) => {
    const value = location.options.get(name.toLowerCase()) ?? location.settings.get(name.toLowerCase());
    if (value === undefined || !values || values.some((allowed) => allowed.toLowerCase() === value.toLowerCase())) {
      return [];
    }
    const hint = `it takes ${values.map((allowed) => `'${allowed}'`).join(", ")}`;
    return [error("bad-option", `the option ${name} cannot be '${value}'`, { span, hint })];
  });
  return [...unknown, ...wrong];
}

function unknownKind({ kind, span }: Endpoint, { configuration }: Environment): Diagnostic {
  const kinds = KINDS.flatMap(({ names }) => names);
  const configured = configuration.sources.get(kind)?.get("kind");
  if (configured !== undefined) {
    const message = `the configuration gives the source ${kind} the unknown kind ${configured}`;
    return error("unknown-kind", message, { span, hint: among(configured, kinds) });
  }
  const named = [...configuration.sources].filter(([, settings]) => settings.has("kind")).map(([name]) => name);
  return error("unknown-kind", `there is no kind of source named ${kind}`, {
    span,
    hint: among(kind, [...new Set([...kinds, ...named])]),
  });
}

function among(name: string, known: readonly string[]): string {
  const nearest = nearestName(name, known);
  return `${nearest === undefined ? "" : `did you mean ${nearest}? `}the known ones are ${known.join(", ")}`;
}
