import fc from "fast-check";
import { expect, test } from "vitest";
import { expectedAt } from "../../src/lsp/cursor.js";
import { Source } from "../../src/lsp/source.js";

const sourceOf = (text: string) => new Source("file:///main.vada", "/main.vada", text);

/** Each `«name»` marks a mention of a predicate, and there are no others. */
const MARKED = [
  '«a»(X), «b» :- «c»(X), not «d»(X), Y = size([X]), Y > 0. % e(X)\n«f»("g(1)").',
  "«a»(X)@[0,5] :- <->[0,2] «b»(X), («c»(X) <S>[0,1] [-](0,infty) «d»(X)), /\\ 1 months «e»(X).",
  '«a»(X,Y) :- #TC(«b»). «a»(X,Y) :- #PATHS("SELECT «c»_0, «c»_1 FROM «c»","visited=false").',
  "«a»() <- SELECT «b»_0, «c».name, d_0, 'from e' FROM «b», «c» AS x JOIN «f» ON g -- from h\n WHERE i IN (SELECT j FROM «k»).",
  "«a»() <- WITH t AS (SELECT x, y FROM «b»), u(n) AS (SELECT 1) SELECT extract(year FROM day) FROM t, u, range(3).",
  "«a»() <- SELECT x IS DISTINCT FROM y, z FROM («b» JOIN «c» USING (k, l)) GROUP BY m, n.",
  '@bind("«a»","csv","b","c.csv"). @post("«a»","orderby(1)"). @temporalMappings("«a»",0,1,-1,-1,"[_,_)").',
  "@model(\"(«a»)«b»(«c»)\",\"['id:«a»[id]', 'n:int']\"). @explain(\"console predicates='«d»,«e»'\").",
  "%% @exports «a», «b»\n%% @exports «c» is c\n«c»(1).",
  '«a»(X) :- «b»(X, Y = size(X), not «c»(.\n@output("«d»"\n',
  '«a»(X) :- «b»("open\n«c»(1).',
];

test.for(MARKED)("the predicates in %s", async (marked) => {
  let text = marked.replace(/[«»]/g, "");
  const mentions = await sourceOf(text).mentions();
  for (const { start, end } of mentions.filter(({ kind }) => kind === "predicate").reverse()) {
    text = `${text.slice(0, start)}«${text.slice(start, end)}»${text.slice(end)}`;
  }
  expect(text).toBe(marked);
});

test("a variable belongs to its rule, and to the description in front of it", async () => {
  const mentions = await sourceOf('@model("[X] is fine") a(X) :- b(X,_). c(X) :- a(X).').mentions();
  expect(mentions.filter(({ kind }) => kind === "variable").map(({ scope }) => scope)).toEqual([0, 0, 0, 38, 38]);
});

test("wherever a piece of a program is missing, each mention covers its name and the cursor has a place", async () => {
  const whole = MARKED.join("\n").replace(/[«»]/g, "");
  await fc.assert(
    fc.asyncProperty(fc.nat(whole.length), fc.nat(40), async (cut, length) => {
      const source = sourceOf(whole.slice(0, cut) + whole.slice(cut + length));
      const misplaced = (await source.mentions()).filter(
        ({ name, start, end }) => source.text.slice(start, end) !== name,
      );
      expect(misplaced).toEqual([]);
      expect((await expectedAt(source, cut)).wordStart).toBeLessThanOrEqual(cut);
    }),
    { seed: 8, numRuns: 60 },
  );
});
