import { join } from "node:path";
import type { OutputTable } from "../../connectors/index.js";
import { formatFact } from "../../core/literal.js";
import type { Value } from "../../core/value.js";
import type { Engine } from "../../exec/engine.js";
import { Contradiction } from "../../exec/faults.js";
import type { Statistics } from "../../exec/options.js";
import { CHASE_COLUMNS, chaseRowsOf } from "../../explain/chase-rows.js";
import { predicatesBehind } from "../../explain/dependencies.js";
import type { Derivations } from "../../explain/derivations.js";
import { dotLines, graphJsonLines } from "../../explain/formats/graph.js";
import { inChunks } from "../../explain/formats/render.js";
import { Explainer, Origins, type Step, sentenceOf } from "../../explain/index.js";
import { Writer } from "../../explain/llm/writer.js";
import { NullNames } from "../../output/null-names.js";
import { rowHoldsNull, valuesOfRow } from "../../output/row-values.js";
import type { Table } from "../../output/table.js";
import { isMadeUp } from "../../plan/terms.js";
import type { Compiled } from "../compile.js";
import type { Host } from "../host.js";
import { engineFor, type Limits, type Loaded } from "../reason.js";
import type { OutputOptions, Outputs } from "../write.js";
import { deriveAll, derivedSubjects, storedSubjects } from "./subjects.js";
import { Telling } from "./telling.js";
import { asOutput, encodedRows, type TextTable } from "./text-tables.js";

/** What `@explain`, `@chase` and `@saveChaseGraph` add to a run. */
export class ExplainedRun {
  readonly origins: Origins;
  /** The predicates that the run must keep. */
  readonly wanted: readonly string[];
  private engine: Engine | undefined;

  constructor(
    private readonly compiled: Compiled,
    private readonly options: OutputOptions & Limits,
    private readonly host: Host,
  ) {
    const { program } = compiled;
    const { explain, chaseRows, chaseGraphs } = program.explanations;
    const named = explain.flatMap(({ predicates = [], fromStoredRows }) => (fromStoredRows ? [] : predicates));
    const stored = chaseRows.length + chaseGraphs.length > 0 ? this.derivedPredicates() : [];
    this.origins = new Origins(program);
    this.wanted = predicatesBehind(program, [...program.outputs, ...named, ...stored]);
  }

  /** Applies the rules. A contradiction is reported with its derivation. */
  async reason(loaded: Loaded): Promise<Statistics> {
    const engine = await engineFor(loaded, this.options, this.host);
    this.engine = engine;
    return engine.run().catch((cause: unknown) => {
      if (!(cause instanceof Contradiction)) throw cause;
      const [first] = cause.diagnostics;
      const derivation = sentenceOf(this.explainerFor(engine).explainContradiction(cause));
      throw new Contradiction([{ ...first, notes: [...(first.notes ?? []), derivation] }], cause.facts);
    });
  }

  /** The outputs with the explanations, chase rows and graphs added. Nothing is written yet. */
  async extend(outputs: Outputs, at: Value | undefined): Promise<Outputs> {
    const engine = this.engine as Engine;
    const { program, environment } = this.compiled;
    const { configuration } = environment;
    const { explain, chaseRows, chaseGraphs } = program.explanations;
    const nulls = namedAsPrinted(outputs);
    const explainer = this.explainerFor(engine, nulls);
    const writer = explain.some(({ reports }) => reports)
      ? Writer.configured(configuration, this.host.warn)
      : undefined;
    await writer?.draftDescriptions(program);

    let { printed } = outputs;
    const tables: OutputTable[] = [];
    for (const request of explain) {
      const { target, fromStoredRows, reports } = request;
      const subjects = fromStoredRows
        ? storedSubjects(request, program, engine.database, this.host)
        : derivedSubjects(request, program, engine.database, explainer.startDerivations(), at);
      const telling = await Telling.of(subjects, reports ? writer : undefined);
      if (target)
        tables.push(asOutput("@explain", telling.table([...subjects.roots.values()].flat()), target, configuration));
      const told = (target ? [] : [...subjects.roots]).map(([name, roots]) =>
        this.consoleTable(name, roots, telling, outputs),
      );
      printed = replaced(printed, subjects.replaces, told);
    }

    const steps = chaseRows.length + chaseGraphs.length > 0 ? this.wholeChase(explainer, engine).steps : [];
    for (const target of chaseRows) tables.push(asOutput("@chase", chaseTable(steps), target, configuration));
    const files = chaseGraphs.map(({ outer, inner }) => ({
      path: join(outer, inner),
      content: inChunks(/\.(dot|gv)$/i.test(inner) ? dotLines(steps) : graphJsonLines(steps)),
    }));
    return { ...outputs, printed, extras: { tables, files, nulls } };
  }

  private explainerFor({ scope }: Engine, nulls: NullNames = new NullNames()): Explainer {
    return new Explainer({ program: this.compiled.program, scope, origins: this.origins }, { nameNull: nulls.nameOf });
  }

  private derivedPredicates(): string[] {
    return this.compiled.program.strata.flatMap(({ predicates }) => predicates).filter((name) => !isMadeUp(name));
  }

  private wholeChase(explainer: Explainer, { database }: Engine): Derivations {
    const derivations = explainer.startDerivations();
    for (const name of this.derivedPredicates()) {
      const predicate = this.compiled.program.predicates.get(name);
      if (predicate && !predicate.isHelper) deriveAll({ ...predicate, post: [] }, database, derivations);
    }
    return derivations;
  }

  private consoleTable(name: string, roots: readonly number[], telling: Telling, { dictionary }: Outputs): Table {
    const asFacts = (this.options.format ?? "facts") === "facts";
    const table = telling.table(asFacts ? [] : roots);
    const text = asFacts ? inChunks(telling.commentedFacts(roots)) : undefined;
    return { name, columnNames: table.columnNames, columnTypes: [], rows: encodedRows(table, dictionary), text };
  }
}

function chaseTable(steps: readonly Step[]): TextTable {
  const rows = [...chaseRowsOf(steps)];
  return { columnNames: CHASE_COLUMNS, count: rows.length, cell: (row, column) => rows[row][column] };
}

/** The tables with `told` in place of the first of those that are `replaced`, or else at the end. */
function replaced(tables: readonly Table[], names: readonly string[], told: readonly Table[]): Table[] {
  const first = tables.findIndex(({ name }) => names.includes(name));
  const kept = tables.filter(({ name }) => !names.includes(name));
  return kept.toSpliced(first < 0 ? kept.length : first, 0, ...told);
}

/** Names the nulls of the printed facts first, so that they are the same with and without explanations. */
function namedAsPrinted({ printed, dictionary }: Outputs): NullNames {
  const nulls = new NullNames();
  for (const { rows } of dictionary.nullCount > 0 ? printed : []) {
    for (let row = 0; row < rows.count; row++) {
      if (rowHoldsNull(rows, row, dictionary)) formatFact("", valuesOfRow(rows, row, dictionary), nulls.nameOf);
    }
  }
  return nulls;
}
