import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { vadalogCommand } from "../measure.js";
import { seeded, times } from "../random.js";

const TURNS = 7;

/** Rules with long variable names, constants of several types and tests, so that every warning has work to do. */
function rules(count) {
  const random = seeded(37);
  const written = times(count, (at) => {
    const [left, right] = [random(at + 1), random(at + 1)];
    const test = at % 4 === 0 ? `, Amount > ${random(100)}` : "";
    return `p${at + 1}(Holder,Company,Amount) :- p${left}(Holder,Middle,Amount), p${right}(Middle,Company,Unused)${test}.\n`;
  });
  return `p0("a","b",1).\n${written.join("")}@output("p${written.length}").\n`;
}

/** BASELINE names a built checkout of an earlier version to compare with. */
async function checking({ folder, scale, command, node, inTurns }) {
  writeFileSync(join(folder, "rules.vada"), rules(5000 * scale));
  const now = () => command(vadalogCommand("check", "rules.vada"), { repeats: 1 });
  const figures = [{ what: "checking 5,000 rules", value: (await now()).seconds, unit: "s" }];
  if (!process.env.BASELINE) return figures;
  const before = () => node([resolve(process.env.BASELINE, "bin/vadalog.js"), "check", "rules.vada"], { repeats: 1 });
  const value = await inTurns(TURNS, now, before);
  return [...figures, { what: "checking 5,000 rules against the baseline", value, atMost: 1.2 }];
}

async function violations({ input, scale, vadalog, inTurns }) {
  const count = Math.ceil(1000 * Math.sqrt(scale));
  const names = times(count, (at) => [`item ${(at * 7919) % count}`]);
  const data = input("item", names);
  const violated = () => vadalog(`${data}#F :- item(A), item(B).`, "", { exitCode: 2, repeats: 1 });
  const counted = `${data}pair(A,B) :- item(A), item(B). size(N) :- pair(_,_), N = mcount(). @output("size").`;
  const derived = () => vadalog(counted, `size(${count * count}).\n`, { repeats: 1 });
  const value = await inTurns(TURNS, violated, derived);
  return [{ what: "1,000,000 violations against deriving and counting as many facts", value, atMost: 2 }];
}

export async function run(tools) {
  return [...(await checking(tools)), ...(await violations(tools))];
}
