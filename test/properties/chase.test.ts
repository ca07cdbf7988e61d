import { expect, test } from "vitest";
import { ExitCode, VadalogError } from "../../src/core/diagnostic.js";
import type { Compiled } from "../../src/runtime/compile.js";
import { evaluateNaively, linesOf, type Model } from "../oracle/evaluate.js";
import { type Program, programText } from "../oracle/program.js";
import { wardedProgram } from "../oracle/warded-programs.js";
import { compiled, expectSameFacts, runWith, SETTINGS, type Setting } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

const NULLS = /\bz\d+/g;
const FAILURE = ["the chase fails"];
const MAX_FACTS = 20_000;

const certain = (lines: readonly string[]) => lines.filter((line) => !line.match(NULLS)).sort();
const answersOf = (model: Model, { outputs }: Program) =>
  model.outcome === "failed" ? FAILURE : certain(linesOf(model, outputs));
const hasCode = (cause: unknown, ...codes: string[]) =>
  cause instanceof VadalogError && cause.diagnostics.some(({ code }) => codes.includes(code));

/** The naive chase, as deep as it gets within so many steps. */
function deepestChase(program: Program, steps: number): Model | undefined {
  let deepest: Model | undefined;
  for (const depth of [3, 6, 9, 14, 24]) {
    const model = evaluateNaively(program, { depth, steps });
    if (model.outcome === "too large") break;
    deepest = model;
    if (model.outcome !== "cut") break;
  }
  return deepest;
}

async function printedBy(program: Compiled, setting: Setting): Promise<string[]> {
  try {
    return (await runWith(program, { ...setting, maxFacts: MAX_FACTS })).lines;
  } catch (cause) {
    if (cause instanceof VadalogError && cause.exitCode === ExitCode.reasoning) return FAILURE;
    throw cause;
  }
}

/** Compares the facts without nulls, under the default setting and one other. */
async function compare(program: Program, seed: number): Promise<string> {
  const text = programText(program);
  const checked = await compiled(text);
  const lines = await printedBy(checked, {});
  const agrees = (model?: Model) => model && `${answersOf(model, program)}` === `${certain(lines)}`;
  // An answer that the shallow chase lacks may lie deeper.
  let model = deepestChase(program, 6000);
  if (!agrees(model)) model = deepestChase(program, 1_000_000);
  if (!model) return "skipped: too large";
  expectSameFacts(certain(lines), answersOf(model, program), text);
  const setting = SETTINGS[1 + (seed % (SETTINGS.length - 1))];
  const other = await printedBy(checked, setting);
  expectSameFacts(certain(other), certain(lines), `${JSON.stringify(setting)}\n${text}`);
  if (setting.threads) expect(await printedBy(checked, { ...setting, threads: 1 }), text).toEqual(other);

  if (model.outcome === "failed") return "agreed: the chase fails";
  if (checked.program.chase.programClass === "finite" && program.rules.every((rule) => !rule.equates)) {
    expect(outline(lines), text).toEqual(outline(linesOf(model, program.outputs)));
  }
  if (model.outcome === "complete") return "agreed: finite";
  const shallow = evaluateNaively(program, { depth: 2 });
  return agrees(shallow) ? "agreed: endless" : "agreed: endless, with answers three or more nulls deep";
}

/** What stays the same when nulls are renamed: each fact, with how often each of its nulls occurs in all. */
function outline(lines: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const name of lines.join().match(NULLS) ?? []) counts.set(name, (counts.get(name) ?? 0) + 1);
  return lines.map((line) => line.replace(NULLS, (name) => `null*${counts.get(name)}`)).sort();
}

function verdictOn(program: Program, seed: number): Promise<string> {
  return compare(program, seed).catch((cause) => {
    if (hasCode(cause, "max-facts")) return "skipped: the engine's chase is too large";
    if (hasCode(cause, "endless-nulls") && program.rules.some((rule) => rule.equates)) return "refused";
    throw cause;
  });
}

test("warded programs stop, lose no answer and invent none", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(100, (seed) => verdictOn(wardedProgram(seed), seed));
  expectShare("agreed: endless, with answers three or more nulls deep", 0.1);
});

test("equality rules and constraints give the naive chase's answers, or fail when it does", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(100, (seed) =>
    verdictOn(wardedProgram(seed, { equalities: true, layered: seed % 3 !== 0 }), seed),
  );
  expectShare("agreed: finite", 0.2);
  expectShare("agreed: the chase fails", 0.1);
});
