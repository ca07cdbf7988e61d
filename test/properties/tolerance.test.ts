import { describe, expect, it } from "vitest";
import { Random } from "../oracle/random.js";
import { printed, run } from "../support/run.js";
import { compiled, expectEverywhere, runWith } from "./engine.js";

const FIRMS = 7;
const TOLERANCE = 0.0001;
const DIRECT = "stake(X,Y,T) :- own(X,Y,W), T = msum(W).";

/** Each computes the same stakes. The later ones have further rules in the recursion, whose order could show. */
const RECURSIONS = [
  `${DIRECT} stake(X,Z,T) :- stake(X,Y,V), own(Y,Z,W), T = msum(V * W).`,
  `${DIRECT} held(X,Y,V) :- stake(X,Y,V). stake(X,Z,T) :- held(X,Y,V), own(Y,Z,W), T = msum(V * W, <Y>).`,
  `${DIRECT} link(X,Y,Z,W) :- stake(X,Y,_), own(Y,Z,W). stake(X,Z,T) :- link(X,Y,Z,W), stake(X,Y,V), T = msum(V * W).`,
];

/** `shares[y][z]` is what `y` holds of `z`. At most 0.6 of a firm is held, and no more by it. */
function randomShares(random: Random): number[][] {
  const shares = random.some(FIRMS, FIRMS, () => new Array<number>(FIRMS).fill(0));
  for (const _ of [1, 2]) {
    random.shuffled([...shares.keys()]).forEach((holder, firm) => {
      shares[holder][firm] = random.between(0, 30) / 100;
    });
  }
  return shares;
}

function limitOf(shares: number[][]): number[][] {
  let stakes = shares;
  for (let round = 0; round < 100; round++) {
    stakes = stakes.map((row, x) => row.map((_, z) => row.reduce((sum, v, y) => sum + v * shares[y][z], shares[x][z])));
  }
  return stakes;
}

describe("@tolerance", () => {
  it.each([0, 1, 2, 3, 4, 5])("stays near the limit, and gives the same digits however it is run: %i", async (seed) => {
    const shares = randomShares(new Random(seed));
    const facts = shares.flatMap((row, x) => row.flatMap((share, y) => (share > 0 ? `own(${x},${y},${share}).` : [])));
    const text = `${facts.join(" ")} ${RECURSIONS[seed % 3]} @tolerance("stake",${TOLERANCE}). @output("stake").`;
    const { lines } = await runWith(await compiled(text));
    await expectEverywhere(text, lines);
    const found = new Map(lines.map((line) => [line.slice(6, 9), Number(line.slice(10, -2))]));
    const shortfalls = limitOf(shares).flatMap((row, x) =>
      row.map((limit, y) => limit - (found.get(`${x},${y}`) ?? 0)),
    );
    expect(Math.min(...shortfalls)).toBeGreaterThan(-1e-12);
    expect(Math.max(...shortfalls)).toBeLessThan(TOLERANCE / (1 - 0.6));
  });

  it.each([
    ["msum", "0.5", ["t(1,0.5).", "t(2,0.25).", "t(3,0.125)."]],
    ["mprod", "0.5", ["t(1,0.5).", "t(2,0.25).", "t(3,0.125)."]],
    ["msum", "0.5m", ["t(1,0.5m).", "t(2,0.25m).", "t(3,0.125m)."]],
  ])("does not pass on a smaller %s of %s", async (aggregate, half, expected) => {
    const text = `t(1,T) :- T = ${aggregate}(${half}). t(M,T) :- t(N,V), M = N + 1, T = ${aggregate}(V * 0.5).`;
    expect(await printed(`${text} @tolerance("t",0.1). @output("t").`)).toEqual(expected);
  });

  it("explains the totals at which it stopped, though their inputs lie at several depths", async () => {
    const text = `own("P","A",0.6). own("A","B",0.5). a(0.3). b(W) :- a(W). c(W) :- b(W). own("B","A",W) :- c(W).
      own("P","B",W) :- c(W). ${RECURSIONS[0]} @tolerance("stake",0.01). @output("stake").`;
    const explained = await printed(`${text} @explain("console").`);
    expect(explained.filter((line) => !line.startsWith("%"))).toEqual(await printed(text));
    expect(explained.join("\n")).not.toContain("only for a while");
  });

  it.each([
    ['@tolerance("own",0.1).', "no rule of own has one"],
    [
      'held(X,Y,V) :- stake(X,Y,V). stake(X,Y,T) :- held(X,Y,V), T = msum(V). @tolerance("held",0.1).',
      "put it on stake",
    ],
    ['@tolerance("stake",-1).', "a number of 0 or more"],
    ['@tolerance("stake",0.1). @tolerance("stake",0.2).', "already has another tolerance"],
    ['own(2,3,0.5)@[0,5]. @tolerance("stake",0.1).', "hold on intervals"],
  ])("refuses %s", async (text, message) => {
    const result = await run(`own(1,2,0.5). ${RECURSIONS[0]} ${text} @output("stake").`);
    expect(result).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
  });

  it("leaves totals that join with equal doubles from elsewhere", async () => {
    const text = `own(1,2,0.5). own(2,3,0.5). known(0.25). ${RECURSIONS[0]} q(X,Y) :- stake(X,Y,T), known(T). @output("q").`;
    await expectEverywhere(`${text} @tolerance("stake",0.1).`, ["q(1,3)."]);
  });

  it("is a note in front of a rule", async () => {
    expect(await run('@tolerance("high") a(1). @output("a").')).toMatchObject({ stdout: "a(1).\n", stderr: "" });
  });
});
