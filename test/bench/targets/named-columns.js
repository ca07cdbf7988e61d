import { closeSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { seeded, times } from "../random.js";

const COLUMNS = 55;
const [ID, STATUS, AMOUNT] = [0, 11, 40];
const BLOCK_ROWS = 10_000;

/** Writes the wide file, and one with only its three columns. Gives the sum of the active rows' amounts. */
function writeFiles(folder, rows) {
  const random = seeded(55);
  const [wide, narrow] = ["wide.csv", "narrow.csv"].map((name) => openSync(join(folder, name), "w"));
  const write = (block) => {
    writeSync(wide, `${block.join("\n")}\n`);
    writeSync(narrow, `${block.map((row) => [row[ID], row[STATUS], row[AMOUNT]]).join("\n")}\n`);
  };
  const header = times(COLUMNS, (column) => `field ${column}`);
  write([Object.assign(header, { [ID]: "id", [STATUS]: "status", [AMOUNT]: "amount" })]);
  let sum = 0;
  for (let start = 0; start < rows; start += BLOCK_ROWS) {
    const block = times(Math.min(BLOCK_ROWS, rows - start), (at) => {
      const row = times(COLUMNS, (column) => [random(100_000), "", `t${random(1_000_000)}`][column % 3]);
      Object.assign(row, { [ID]: start + at, [STATUS]: random(4) ? "Active" : "Closed", [AMOUNT]: random(1000) });
      if (row[STATUS] === "Active") sum += row[AMOUNT];
      return row;
    });
    write(block);
  }
  for (const file of [wide, narrow]) closeSync(file);
  return sum;
}

export async function run({ vadalog, folder, scale }) {
  const stdout = `total(${writeFiles(folder, 1_000_000 * scale)}).\n`;
  const measure = (file, atom) =>
    vadalog(
      `@bind("company","csv useHeaders=true",".","${file}"). @output("total").
      active(Id,Amount) :- ${atom}. total(S) :- active(_,Amount), S = msum(Amount).`,
      stdout,
    );
  const terms = Object.assign(
    times(COLUMNS, () => "_"),
    { [ID]: "Id", [STATUS]: '"Active"', [AMOUNT]: "Amount" },
  );
  const named = await measure("wide.csv", 'company{Id, status: "Active", Amount}');
  const positional = await measure("wide.csv", `company(${terms})`);
  const three = await measure("narrow.csv", 'company(Id,"Active",Amount)');
  const what = "Three named columns of 55, in 1,000,000 CSV rows,";
  return [
    { what: `${what} against the same by position`, value: named.seconds / positional.seconds, atMost: 1.2 },
    // The readers' buffers are full only for the wide file.
    { what: `${what} memory against a file of those three`, value: named.megabytes / three.megabytes, atMost: 1.5 },
  ];
}
