import { describe, expect, test } from "vitest";
import { MACROS } from "../../src/analysis/sql/macros.js";
import { printed } from "../support/run.js";
import { BINDINGS, FILES, rowsOf, runQuery } from "./helpers.js";

describe("kinds of query", () => {
  test.for<[string, string, string[]]>([
    ["a filter", "SELECT name, tons FROM boats WHERE tons > 100", ['"Petrel",420', '"Skua",180']],
    [
      "a join by position",
      "SELECT boats_0, ports_1 FROM boats JOIN ports ON boats_2 = ports_0 AND boats_0 > 1",
      ['2,"Bergen"', '3,"Cork"'],
    ],
    [
      "a join by name",
      "SELECT b.name, p.name FROM boats b JOIN ports p ON b.port = p.id WHERE p.id = 20",
      ['"Tern","Cork"'],
    ],
    [
      "an outer join",
      "SELECT b.id, p.name FROM boats b LEFT JOIN ports p ON b.port = p.id WHERE b.id > 2",
      ['3,"Cork"', "4,z1"],
    ],
    [
      "grouping",
      "SELECT port, COUNT(*), SUM(tons), AVG(tons) FROM boats GROUP BY port HAVING COUNT(*) > 1",
      ["10,2,600,300.0"],
    ],
    ["an order and a limit", "SELECT name FROM boats ORDER BY tons DESC LIMIT 1", ['"Petrel"']],
    ["a window", "SELECT id, RANK() OVER (PARTITION BY port ORDER BY tons) FROM boats WHERE port = 10", ["1,2", "2,1"]],
    ["a subquery", "SELECT boats_1 FROM boats WHERE boats_3 > (SELECT AVG(boats_3) FROM boats)", ['"Petrel"']],
    [
      "a correlated subquery",
      "SELECT id FROM boats WHERE NOT EXISTS (SELECT 1 FROM ports WHERE ports_0 = port)",
      ["4"],
    ],
    [
      "a CTE",
      "WITH most AS (SELECT port, MAX(tons) AS t FROM boats GROUP BY port) SELECT id FROM boats JOIN most ON tons = most.t",
      ["1", "3"],
    ],
    ["a CTE that hides a table", "WITH ports AS (SELECT id + 1 AS id FROM ports) SELECT * FROM ports", ["11", "21"]],
    [
      "a recursive CTE",
      "WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k * 2 FROM n WHERE k < 3) SELECT k FROM n",
      ["1", "2", "4"],
    ],
    ["UNION", "SELECT port FROM boats UNION SELECT id + 5 FROM ports", ["10", "15", "20", "25", "30"]],
    ["EXCEPT and INTERSECT", "(SELECT port FROM boats EXCEPT SELECT id FROM ports) INTERSECT SELECT 30", ["30"]],
    ["a generator", "SELECT range FROM range(2)", ["0", "1"]],
    ["comments, % and a semicolon", "SELECT id -- it's. odd\nFROM boats /* so. */ WHERE id % 2 = 1;", ["1", "3"]],
  ])("%s", async ([, query, rows]) => {
    expect(await rowsOf(query)).toEqual(rows);
  });

  test("rules and queries feed each other in any order, with either arrow", async () => {
    const program = `${BINDINGS} total(T) :- SELECT SUM(twice_1) FROM twice.
      twice(N, T * 2) :- heavy(N, T). heavy() <- SELECT name, tons FROM large. large <- SELECT * FROM boats WHERE tons > 100.
      @output("total").`;
    expect(await printed(program, { files: FILES })).toEqual(["total(1200)."]);
  });

  test("a predicate may have facts, queries and recursive rules at once", async () => {
    const program = 'n(9). n() <- SELECT 1. n() <- SELECT 5. n(X + 1) :- n(X), X < 2. @output("n").';
    expect(await printed(program)).toEqual(["n(1).", "n(2).", "n(5).", "n(9)."]);
  });

  test("a table is a set of facts, so a repeated row of a file counts once", async () => {
    const files = { "boats.csv": "id\n1\n1\n2\n" };
    expect(await rowsOf("SELECT COUNT(*) FROM boats", BINDINGS, { files })).toEqual(["2"]);
  });
});

describe("names", () => {
  test.for<[string, string[]]>([
    ["SELECT name FROM boats WHERE boats_3 > 200 AND tons < 500 AND boats_1 <> ''", ['"Petrel"']],
    ["SELECT boats_2, COUNT(*) FROM boats WHERE id < 3 GROUP BY port", ["10,2"]],
    [
      "SELECT ports_1 AS name, COUNT(*) FROM boats JOIN ports ON boats_2 = ports_0 GROUP BY name",
      ['"Bergen",2', '"Cork",1'],
    ],
    ["SELECT DISTINCT(boats_0), ports.id FROM boats JOIN ports ON port = ports_0 WHERE boats.id = 3", ["3,20"]],
    ["WITH few AS (SELECT * FROM boats WHERE name = 'Skua') SELECT boats_1, few.boats_3 FROM few", ['"Skua",180']],
    ["WITH few AS (SELECT boats_1 FROM boats WHERE name = 'Skua') SELECT boats_1 FROM few", ['"Skua"']],
    ["SELECT a.boats_0, b.id FROM boats a JOIN boats b USING (port) WHERE a.id < b.boats_0", ["1,2"]],
    ["SELECT * FROM ports WHERE ports_0 = 20 AND id > 0", ['20,"Cork"']],
    ["SELECT ports_1 FROM ports NATURAL JOIN (SELECT 10 AS id)", ['"Bergen"']],
    ["SELECT k FROM ports p(k, label) WHERE label = 'Cork'", ["20"]],
    ["SELECT `Name` FROM `PORTS` WHERE \"ID\" = 10 AND 'é`' <> ports_1", ['"Bergen"']],
    ["SELECT ports_1 FROM `ports.csv` WHERE id = 10", ['"Bergen"']],
  ])("%s", async ([query, rows]) => {
    expect(await rowsOf(query)).toEqual(rows);
  });

  test("a column goes by its names in @mapping, in @model and in the file", async () => {
    const setup = `${BINDINGS} @model("ports","['Port Id(ID):int','town:string']").
      @mapping("ports",0,"code","int"). @mapping("ports",1,"label","string").`;
    expect(await rowsOf("SELECT `Port Id`, code, id, town, label FROM ports WHERE name = 'Cork'", setup)).toEqual([
      '20,20,20,"Cork","Cork"',
    ]);
  });

  test("a declared name wins over the same name in the file", async () => {
    const setup = `${BINDINGS} @model("ports","['name:int','id:string']").`;
    expect(await rowsOf("SELECT id FROM ports WHERE name = 20", setup)).toEqual(['"Cork"']);
  });

  test("a query's column names do not get in the way of another table's positions", async () => {
    const setup = "p(1,2). q() <- SELECT p_1, p_0 FROM p.";
    expect(await rowsOf("SELECT p_0, q_0 FROM p, q", setup)).toEqual(["1,2"]);
  });

  test("written columns are named by the model, the query, the head or their position", async () => {
    const header = async (rule: string) =>
      (await printed(`${BINDINGS} ${rule} @output("r").`, { files: FILES, format: "csv", headers: true }))[0];
    expect(await header("r() <- SELECT id AS code, name, 1 + 1, name FROM ports.")).toBe("code,name,r_2,r_3");
    expect(await header("r(A,B) <- SELECT name, COUNT(*) FROM ports GROUP BY name.")).toBe("name,B");
    expect(await header("r() <- SELECT * FROM ports WHERE ports_0 > 0.")).toBe("id,name");
    expect(await header(`r() <- SELECT * FROM ports. @model("r","['a:int','b:string']").`)).toBe("a,b");
  });
});

describe("parameters", () => {
  const setup = `${BINDINGS} @param("n",1). @param("s","Te"). @param("ids",[1,4]). @param("none",[]). @param("day",2024-02-28).`;

  test.for<[string, string[]]>([
    ["SELECT port + ${n} FROM boats GROUP BY port + ${n} ORDER BY 1 LIMIT ${n}", ["11"]],
    ["SELECT id FROM boats WHERE name LIKE '${s}%' OR id IN ${ids} OR id IN ${none}", ["1", "3", "4"]],
    ["SELECT ${day} + ${n}, '${n} of ${day}' -- ${unused}\n", ['2024-02-29,"1 of 2024-02-28"']],
  ])("%s", async ([query, rows]) => {
    expect(await rowsOf(query, setup)).toEqual(rows);
  });

  test("a value stays a value", async () => {
    const parameters = new Map([["s", "' OR ''='"]]);
    const query = "SELECT COUNT(*), ${s} FROM boats WHERE name = ${s} OR name = '${s}'";
    expect(await rowsOf(query, setup, { parameters })).toEqual([`0,"' OR ''='"`]);
    expect((await runQuery("SELECT * FROM ${s}", setup)).stderr).toContain("cannot name a table");
  });
});

test("the functions of other dialects give their usual values", async () => {
  const calls = {
    "nvl(NULL, 1)": "1",
    "nvl2(1, 2, 3)": "2",
    "isnotnull(NULL)": "#F",
    "pmod(-1, 3)": "2",
    "std(k)": "1.0",
    "percentile(k, 0.25)": "0.5",
    "percentile_approx(k, 0.5)": "1",
    "collect_list(NULLIF(k, 1))": "[0,2]",
    "collect_set(1 - k % 2)": "[0,1]",
    "size([4, 5])": "2",
    "array_size([4])": "1",
    "array_min([4, 5])": "4",
    "array_max([4, 5])": "5",
    "array_join([4, 5], '-')": '"4-5"',
    "sort_array([5, 4]) || sort_array([4, 5], false)": "[4,5,5,4]",
    "explode([7])": "7",
    "locate('b', 'ab')": "2",
    "substring_index('a.b.c', '.', 2)": '"a.b"',
    "substring_index('a.b.c', '.', -1)": '"c"',
    "substring_index('a.b', '.', -5) || substring_index('a.b', '.', 5)": '"a.ba.b"',
    "substring_index('a.b', '.', 0)": '""',
    "startswith('ab', 'a')": "#T",
    "endswith('ab', 'a')": "#F",
    "regexp_like('abc', 'b.')": "#T",
    "rlike('abc', '^b')": "#F",
    "initcap('oLD town')": '"Old Town"',
    "to_date('03/02/2024', 'dd/MM/yyyy')": "2024-02-03",
    "date_format('2024-02-03 16:05:06', 'yyyyMMdd HH:mm:ss MMM')": '"20240203 16:05:06 Feb"',
    "date_format('2024-02-03 16:05:06', 'd/M/yy ''at'' h:mm a')": '"3/2/24 at 4:05 PM"',
    "to_date('3.2.2024', 'd.M.yyyy')": "2024-02-03",
    "date_format(to_date('2024-02-03'), '%Y')": '"2024"',
    "datediff('2024-03-01', '2024-02-28')": "2",
    "datediff('month', DATE '2024-01-01', DATE '2024-03-01')": "2",
    "date_add('2024-02-28', MAX(k))": "2024-03-01",
    "date_add(DATE '2024-02-28', INTERVAL 1 HOUR)": "2024-02-28 01:00:00",
    "date_sub('2024-03-01', 1)": "2024-02-29",
    "add_months('2024-01-31', 1)": "2024-02-29",
  };
  const query = `SELECT ${Object.keys(calls)} FROM range(3) t(k)`;
  expect([...MACROS.keys()].filter((name) => !query.includes(`${name}(`))).toEqual([]);
  expect(await rowsOf(query)).toEqual([Object.values(calls).join()]);
});
