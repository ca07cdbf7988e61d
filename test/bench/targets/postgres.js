import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { RunFailure } from "../measure.js";
import { COUNT_PAYMENTS, payments } from "../payments.js";
import { findExecutable, ROOT } from "../places.js";

const TABLE = `create table payment ("Id" bigint, "Who" text, "Sum" double precision, "Day" date)`;
const TOTALS = `select count(*), sum("Id"), count(distinct "Who"), sum("Sum"::numeric), max("Day")::text from payment`;

/** The tests' server, whose TypeScript Node cannot load as it is. */
async function startPostgres(folder) {
  const outfile = join(folder, "postgres.mjs");
  await build({ entryPoints: [join(ROOT, "test/support/postgres.ts")], outfile, format: "esm" });
  return (await import(pathToFileURL(outfile).href)).startPostgres();
}

export async function run({ command, vadalog, input, folder, scale }) {
  const psql = findExecutable("psql", "PSQL");
  if (!psql) throw new RunFailure("psql is not on the PATH, and PSQL does not name it");
  const server = await startPostgres(folder);
  try {
    const client = [psql, "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", server.url];
    const before = () => server.query("drop table if exists payment; checkpoint");
    const totals = async () => JSON.stringify(await server.query(TOTALS));
    const bind = (predicate, mode = "merge") =>
      `@bind("${predicate}","postgres url='${server.url}', saveMode=${mode}","","payment").\n`;
    const copying = (rows) =>
      `${input("payment", rows)}copy(Id,Who,Sum,Day) :- payment(Id,Who,Sum,Day).\n@output("copy").\n`;
    const transfer = async (rows) => {
      const write = await vadalog(copying(rows) + bind("copy"), "", { before });
      return { write, read: await vadalog(bind("payment") + COUNT_PAYMENTS, `size(${rows.length}).\n`) };
    };

    const rows = payments(1_000_000 * scale);
    const tenth = await transfer(rows.slice(0, rows.length / 10));
    const { write, read } = await transfer(rows);
    const written = await totals();
    const requireSame = async () => {
      if (written !== (await totals())) throw new RunFailure("the table differs from the one that psql filled");
    };
    const fill = (table) =>
      command([...client, "-c", table, "-c", "\\copy payment from data/payment.csv csv"], { before });
    const overwrite = async () => {
      // One row in a hundred has to change.
      const edit = async () => {
        await server.query(`update payment set "Who" = 'nobody' where "Id" % 100 = 0`);
        await server.query("vacuum analyze payment");
        await server.query("checkpoint");
      };
      const measured = await vadalog(copying(rows) + bind("copy", "overwrite"), "", { before: edit });
      await requireSame();
      return measured;
    };
    const copyIn = await fill(TABLE);
    await requireSame();
    const copyOut = await command([...client, "-c", "\\copy payment to copied.csv csv"]);
    const replaced = await overwrite();
    const copyKeyed = await fill(TABLE.replace("bigint", "bigint primary key"));
    const inPlace = await overwrite();
    return [
      {
        what: "1,000,000 rows from CSV into PostgreSQL against psql",
        value: write.seconds / copyIn.seconds,
        atMost: 3,
      },
      {
        what: "1,000,000 rows overwritten in PostgreSQL against psql's load",
        value: replaced.seconds / copyIn.seconds,
        atMost: 5,
      },
      {
        what: "1,000,000 rows overwritten by primary key against psql's load",
        value: inPlace.seconds / copyKeyed.seconds,
        atMost: 5,
      },
      { what: "1,000,000 rows from PostgreSQL against psql", value: read.seconds / copyOut.seconds, atMost: 6 },
      {
        what: "1,000,000 rows into PostgreSQL against 100,000",
        value: write.seconds / tenth.write.seconds,
        atMost: 12,
      },
      { what: "1,000,000 rows from PostgreSQL against 100,000", value: read.seconds / tenth.read.seconds, atMost: 12 },
      { what: "1,000,000 rows into PostgreSQL, peak memory", value: write.megabytes, unit: "MB" },
      { what: "1,000,000 rows from PostgreSQL, peak memory", value: read.megabytes, unit: "MB" },
    ];
  } finally {
    await server.stop();
  }
}
