import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Binding } from "../analysis/declarations.js";
import { isParametric } from "../analysis/parametric-queries.js";
import type { CheckedProgram, Predicate } from "../analysis/program.js";
import { type Diagnostic, ExitCode, error, failure, VadalogError } from "../core/diagnostic.js";
import { nearestName } from "../core/nearest.js";
import type { Database } from "../store/database.js";
import { kindOfFile } from "./files/kinds.js";
import type { LoadContext } from "./requests.js";

const FACT_FILE_ENDINGS = [".facts", ".csv", ".facts.gz", ".csv.gz"];

/** What to read for each needed predicate: its `-i` files, or else its bindings, or else its file in `--facts-dir`. */
export function sourcesOf(
  program: CheckedProgram,
  database: Database,
  context: LoadContext,
  needed: ReadonlySet<string>,
): Map<Predicate, readonly Binding[]> {
  checkCommandLine(program, context);
  const sources = new Map<Predicate, readonly Binding[]>();
  const unbound: Predicate[] = [];
  const readByHelper = new Set(
    [...program.predicates.values()].map((one) => (one.namesFromSource ? undefined : one.readAs)),
  );
  for (const predicate of program.predicates.values()) {
    if (!needed.has(predicate.name) || readByHelper.has(predicate.name)) continue;
    const files = context.inputs?.get(predicate.readAs ?? predicate.name);
    const bindings =
      files?.map((file) => fileBinding(file, context)) ?? predicate.sources.filter((source) => !isParametric(source));
    if (bindings.length > 0) sources.set(predicate, bindings);
    else if (predicate.sources.length === 0) unbound.push(predicate);
  }
  const missing = findFactFiles(program, unbound, sources, context).filter(({ name }) => database.count(name) === 0);
  if (missing.length > 0) {
    const diagnostics = missing.map((predicate) => nothingToRead(predicate, context.factsDir));
    throw new VadalogError(context.factsDir === undefined ? ExitCode.program : ExitCode.data, diagnostics);
  }
  const fromStdin = [...sources.values()].flat().filter((binding) => binding.inner === "-");
  if (fromStdin.length > 1) {
    throw failure(ExitCode.program, "stdin-twice", "only one source can read stdin", { span: fromStdin[1].span });
  }
  return sources;
}

/** Adds the files of `--facts-dir` to `sources`, and gives the inputs that still have nothing to read. */
function findFactFiles(
  program: CheckedProgram,
  unbound: readonly Predicate[],
  sources: Map<Predicate, readonly Binding[]>,
  context: LoadContext,
): Predicate[] {
  const { factsDir } = context;
  if (factsDir === undefined && !unbound.some((predicate) => predicate.input)) return [];
  const stated = new Set(program.facts.map((block) => block.predicate));
  for (const { head, body } of program.rules) {
    if (head.kind !== "atoms" || body.some((literal) => literal.kind === "atom")) continue;
    for (const atom of head.atoms) stated.add(atom.predicate);
  }
  const derived = new Set(program.strata.flatMap((stratum) => stratum.predicates));
  return unbound.filter((predicate) => {
    const { name, input } = predicate;
    if (!input && (stated.has(name) || derived.has(name))) return false;
    const file = factFileOf(predicate.readAs ?? name, context);
    if (file !== undefined) sources.set(predicate, [fileBinding(file, context)]);
    return input !== undefined && file === undefined && !stated.has(name);
  });
}

/** The file that `--facts-dir` has for a predicate, if any. */
export function factFileOf(
  predicate: string,
  { factsDir, workingDirectory }: Pick<LoadContext, "factsDir" | "workingDirectory">,
): string | undefined {
  if (factsDir === undefined) return undefined;
  const paths = FACT_FILE_ENDINGS.map((ending) => join(factsDir, predicate + ending));
  return paths.find((path) => existsSync(resolve(workingDirectory, path)));
}

function fileBinding(path: string, { headers, inputFormat }: LoadContext): Binding {
  const kind = kindOfFile(path, inputFormat);
  const options = new Map<string, string>();
  if (/\.facts(?:\.gz)?$/i.test(path)) {
    options.set("delimiter", "\t").set("quotemode", "none").set("trim", "false").set("escapeformulas", "false");
    options.set("comment", "").set("skiprows", "0").set("skipfooter", "0");
  } else if (headers && kind.options.some(({ name }) => name === "useHeaders")) {
    options.set("useheaders", "true");
  }
  return { kind: kind.names[0], options, outer: "", inner: path, isQuery: false };
}

function checkCommandLine(program: CheckedProgram, { inputs, factsDir, workingDirectory, whole }: LoadContext): void {
  const queried = program.strata.flatMap(({ externals }) => externals.flatMap(({ reads }) => reads));
  for (const name of inputs?.keys() ?? []) {
    // Naming a predicate with -i declares it, so it is the lack of a place in the text that shows a typo.
    if (program.predicates.get(name)?.span || queried.includes(name) || whole?.has(name)) continue;
    const nearest = nearestName(name, program.predicates.keys());
    throw failure(ExitCode.program, "unknown-predicate", `-i names ${name}, and the program has no such predicate`, {
      hint: nearest && `did you mean ${nearest}?`,
    });
  }
  if (factsDir !== undefined && !existsSync(resolve(workingDirectory, factsDir))) {
    throw failure(ExitCode.data, "cannot-read", `cannot read facts from ${factsDir}: there is no such folder`);
  }
}

function nothingToRead(predicate: Predicate, factsDir: string | undefined): Diagnostic {
  const { input, readAs: name = predicate.name } = predicate;
  return error("unbound-input", `the input ${name} has nothing to read`, {
    span: input,
    hint:
      factsDir === undefined
        ? `give it a @bind or facts, or run with -i ${name}=FILE or --facts-dir DIR`
        : `${factsDir} has neither ${name}.facts nor ${name}.csv`,
  });
}
