import { expect } from "vitest";
import { Random } from "../../oracle/random.js";
import { forSeeds } from "../../properties/seeds.js";
import { run } from "../../support/run.js";
import type { Type } from "./types.js";

/** A row has its id, a mark, and a literal for each typed column. */
export interface RandomTable {
  readonly hasKey: boolean;
  readonly types: readonly Type[];
  readonly rows: readonly (readonly string[])[];
}

/** A database, as its own client sees it. The table is always `trip`, with the columns `id`, `mark`, `c0`, `c1`, … */
export interface Server {
  /** The arguments of `@bind` between the predicate and the table. */
  readonly place: (options: string) => string;
  readonly types: readonly Type[];
  /** The `@mapping` for these columns, of which `id` may be the key. */
  readonly mapping?: (predicate: string, columns: readonly string[], hasKey: boolean) => string;
  /** Whether it takes `@update` and `@delete`. If not, `merge` and `overwrite` do their jobs. */
  readonly changes: boolean;
  fill(table: RandomTable): Promise<void>;
  /** The id and the mark of each row by id, then the server's exact spelling of the rest. */
  dump(table: RandomTable): Promise<unknown[][]>;
}

const TYPES_IN_A_TABLE = 4;

/** Each run of so many seeds uses every type once, in new company. */
function randomTable(types: readonly Type[], seed: number): RandomTable {
  const tables = Math.ceil(types.length / TYPES_IN_A_TABLE);
  const dealt = new Random(Math.ceil(seed / tables)).shuffled(types).filter((_, at) => at % tables === seed % tables);
  const random = new Random(seed);
  const columns = dealt.map(({ values, nulls = [] }) => random.shuffled([...values, ...nulls, "null"]));
  const count = Math.max(...columns.map((values) => values.length)) + random.below(3);
  const rows = Array.from({ length: count }, (_, row) => columns.map((values) => values[row] ?? random.pick(values)));
  return { hasKey: random.chance(0.5), types: dealt, rows };
}

/** What was read and is written back leaves the table as it was, and a key that was read finds its rows and no others. */
export function checkRoundTrips(server: Server, rounds: number): Promise<unknown> {
  return forSeeds(rounds * Math.ceil(server.types.length / TYPES_IN_A_TABLE), async (seed) => {
    const table = randomTable(server.types, seed);
    const random = new Random(seed);
    const names = ["id", "mark", ...table.types.map((_, at) => `c${at}`)];
    const cells = table.types.map((_, at) => `C${at}`);
    const bind = (predicate: string, options: string, hasKey: boolean) =>
      `@bind("${predicate}",${server.place(options)},"trip"). ${server.mapping?.(predicate, names, hasKey) ?? ""}`;
    const expectAfter = async (rules: string, options: string, expected: unknown[][], hasKey = table.hasKey) => {
      const program = `${bind("t", "", false)}\n${bind("p", options, hasKey)}\n${rules}`;
      const about = `${rules} ${options} on ${table.types.map(({ name }) => name).join(", ")}`;
      expect((await run(program)).stderr, about).toBe("");
      expect(await server.dump(table), about).toEqual(expected);
    };
    const copy = (mark: string, condition = "") => `p(I,${mark},${cells}) :- t(I,M,${cells})${condition}.`;
    const marked = (rows: unknown[][], mark: number) => rows.map((row) => row.with(1, mark));

    await server.fill(table);
    const original = await server.dump(table);
    await expectAfter(`${copy("M")} @output("p").`, "", original);
    await expectAfter(`${copy("M")} @output("p").`, "saveMode=overwrite", original);
    await expectAfter(
      `${copy("1")} ${server.changes ? '@update("p",{0}).' : '@output("p").'}`,
      "",
      marked(original, 1),
      true,
    );
    if (table.hasKey) await expectAfter(`${copy("2")} @output("p").`, "saveMode=overwrite", marked(original, 2));
    await server.fill(table);
    await expectAfter(`${copy("M", ", I > 0")} @output("p").`, "saveMode=overwrite", original.slice(1));
    if (!server.changes) return "passed";

    for (const [column, { nulls = [] }] of table.types.entries()) {
      const isKey = (row: number) => ![...nulls, "null"].includes(table.rows[row][column]);
      const gone = random.below(table.rows.length);
      const sharesKey = (row: number) => isKey(row) && table.rows[row][column] === table.rows[gone][column];
      const deletion = `@delete("p",{${column + 2}}).`;
      await server.fill(table);
      await expectAfter(
        copy("M", `, I == ${gone}`) + deletion,
        "",
        original.filter((_, row) => !sharesKey(row)),
      );
      await expectAfter(
        copy("M") + deletion,
        "",
        original.filter((_, row) => !isKey(row)),
      );
    }
    return "passed";
  });
}
