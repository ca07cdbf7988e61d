import { beforeAll, describe, expect, test } from "vitest";
import { type SqlUnderTest, sqlHelpers } from "../connectors/databases/sql-suite.js";
import { printed } from "../support/run.js";
import { BINDINGS, FILES, rowsOf } from "./helpers.js";

export interface Spelling {
  /** The mark around a name. */
  readonly quote: string;
  readonly timestamp: string;
}

/** What SQL bodies do over the tables of any database. */
export function describeSqlBodies(database: () => SqlUnderTest, { quote, timestamp }: Spelling): void {
  const { bind, qbind, sql, rows } = sqlHelpers(database);
  const tables = () => bind("boats", "fleet") + bind("ports", "harbours");

  describe("SQL bodies", () => {
    beforeAll(() =>
      sql(
        `create table fleet (id integer, name ${database().caselessText}, port integer, tons bigint)`,
        "insert into fleet values (1,'Petrel',10,420), (2,'Skua',10,180), (3,'Tern',20,95), (4,'Auk',30,null)",
        "create table harbours (id integer, name varchar(20))",
        "insert into harbours values (10,'Bergen'), (20,'Cork'), (20,'Cork')",
        `create table logs (${quote}LogId${quote} bigint, ${quote}Sailed On${quote} date, seen ${timestamp}, fee decimal(6,2))`,
        "insert into logs values (9223372036854775807, '2024-02-29', '2024-02-29 23:59:58', 12.50), (-1, null, null, null)",
      ),
    );

    test.for<[string, string[]]>([
      [
        "SELECT p.name, COUNT(*), SUM(b.tons), AVG(b.tons) FROM boats b JOIN ports p ON b.port = p.id GROUP BY p.name",
        ['"Bergen",2,600,300.0', '"Cork",1,95,95.0'],
      ],
      ["SELECT boats_0, RANK() OVER (ORDER BY boats_3), tons / 2 FROM boats WHERE boats_0 > 2", ["3,1,47.5", "4,2,z1"]],
      ["WITH lower AS (SELECT id FROM boats WHERE name = 'skua') SELECT COUNT(*) FROM lower", ["0"]],
    ])("%s means the same over tables and over files", async ([query, expected]) => {
      expect(await rowsOf(query, tables())).toEqual(expected);
      expect(await rowsOf(query, BINDINGS)).toEqual(expected);
    });

    test("a table goes by its inner name, and its values arrive whole", async () => {
      expect(await rowsOf("SELECT l.`LogId`, `Sailed On`, seen, fee * 2 FROM `logs` l", bind("log", "logs"))).toEqual([
        "-1,z1,z2,z3",
        "9223372036854775807,2024-02-29,2024-02-29 23:59:58,25.0",
      ]);
    });

    test("one query joins a table, a query's result, a file and facts", async () => {
      const setup = `${bind("boats", "fleet")} ${qbind("big", "select id from fleet where tons > 200")}
        @bind("ports","csv useHeaders=true",".","ports.csv"). dues(10, 3).`;
      const query = `SELECT boats_1, ports_1, boats_3 * dues_1 FROM boats JOIN big ON big_0 = boats_0
        JOIN ports ON ports_0 = boats_2 JOIN dues ON dues_0 = ports_0`;
      expect(await rowsOf(query, setup)).toEqual(['"Petrel","Bergen",1260']);
    });

    test("a graph function takes a query over a table", async () => {
      const program = `${tables()} r(X,Y) :- #TC("SELECT name, port FROM boats WHERE tons IS NULL"). @output("r").`;
      expect(await printed(program)).toEqual(['r("Auk",30).']);
    });

    test("a new table takes its columns from the query, or from the model", async () => {
      const query = "SELECT port, COUNT(*) AS boats FROM boats WHERE port = 10 GROUP BY port";
      const program = `${BINDINGS} a() <- ${query}. b() <- ${query}. @model("b","['code:string','size:double']").
        @output("a"). @output("b"). ${bind("a", "by_query")} ${bind("b", "by_model")}`;
      await printed(program, { files: FILES });
      expect(await rows("(select boats, port from by_query) t")).toEqual(["2 10"]);
      expect(await rows("(select size, code from by_model) t")).toEqual(["2 10"]);
    });
  });
}
