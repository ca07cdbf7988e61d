import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { seeded, times } from "../random.js";

const SHOPS = 1000;
const REGIONS = 20;

const QUERY = `SELECT s.region, count(*), sum(o.amount)
FROM orders o JOIN shops s ON o.shop = s.id WHERE o.status <> 'cancelled' GROUP BY s.region`;

const PROGRAM = `@bind("orders","csv useHeaders=true",".","orders.csv").
@bind("shops","csv useHeaders=true",".","shops.csv").
total() <- ${QUERY}.
@output("total").
`;

const STRAIGHT = `
  require(process.argv[1]).DuckDBInstance.create().then(async (instance) => {
    const connection = await instance.connect();
    const tables = "WITH orders AS (FROM 'orders.csv'), shops AS (FROM 'shops.csv') ";
    const result = await connection.runAndReadAll(tables + process.argv[2] + " ORDER BY 1");
    for (const [region, count, sum] of result.getRows()) console.log(\`total("\${region}",\${count},\${sum}).\`);
  });`;

export async function run({ node, vadalog, folder, scale }) {
  const random = seeded(24);
  const statuses = ["paid", "paid", "open", "cancelled"];
  const shops = times(SHOPS, (id) => [id, `region ${10 + (id % REGIONS)}`]);
  const orders = times(1_000_000 * scale, (id) => [id, random(SHOPS), random(10_000), statuses[random(4)]]);
  const write = (name, header, rows) => writeFileSync(join(folder, name), `${[header, ...rows].join("\n")}\n`);
  write("shops.csv", "id,region", shops);
  write("orders.csv", "id,shop,amount,status", orders);

  const totals = times(REGIONS, () => ({ count: 0, sum: 0 }));
  for (const [, shop, amount, status] of orders) {
    if (status === "cancelled") continue;
    totals[shop % REGIONS].count++;
    totals[shop % REGIONS].sum += amount;
  }
  const stdout = totals.map(({ count, sum }, at) => `total("${shops[at][1]}",${count},${sum}).\n`).join("");

  const inRule = await vadalog(PROGRAM, stdout);
  const duckDb = createRequire(import.meta.url).resolve("@duckdb/node-api");
  const straight = await node(["-e", STRAIGHT, duckDb, QUERY], { stdout });
  const what = "A grouped join over 1,000,000 CSV rows against DuckDB alone";
  return [{ what, value: inRule.seconds / straight.seconds, atMost: 3 }];
}
