import type { Diagnostic } from "../core/diagnostic.js";
import type { Batch } from "../runtime/library/batch.js";
import type { Description } from "../runtime/library/calls.js";
import type { Column, PredicateInfo } from "../runtime/library/describe.js";
import { Catalogue, type Rows } from "./catalogue.js";
import { Connection } from "./connection.js";
import { Version } from "./history.js";
import type { OpenOptions, Program, Result, RunOptions, Session } from "./interfaces.js";
import { badArgument, checkOptions, engineLimits, MOMENT, momentOf, RECORD, TEXT, TEXTS } from "./options.js";
import { OpenSession } from "./session.js";
import { callOn, callOnce, releaseWorker, takeWorker } from "./threads.js";
import type { Row, Schema } from "./values.js";

export class CompiledProgram<Types extends Schema> implements Program<Types> {
  readonly predicates: readonly PredicateInfo[];
  readonly warnings: readonly Diagnostic[];
  readonly #image: Description["image"];
  readonly #catalogue: Catalogue;

  constructor({ image, predicates, warnings }: Description, types: Schema) {
    this.#image = image;
    this.#catalogue = new Catalogue(predicates, types);
    this.predicates = [...this.#catalogue.predicates.values()];
    this.warnings = warnings;
  }

  async run(options: RunOptions<Types> = {}): Promise<Result<Types>> {
    checkOptions(options, { facts: RECORD, outputs: TEXTS, factsDir: TEXT, at: MOMENT });
    const catalogue = this.#catalogue;
    const { signal, factsDir } = options;
    const only = options.outputs?.map((name) => catalogue.get(name).name);
    const facts = new Map<string, Batch[]>();
    for (const [name, rows] of Object.entries<Rows<unknown> | undefined>(options.facts ?? {})) {
      if (rows !== undefined) facts.set(name, await catalogue.pack(name, rows, { signal }));
    }
    const warnings: Diagnostic[] = [];
    const request = {
      image: this.#image,
      only,
      rows: facts,
      factsDir,
      at: momentOf(options),
      ...engineLimits(options),
    };
    const tables = await callOnce("run", request, { ...options, onWarnings: (found) => warnings.push(...found) });

    const outputs = new Map<string, Output>();
    for (const table of tables) {
      outputs.set(table.name, { columns: table.columns, rows: await catalogue.factsOf(table, signal) });
    }
    return resultOf(outputs, warnings);
  }

  async open(options: OpenOptions = {}): Promise<Session<Types>> {
    checkOptions(options, { factsDir: TEXT });
    const { factsDir, signal, ...limits } = options;
    const image = this.#image;
    const worker = takeWorker();
    const warnings: Diagnostic[] = [];
    try {
      const onWarnings = (found: readonly Diagnostic[]): number => warnings.push(...found);
      const { origin, facts } = await callOn(worker, "open", { image, factsDir }, { ...limits, signal, onWarnings });
      const version = Version.root(facts);
      const connection = new Connection(worker, { image, origin }, version);
      return new OpenSession({ connection, catalogue: this.#catalogue, limits, warnings }, version);
    } catch (thrown) {
      releaseWorker(worker);
      throw thrown;
    }
  }
}

interface Output {
  readonly columns: readonly Column[];
  readonly rows: unknown[];
}

function resultOf<Types extends Schema>(
  outputs: ReadonlyMap<string, Output>,
  warnings: readonly Diagnostic[],
): Result<Types> {
  const outputOf = (name: string): Output => {
    const output = outputs.get(name);
    if (output) return output;
    throw badArgument(`${name} is not among the outputs of this run`, "name it in the option outputs");
  };
  return {
    outputs: [...outputs.keys()],
    warnings,
    facts: <Name extends string>(name: Name) => outputOf(name).rows as Row<Types, Name>[],
    columns: (name) => outputOf(name).columns,
  };
}
