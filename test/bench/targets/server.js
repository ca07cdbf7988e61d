import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { RunFailure, vadalogCommand } from "../measure.js";
import { times } from "../random.js";

const CLIENTS = 16;
const REQUESTS = 1000;
const SEPARATE_RUNS = 64;

/** No two are alike, so that nothing can be answered from a cache. */
const programOf = (n) =>
  `link(${n},${n + 1}). link(${n + 1},${n + 2}).
   reach(X,Y) :- link(X,Y). reach(X,Z) :- reach(X,Y), link(Y,Z). @output("reach").`;
const answerOf = (n) => `{"reach":[[${n},${n + 1}],[${n},${n + 2}],[${n + 1},${n + 2}]]}`;

/** Programs answered in a second, with all the clients asking at once. `ask` gives the answer as JSON text. */
async function rateOf(count, ask) {
  let next = 0;
  const start = performance.now();
  const client = async () => {
    for (let n = next++; n < count; n = next++) {
      const answer = await ask(programOf(n)).catch((error) => error.message);
      if (answer !== answerOf(n)) throw new RunFailure(`wrong answer: ${String(answer).slice(0, 80)}`);
    }
  };
  await Promise.all(times(CLIENTS, client));
  return count / ((performance.now() - start) / 1000);
}

async function serverRate(folder, count) {
  const [node, ...args] = vadalogCommand("serve", "--repo", folder, "--port", "0");
  const server = spawn(node, args, { stdio: ["ignore", "ignore", "pipe"] });
  try {
    const [line] = await once(server.stderr, "data");
    const url = /http:\S+/.exec(line)?.[0];
    if (!url) throw new RunFailure(String(line));
    return await rateOf(count, async (program) => {
      const response = await fetch(`${url}/evaluate`, { method: "POST", body: new URLSearchParams({ program }) });
      const body = await response.json();
      return JSON.stringify(body.resultSet ?? body);
    });
  } finally {
    server.kill();
  }
}

export async function run({ folder, scale }) {
  const served = await serverRate(folder, Math.ceil(REQUESTS * scale));
  const separate = await rateOf(Math.ceil(SEPARATE_RUNS * scale), async (program) => {
    const [node, ...args] = vadalogCommand("run", "-e", program, "--format", "json");
    return (await promisify(execFile)(node, args)).stdout.trim();
  });
  return [
    { what: "a request to the server against a separate run, 16 at once", value: separate / served, atMost: 0.2 },
    { what: "1,000 requests from 16 clients, start of the workers included", value: REQUESTS / served, unit: "s" },
  ];
}
