import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { printed } from "../support/run.js";
import { DOMAIN, type Formula, type Program, sampled } from "../temporal/model.js";
import { DERIVED, programs, programText, rangeText } from "../temporal/programs.js";
import { exported } from "./exported.js";

const PROGRAMS = 300;
const LAST = 20;
const NAMES: Record<string, string> = {
  "<->": "Diamondminus",
  "[-]": "Boxminus",
  "<+>": "Diamondplus",
  "[+]": "Boxplus",
  "<S>": "Since",
  "<U>": "Until",
};

/** Where the range of a since or until has 0 in it, MeTeoR does not check the left operand. */
function withoutZero(formula: Formula): Formula {
  if (formula.op === "atom") return formula;
  if (!("left" in formula)) return { ...formula, operand: withoutZero(formula.operand) };
  const { range } = formula;
  const later = range.from === 0 && range.fromClosed ? { ...range, fromClosed: false, to: range.to + 1 } : range;
  return { ...formula, range: later, right: withoutZero(formula.right) };
}

/** MeTeoR has no window, so every rule gets an atom that holds only inside one. */
function bounded({ facts, strata }: Program): Program {
  const range = { from: 0, to: LAST, fromClosed: true, toClosed: true };
  const guard: Formula = { op: "atom", predicate: "w", args: ["X"] };
  return {
    facts: [...facts, ...DOMAIN.map((value) => ({ predicate: "w", args: [value], range }))],
    strata: strata.map((rules) =>
      rules.map(({ head, body }) => ({
        head,
        body: [...body.map(({ formula }) => withoutZero(formula)), guard].map((formula) => ({
          negated: false,
          formula,
        })),
      })),
    ),
  };
}

/** Each operator gets a rule of its own, since MeTeoR merges intervals only between rules. */
function forMeteor({ facts, strata }: Program) {
  const rules: string[] = [];
  const atomFor = (formula: Formula): string => {
    if (formula.op === "atom") return `${formula.predicate}(${formula.args})`;
    const operator = "range" in formula ? NAMES[formula.op] + rangeText(formula.range) : "";
    const body =
      "left" in formula
        ? atomFor(formula.left) + operator + atomFor(formula.right)
        : operator + atomFor(formula.operand);
    const head = `h${rules.length}(${body.includes("Y") ? "X,Y" : "X"})`;
    rules.push(`${head}:-${body}`);
    return head;
  };
  for (const { head, body } of strata.flat()) {
    const atoms = body.map(({ formula }) => atomFor(formula));
    rules.push(`${head.predicate}(${head.args}):-${atoms.join(",")}`);
  }
  return { rules, facts: facts.map(({ predicate, args, range }) => `${predicate}(${args})@${rangeText(range)}`) };
}

test("random programs give the facts that MeTeoR derives", async () => {
  const shape = { operators: Object.keys(NAMES), negation: false, unbounded: false };
  const samples = fc.sample(programs(shape), { seed: 9, numRuns: PROGRAMS }).map(bounded);
  const answers: string[][] = JSON.parse(
    execFileSync(exported("TEST_METEOR_PYTHON"), [join(import.meta.dirname, "meteor.py")], {
      input: JSON.stringify(samples.map(forMeteor)),
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    }),
  );
  let deriving = 0;
  for (const [at, program] of samples.entries()) {
    const text = programText(program);
    const ours = sampled(await printed(text), -1, LAST + 1);
    const theirs = answers[at].filter((line) => DERIVED.includes(line[0]));
    expect(ours, text).toEqual(sampled(theirs, -1, LAST + 1));
    const given = await printed(programText({ ...program, strata: [] }));
    if (String([...ours]) !== String([...sampled(given, -1, LAST + 1)])) deriving++;
  }
  expect(deriving).toBeGreaterThan(PROGRAMS / 2);
});
