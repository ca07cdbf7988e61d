import { test } from "vitest";
import { Random } from "../oracle/random.js";
import { expectEverywhere } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

/** Each gives values that rise with their argument. */
const SPELLINGS: readonly ((rank: number) => string)[] = [
  (rank) => `${rank - 100}`,
  (rank) => `"s${1000 + rank}"`,
  (rank) => `${2 ** 30 - 50 + Math.floor(rank / 2)}${rank % 2 === 0 ? "" : ".0"}`,
  (rank) => (rank < 60 ? `${rank}.5` : rank < 120 ? `"s${1000 + rank}"` : `[${rank},"a"]`),
];

test("lists, sets and unions of every size hold their elements in order", OPEN_ENDED, async () => {
  await forSeeds(8, async (seed) => {
    const [random, spell] = [new Random(seed), SPELLINGS[seed % SPELLINGS.length]];
    const groups = random.some(3, 6, () => random.some(1, random.pick([3, 70, 400]), () => random.below(300)));
    const given = groups.flatMap((ranks, group) => ranks.map((rank, at) => `e(${group},${at},${spell(rank)}).`));
    const sorted = (ranks: Iterable<number>) => [...ranks].sort((a, b) => a - b).map(spell);
    const facts = groups.flatMap((ranks, group) => [
      `own(${group},[${sorted(ranks)}],{${sorted(new Set(ranks))}}).`,
      `upTo(${group},{${sorted(new Set(groups.slice(0, group + 1).flat()))}}).`,
    ]);
    const rules = `own(G,L,S) :- e(G,_,X), L = list(X), S = set(X).
      upTo(G,U) :- own(G,L,_), U = munion(L). upTo(G,U) :- own(G,_,_), upTo(F,T), F < G, U = munion(T).`;
    await expectEverywhere(`${random.shuffled(given).join(" ")} ${rules} @output("own"). @output("upTo").`, facts);
    return "agreed";
  });
});
