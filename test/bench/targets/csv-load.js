import { createRequire } from "node:module";
import { COUNT_PAYMENTS, payments } from "../payments.js";

const BARE_PASS = `
  let rows = 0;
  require(process.argv[1]).parse(require("node:fs").createReadStream("data/payment.csv", "utf8"), {
    skipEmptyLines: true,
    chunk: ({ data }) => { rows += data.length; },
    complete: () => console.log(rows),
  });`;

export async function run({ node, vadalog, input, scale }) {
  const load = (rows, count = rows.length) => vadalog(input("payment", rows) + COUNT_PAYMENTS, `size(${count}).\n`);
  const rows = payments(1_000_000 * scale);
  const tenth = await load(rows.slice(0, rows.length / 10));
  const whole = await load(rows);
  const papaParse = createRequire(import.meta.url).resolve("papaparse");
  const bare = await node(["-e", BARE_PASS, papaParse], { stdout: `${rows.length}\n` });
  const dressed = await load([["# payments"], ["# of March"], ...rows, [], ["Source: the ledger"]], rows.length);
  const bytesPerRow = ((whole.megabytes - tenth.megabytes) * 2 ** 20) / (rows.length * 0.9);
  return [
    { what: "1,000,000 CSV rows against a bare PapaParse pass", value: whole.seconds / bare.seconds, atMost: 2 },
    { what: "1,000,000 CSV rows against 100,000", value: whole.seconds / tenth.seconds, atMost: 12 },
    {
      what: "1,000,000 CSV rows with comments and a note, against clean ones",
      value: dressed.seconds / whole.seconds,
      atMost: 1.25,
    },
    { what: "1,000,000 CSV rows, peak memory", value: whole.megabytes, unit: "MB" },
    // A row's four ids take 16 bytes. The rest is room for growth, and the values that the tenth lacks.
    { what: "memory for each further CSV row", value: bytesPerRow, unit: "bytes", atMost: 64 },
  ];
}
