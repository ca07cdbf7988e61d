import { factLine } from "../answers.js";
import { byFirstColumn, reachable } from "../direct.js";
import { distinctRows, seeded } from "../random.js";

const LAYERS = 100;
const TEAM_SIZE = 5;

/** Ten rules. Every member has a boss who is a member, without end, and two of the rules join on those nulls. */
function layerRules(n) {
  return `
    member${n}(X) :- seed${n}(X).
    member${n}(Y) :- seed${n}(X), ${n === 0 ? "link0" : `peer${n - 1}`}(X,Y).
    member${n}(Y) :- member${n}(X), link${n}(X,Y).
    boss${n}(X,B) :- member${n}(X).
    member${n}(B) :- boss${n}(X,B).
    boss${n}(Y,B) :- boss${n}(X,B), link${n}(X,Y).
    linked${n}(X) :- link${n}(X,Y).
    linked${n}(Y) :- link${n}(X,Y).
    peer${n}(X,Y) :- boss${n}(X,B), boss${n}(Y,B), linked${n}(X), linked${n}(Y).
    answer(${n},X,Y) :- peer${n}(X,Y), boss${n}(X,B), boss${n}(B,Top).`;
}

/** Two linked nodes are peers when one member is or reaches each of them. Every boss has a boss, so all count. */
function peersOf(link, seed, earlierPeers) {
  const linksFrom = byFirstColumn(link);
  const linked = new Set(link.flat());
  const seeds = new Set(seed.flat());
  const firsts = [...seeds, ...earlierPeers.filter(([x]) => seeds.has(x)).map(([, y]) => y)];
  const peers = new Map();
  for (const member of firsts.filter((node) => linked.has(node))) {
    const team = [member, ...reachable(linksFrom, [member])];
    for (const x of team) for (const y of team) peers.set(`${x},${y}`, [x, y]);
  }
  return [...peers.values()];
}

/** A warded program of 1,000 rules over 300,000 facts, with a hundred endless recursions. */
export function generate(scale) {
  const random = seeded(9);
  const teams = Math.ceil(800 * scale);
  const lines = [];
  let peers = [];
  let answers = 0;
  for (let layer = 0; layer < LAYERS; layer++) {
    const seed = distinctRows(500 * scale, () => [random(teams * TEAM_SIZE)]);
    const link = distinctRows(2500 * scale, () => {
      const first = random(teams) * TEAM_SIZE;
      return [first + random(TEAM_SIZE), first + random(TEAM_SIZE)];
    });
    lines.push(layerRules(layer));
    for (const row of seed) lines.push(factLine(`seed${layer}`, row));
    for (const row of link) lines.push(factLine(`link${layer}`, row));
    peers = peersOf(link, seed, peers);
    answers += peers.length;
  }
  return {
    rules: `${lines.join("\n")}\nsize(N) :- answer(Layer,X,Y), N = mcount().`,
    answers: { size: [[answers]] },
    skips: { nemo: "the chase has no end" },
  };
}
