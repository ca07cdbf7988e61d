import { readFileSync } from "node:fs";
import { join } from "node:path";
import { distinctRows, seeded, times } from "../random.js";

const GROUP = 100;
const HOLDERS = 3;
const TOLERANCE = 0.0000001;
/** The stakes above this are counted. Few lie near it, so their last digits do not matter. */
const NOTABLE = 0.255;

const RULES = `
stake(X,Y,T) :- own(X,Y,W), T = msum(W).
stake(X,Z,T) :- stake(X,Y,V), own(Y,Z,W), T = msum(V * W).
@tolerance("stake",${TOLERANCE}).
notable(N) :- stake(_,_,T), T > ${NOTABLE}, N = mcount().
@output("notable").
`;

/** For each holder, it passes on what a stake has gained until no gain is above the tolerance. */
function byHand(csv, tolerance, least) {
  const holdings = new Map();
  for (const line of csv.trim().split("\n")) {
    const [holder, firm, share] = line.split(",").map(Number);
    if (!holdings.has(holder)) holdings.set(holder, []);
    holdings.get(holder).push([firm, share]);
  }
  let notable = 0;
  for (const direct of holdings.values()) {
    const stakes = new Map(direct);
    const passed = new Map();
    for (let changed = new Set(stakes.keys()); changed.size > 0; ) {
      const next = new Set();
      for (const firm of changed) {
        const gain = stakes.get(firm) - (passed.get(firm) ?? 0);
        if (gain <= tolerance) continue;
        passed.set(firm, stakes.get(firm));
        for (const [held, share] of holdings.get(firm) ?? []) {
          stakes.set(held, (stakes.get(held) ?? 0) + gain * share);
          next.add(held);
        }
      }
      changed = next;
    }
    for (const stake of stakes.values()) if (stake > least) notable++;
  }
  return notable;
}

export async function run({ node, vadalog, input, folder, scale }) {
  const random = seeded(24);
  const own = times(2000 * scale, (firm) => {
    const first = firm - (firm % GROUP);
    const holders = distinctRows(HOLDERS, () => [first + ((firm + 1 + random(GROUP - 1)) % GROUP)]);
    return holders.map(([holder]) => [holder, firm, (5 + random(26)) / 100]);
  });
  const source = input("own", own.flat());
  const notable = byHand(readFileSync(join(folder, "data", "own.csv"), "utf8"), TOLERANCE, NOTABLE);
  const engine = await vadalog(source + RULES, `notable(${notable}).\n`);
  const startUp = await vadalog('a(1).\n@output("a").\n', "a(1).\n");
  const script = `console.log((${byHand})(require("node:fs").readFileSync("data/own.csv", "utf8"), ${TOLERANCE}, ${NOTABLE}))`;
  const iteration = await node(["-e", script], { stdout: `${notable}\n` });
  const value = (engine.seconds - startUp.seconds) / iteration.seconds;
  return [
    { what: "integrated ownership of 2,000 firms, less start-up, against a sparse iteration", value, atMost: 3 },
    { what: "integrated ownership of 2,000 firms, peak memory", value: engine.megabytes, unit: "MB" },
  ];
}
