import { join } from "node:path";
import type { OutputTable } from "../../connectors/index.js";
import { formatFact } from "../../core/literal.js";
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
import { LocalExecutor } from "../local-executor.js";
import type { Finished } from "../phases.js";
import type { Outputs } from "../write.js";
import { ExplanationTable } from "./explanation-table.js";
import { deriveAll, derivedSubjects, storedSubjects } from "./subjects.js";
import { asOutput, encodedRows, type TextTable } from "./text-tables.js";

/** A run on this machine, with what `@explain`, `@chase` and `@saveChaseGraph` add to it. */
export class ExplainingExecutor extends LocalExecutor {
  private readonly origins: Origins = new Origins(this.compiled.program);

  /** Keeps every fact that an explanation may show. */
  override load(): Promise<number> {
    const { program } = this.compiled;
    const { explain, chaseRows, chaseGraphs } = program.explanations;
    const named = explain.flatMap(({ predicates = program.outputs, fromStoredRows }) =>
      fromStoredRows ? [] : predicates,
    );
    const stored = chaseRows.length + chaseGraphs.length > 0 ? this.derivedPredicates() : [];
    const explained = [...named, ...stored];
    const premises = predicatesBehind(program, explained);
    return this.loadFor({ wanted: [...program.outputs, ...explained], premises }, this.origins);
  }

  /** A contradiction is reported with its derivation. */
  override evaluate(): Promise<Statistics> {
    return super.evaluate().catch((cause: unknown) => {
      if (!(cause instanceof Contradiction)) throw cause;
      const [first, ...others] = cause.diagnostics;
      const derivation = sentenceOf(this.explainerFor(this.engine).explainContradiction(cause));
      throw new Contradiction([{ ...first, notes: [...(first.notes ?? []), derivation] }, ...others], cause.facts);
    });
  }

  override async finish(outputs: Outputs): Promise<Finished> {
    return { ...(await super.finish(outputs)), outputs: await this.withExplanations(outputs) };
  }

  /** The outputs with the explanations, chase rows and graphs added. Nothing is written yet. */
  private async withExplanations(outputs: Outputs): Promise<Outputs> {
    const { engine } = this;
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
        : derivedSubjects(request, program, engine.database, explainer.startDerivations(), this.options.moment);
      const explanations = await ExplanationTable.of(subjects, reports ? writer : undefined);
      if (target)
        tables.push(
          asOutput("@explain", explanations.table([...subjects.roots.values()].flat()), target, configuration),
        );
      const told = (target ? [] : [...subjects.roots]).map(([name, roots]) =>
        this.consoleTable(name, roots, explanations, outputs),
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
    const { strata, predicates } = this.compiled.program;
    return strata.flatMap((stratum) => stratum.predicates).filter((name) => !predicates.get(name)?.isHelper);
  }

  private wholeChase(explainer: Explainer, { database }: Engine): Derivations {
    const derivations = explainer.startDerivations();
    for (const name of this.derivedPredicates()) {
      const predicate = this.compiled.program.predicates.get(name);
      if (predicate) deriveAll({ ...predicate, post: [] }, database, derivations);
    }
    return derivations;
  }

  private consoleTable(
    name: string,
    roots: readonly number[],
    explanations: ExplanationTable,
    { dictionary }: Outputs,
  ): Table {
    const asFacts = (this.options.format ?? "facts") === "facts";
    const table = explanations.table(asFacts ? [] : roots);
    const text = asFacts ? inChunks(explanations.commentedFacts(roots)) : undefined;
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
