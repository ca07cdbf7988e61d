import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { vadalogCommand } from "../measure.js";
import { seeded, times } from "../random.js";

const ACCOUNTS = 100;
const EVENTS = 1000;
const TWO_HOURS = 7200;
const OPENING = 1000;

const clock = (second) => new Date(Date.UTC(2024, 4, 1, 0, 0, second)).toISOString().slice(0, 19).replace("T", " ");

/** Balances that are carried from each second to the next, and their sum in the last one. */
function carry({ vadalog, input }, seconds) {
  const random = seeded(41);
  const slot = Math.max(1, Math.floor(seconds / EVENTS));
  const events = times(Math.min(EVENTS, seconds), (at) => [
    random(ACCOUNTS),
    random(200) - 100,
    clock(1 + at * slot + random(slot)),
  ]);
  const [first, last] = [clock(0), clock(seconds)];
  const program = `${input("event", events)}
    ${times(ACCOUNTS, (account) => `balance(${account},${OPENING})@[${first},${first}].`).join("\n")}
    balance(A,B) :- [-][1,1] balance(A,B), not event(A,_).
    balance(A,B) :- [-][1,1] balance(A,Old), event(A,Amount), B = Old + Amount.
    closing(A,B) :- (s)[${last},${last}] balance(A,B).
    total(S) :- closing(_,B), S = msum(B).
    @timeMapping("event",2,2,#T,#T). @timeGranularity("seconds"). @temporal(${first},${last}). @output("total").`;
  const total = events.reduce((sum, [, amount]) => sum + amount, ACCOUNTS * OPENING);
  return vadalog(program, `total(${total})@[${last},${last}].\n`, { repeats: 1 });
}

/** The workload galen is not generated, so the variable WORKLOADS must name a folder that has it. */
async function againstGalen({ command, folder }, carried) {
  const what = "those balances against galen";
  const galen = resolve(process.env.WORKLOADS ?? folder, "galen");
  if (!existsSync(join(galen, "main.vada"))) return { what: `${what}, which is not in WORKLOADS` };
  const { seconds } = await command(vadalogCommand("run", "-C", galen, "main.vada"), { repeats: 1 });
  return { what, value: carried.seconds / seconds, atMost: 1 };
}

export async function run(tools) {
  const seconds = Math.ceil(TWO_HOURS * tools.scale);
  const [short, long] = [await carry(tools, seconds), await carry(tools, 10 * seconds)];
  return [
    { what: "100 balances through two hours", value: short.seconds, unit: "s" },
    await againstGalen(tools, short),
    { what: "time for a window ten times as long", value: long.seconds / short.seconds, atMost: 12 },
    { what: "memory for a window ten times as long", value: long.megabytes / short.megabytes, atMost: 12 },
  ];
}
