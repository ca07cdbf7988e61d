// A session that takes in facts with ever new values, and gives them up again.
import { writeFileSync } from "node:fs";
import { join } from "node:path";

const LIBRARY = new URL("../../../dist/index.js", import.meta.url);
const BATCH = 10_000;

const script = (facts) => `
import { compile } from ${JSON.stringify(LIBRARY.href)};
const session = await (await compile("large(Id,Payer) :- payment(Id,Payer,Amount), Amount > 0.5.")).open();
for (let first = 0; first < ${facts}; first += ${BATCH}) {
  const rows = Array.from({ length: ${BATCH} }, (_, at) => [first + at, "payer " + (first + at), first + at + 0.75]);
  await session.add("payment", rows);
  await session.run();
  await session.remove("payment", rows);
  await session.run();
}
console.log((await session.facts("large")).length);
await session.close();`;

export async function run({ folder, scale, node }) {
  const peakAfter = async (facts) => {
    writeFileSync(join(folder, "session.mjs"), script(facts * scale));
    return (await node(["session.mjs"], { stdout: "0\n", repeats: 1 })).megabytes;
  };
  const [early, late] = [await peakAfter(400_000), await peakAfter(3_000_000)];
  return [
    { what: "a session's memory after 3,000,000 facts have come and gone", value: late, unit: "MB" },
    { what: "that memory against the same after 400,000", value: late / early, atMost: 1.3 },
  ];
}
