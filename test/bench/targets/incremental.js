import { compile } from "../../../dist/index.js";
import { closureSize } from "../direct.js";
import { median, RunFailure } from "../measure.js";
import { distinctRows, seeded, times } from "../random.js";

const RULES = "path(X,Y) :- edge(X,Y).\npath(X,Z) :- path(X,Y), edge(Y,Z).\n";
/** One session is over in a moment, and its figures vary twofold. */
const SESSIONS = 7;
const FULL_RUNS = 5;
const EDGES_TRIED = 40;
/** 0.1% of a million. */
const MOST_CHANGED = 1000;

/** Both have a closure of about a million facts. In the first, nearly every fact has many derivations. */
const GRAPHS = {
  "dense closure": (random, scale) => {
    const nodes = Math.ceil(1010 * Math.sqrt(scale)) + 5;
    return distinctRows(5 * nodes, () => [random(nodes), random(nodes)]);
  },
  "closure of a forest": (random, scale) => times(Math.ceil(100_000 * scale), (node) => [random(node + 1), node + 1]),
};

async function timed(step) {
  const start = performance.now();
  await step();
  return performance.now() - start;
}

/** A full run starts from the compiled program on a warm thread, and ends when the closure can be read. */
async function fullRun(program, edges) {
  const session = await program.open();
  const milliseconds = await timed(async () => {
    await session.add("edge", edges);
    await session.run();
  });
  return { session, milliseconds };
}

async function measureGraph(program, name, edges, random) {
  const full = [];
  for (let run = 0; run < FULL_RUNS; run++) {
    const { session, milliseconds } = await fullRun(program, edges);
    full.push(milliseconds);
    await session.close();
  }
  const { session } = await fullRun(program, edges);
  const size = async () => (await session.query("path(_,_), N = mcount()"))[0].N;
  const update = (change, edge) => timed(() => session[change]("edge", [edge]).then(() => session.run()));
  const whole = closureSize(edges);
  const updates = [];
  for (let tried = 0; tried < EDGES_TRIED; tried++) {
    const edge = edges[random(edges.length)];
    const removing = await update("remove", edge);
    const without = await size();
    const adding = await update("add", edge);
    const expected = tried < 3 ? closureSize(edges.filter((other) => other !== edge)) : without;
    if (without !== expected || (await size()) !== whole) throw new RunFailure(`wrong answer without the edge ${edge}`);
    updates.push({ removing, adding, changed: whole - without });
  }
  await session.close();

  const small = updates.filter(({ changed }) => changed < MOST_CHANGED);
  const share = (milliseconds) => ({ value: (100 * milliseconds) / median(full), unit: "%" });
  return [
    { what: `${name}, ${whole.toLocaleString("en")} facts: a full run`, value: median(full), unit: "ms" },
    { what: `${name}: removing one edge, of a full run`, ...share(median(small.map((u) => u.removing))), atMost: 2 },
    { what: `${name}: adding one edge, of a full run`, ...share(median(small.map((u) => u.adding))), atMost: 2 },
    { what: `${name}: the first removal, which builds indexes`, ...share(updates[0].removing) },
    { what: `${name}: the first addition after it, likewise`, ...share(updates[0].adding) },
  ];
}

export async function run({ scale }) {
  const program = await compile(RULES);
  const figures = [];
  for (const [name, generate] of Object.entries(GRAPHS)) {
    const random = seeded(31);
    const edges = generate(random, scale);
    const sessions = [];
    while (sessions.length < Math.ceil(SESSIONS * Math.min(scale, 1)))
      sessions.push(await measureGraph(program, name, edges, random));
    figures.push(...sessions[0].map((figure, at) => ({ ...figure, value: median(sessions.map((s) => s[at].value)) })));
  }
  return figures;
}
