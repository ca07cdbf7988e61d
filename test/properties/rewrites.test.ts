import { test } from "vitest";
import { buildPlan } from "../../src/plan/build.js";
import { randomDomain, randomFacts, VALUE_KINDS } from "../oracle/data.js";
import { evaluateNaively, linesOf } from "../oracle/evaluate.js";
import { atom, type Program, programText } from "../oracle/program.js";
import { Random } from "../oracle/random.js";
import { compiled, expectEverywhere } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

/** Rules, head first. `e` and `f` are binary inputs and `g` a ternary one; `1` and `2` stand for constants. */
const FAMILIES = {
  step: [
    "pXYL gXYL | pXZL pXYL pYZL",
    "pLXY gXYL | pLZX pLYX pLZY | pLXY pYXL",
    "pXY eXY | pXZ pXY pYZ | pXY pYX fXY",
    "pXY eXY | qXY fXY | pXZ pXY pYZ | qXZ qXY qYZ | pXY qYX | qXY pXZ fZY",
    "pXYL gXYL | pXZL pXYL pYZL | pXYM pXYL pXLM",
  ],
  link: [
    "pXY eXY | pXY fXZ pZW pWY",
    "pXY eXY | pXY fVW pVX pWY",
    "pXY eXY | qXY fXY | qXY pZX qZW pWY | pXY fXZ qZY",
    "pXY eXY | pXY pXZ fZV pVW pWY",
  ],
  selection: [
    "pXYZ gXYZ | pX1Y eXY | pX1Z pX1Y pY1Z | pX2Z pX2Y pY1Z | pXZY pXWY pW2Z",
    "pXY eXY | qXY fXY | pX1 qXY pY1 | qXY pX2 pXY",
    "pXY eXY | pXY p12 pYX | p12 p1X pX2",
  ],
};

function programOf(family: readonly string[], seed: number): Program {
  const random = new Random(seed);
  const domain = randomDomain(random, random.chance(0.8) ? "tiny" : "medium", VALUE_KINDS);
  const constants: Record<string, string> = { 1: random.pick(domain.values), 2: random.pick(domain.values) };
  const rules = random
    .pick(family)
    .split(" | ")
    .map((rule) => {
      const [head, ...body] = rule
        .split(" ")
        .map(([name, ...terms]) => atom(name, ...terms.map((t) => constants[t] ?? t)));
      return { heads: [head], body: random.shuffled(body) };
    });
  const given = random.chance(0.3) ? randomFacts(random, domain, "p", rules[0].heads[0].terms.length).slice(0, 3) : [];
  const facts = Object.entries({ e: 2, f: 2, g: 3 }).flatMap(([name, arity]) =>
    randomFacts(random, domain, name, arity),
  );
  return { facts: [...facts, ...given], rules: random.shuffled(rules), outputs: ["p"] };
}

test.for(Object.entries(FAMILIES))("a plan with a %s relation keeps the facts", OPEN_ENDED, async (entry) => {
  const [role, family] = entry;
  const { expectShare } = await forSeeds(20, async (seed) => {
    const program = programOf(family, seed);
    const model = evaluateNaively(program, { steps: 200_000 });
    if (model.outcome === "too large") return model.outcome;
    const text = programText(program);
    await expectEverywhere(text, linesOf(model, program.outputs));
    const { helpers } = buildPlan((await compiled(text)).program, { wanted: program.outputs });
    return [...helpers.values()].some((helper) => helper.role === role) ? "rewritten" : "as written";
  });
  expectShare("rewritten", 0.6);
});
