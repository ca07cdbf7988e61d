import { expect, test } from "vitest";
import { findLocalJoins } from "../../src/analysis/chase/local-joins.js";
import { ExitCode, VadalogError } from "../../src/core/diagnostic.js";
import type { Compiled } from "../../src/runtime/compile.js";
import { evaluateNaively, linesOf, type Model } from "../oracle/evaluate.js";
import { withNullFeatures } from "../oracle/null-features.js";
import { ontologyProgram } from "../oracle/ontologies.js";
import { type Atom, type Program, programText } from "../oracle/program.js";
import { wardedProgram } from "../oracle/warded-programs.js";
import { compiled, expectSameFacts, runWith, SETTINGS, type Setting } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

const NULLS = /\bz\d+/g;
const FAILURE = ["the chase fails"];
const DEPTHS = [2, 4, 6, 8, 12, 24];
const MAX_FACTS = 20_000;

const certain = (lines: readonly string[]) => lines.filter((line) => !line.match(NULLS)).sort();
const hasCode = (cause: unknown, wanted: string) =>
  cause instanceof VadalogError && cause.diagnostics.some(({ code }) => code === wanted);

interface NaiveChase {
  readonly depth: number;
  readonly outcome: Model["outcome"];
  readonly lines: readonly string[];
}

/** The naive chase at each depth that it reaches within so many steps. */
function naiveChases(program: Program, steps: number): NaiveChase[] {
  const chases: NaiveChase[] = [];
  for (const depth of DEPTHS) {
    const model = evaluateNaively(program, { depth, steps });
    const { outcome } = model;
    if (outcome === "too large") break;
    chases.push({ depth, outcome, lines: outcome === "failed" ? FAILURE : linesOf(model, program.outputs) });
    if (outcome !== "cut") break;
  }
  return chases;
}

async function printedBy(program: Compiled, setting: Setting): Promise<string[]> {
  try {
    return (await runWith(program, { ...setting, maxFacts: MAX_FACTS })).lines;
  } catch (cause) {
    if (cause instanceof VadalogError && cause.exitCode === ExitCode.reasoning) return FAILURE;
    throw cause;
  }
}

/** Compares the facts without nulls. Every other seed runs under the default setting, and the rest take turns. */
async function compare(program: Program, seed: number): Promise<string> {
  const text = programText(program);
  const checked = await compiled(text);
  const setting = seed % 2 === 0 ? {} : SETTINGS[seed % SETTINGS.length];
  const where = `${JSON.stringify(setting)}\n${text}`;
  const lines = await printedBy(checked, setting);
  if (setting.threads) expect(await printedBy(checked, { ...setting, threads: 1 }), where).toEqual(lines);

  const agrees = (chase?: NaiveChase) => chase && `${certain(chase.lines)}` === `${certain(lines)}`;
  let chases = naiveChases(program, 8000);
  // An answer that the shallow chase lacks may lie deeper.
  if (!agrees(chases.at(-1))) chases = naiveChases(program, 1_000_000);
  const deepest = chases.at(-1);
  if (!deepest) return "skipped: the naive chase is too large";
  expectSameFacts(certain(lines), certain(deepest.lines), where);

  if (deepest.outcome === "failed") return "agreed: the chase fails";
  if (deepest.outcome === "cut") {
    return agrees(chases[0]) ? `agreed: endless, to depth ${deepest.depth}` : "agreed: endless, with deep answers";
  }
  // How many nulls there are depends on when the merges come, and on where a chase that may be endless is cut off.
  const isExact = checked.program.chase.programClass === "finite" && program.rules.every((rule) => !rule.equates);
  const summary = isExact ? outline : patterns;
  expect(summary(lines), where).toEqual(summary(deepest.lines));
  return "agreed: finite";
}

/** What stays the same when nulls are renamed: each fact, with how often each of its nulls occurs in all. */
function outline(lines: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const name of lines.join().match(NULLS) ?? []) counts.set(name, (counts.get(name) ?? 0) + 1);
  return lines.map((line) => line.replace(NULLS, (name) => `null*${counts.get(name)}`)).sort();
}

/** The different facts, where all nulls look alike. */
function patterns(lines: readonly string[]): string[] {
  return [...new Set(lines.map((line) => line.replace(NULLS, "null")))].sort();
}

function verdictOn(program: Program, seed: number): Promise<string> {
  return compare(program, seed).catch((cause) => {
    if (hasCode(cause, "max-facts")) return "skipped: the engine's chase is too large";
    if (hasCode(cause, "endless-nulls") && program.rules.some((rule) => rule.equates)) return "refused";
    throw cause;
  });
}

test("warded programs stop, lose no answer and invent none", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(120, (seed) => verdictOn(wardedProgram(seed), seed));
  expectShare("agreed: endless, with deep answers", 0.1);
});

test("so do those whose joins are local, and get generations in place of rounds", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(120, async (seed) => {
    const plain = ontologyProgram(seed);
    const program = seed % 4 === 0 ? withNullFeatures(plain, seed) : plain;
    const checked = (await compiled(programText(program))).program;
    const localJoins = findLocalJoins(checked, checked.chase.harmfulJoins, [...checked.rules.keys()]);
    return localJoins?.generations.size ? verdictOn(program, seed) : "skipped: no join needs a second generation";
  });
  expectShare("agreed: endless, with deep answers", 0.05);
});

/** Two programs in one, with no predicate in common. */
function sideBySide(first: Program, second: Program): Program {
  const renamed = (atoms: readonly Atom[] = []) => atoms.map((one) => ({ ...one, predicate: `${one.predicate}_2` }));
  const rules = second.rules.map((rule) => ({
    ...rule,
    heads: renamed(rule.heads),
    body: renamed(rule.body),
    negated: rule.negated && renamed(rule.negated),
  }));
  return {
    facts: [...first.facts, ...renamed(second.facts)],
    rules: [...first.rules, ...rules],
    outputs: [...first.outputs, ...second.outputs.map((name) => `${name}_2`)],
  };
}

test("so do they beside a chase that needs rounds, or has equalities", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(12, (seed) => {
    const other = wardedProgram(seed, seed % 2 === 0 ? { equalities: true, layered: true } : {});
    return verdictOn(sideBySide(ontologyProgram(seed), other), seed);
  });
  expectShare("agreed: endless, with deep answers", 0.1);
});

test("so do those with Skolem terms, dom(*) and joins by ==", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(60, (seed) => verdictOn(withNullFeatures(wardedProgram(seed), seed), seed));
  expectShare("agreed: endless, with deep answers", 0.03);
});

test("equality rules and constraints give the naive chase's answers, or fail when it does", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(120, (seed) =>
    verdictOn(wardedProgram(seed, { equalities: true, layered: seed % 3 !== 0 }), seed),
  );
  expectShare("agreed: finite", 0.2);
  expectShare("agreed: the chase fails", 0.1);
});
