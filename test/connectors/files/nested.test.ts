import { describe, expect, it } from "vitest";
import { rowsOf, runQuery } from "../../sql/helpers.js";
import { printed, run } from "../../support/run.js";

const lines = (...rows: unknown[]): string => rows.map((row) => JSON.stringify(row)).join("\n");
const read = (kind: string, text: string, rules: string) =>
  run(`@bind("p","${kind}",".","p.json"). @output("q").\n${rules}`, { files: { "p.json": text } });

describe("paths", () => {
  const people = lines(
    { id: 1, home: { City: "Cork", floor: 2 } },
    { id: 2, home: { floor: 2.5 } },
    { id: 3, home: "none" },
    { id: 4, "home.city": "Graz", home: { city: "Linz" } },
    { id: 5 },
  );

  it("give a missing value where a row lacks them, and yield to a key with the dot", async () => {
    const { stdout, stderr } = await read("jsonl", people, 'q(Id,coalesce(C,"?")) :- p{Id, "home.city": C}.');
    expect([stdout, stderr]).toEqual(['q(1,"Cork").\nq(2,"?").\nq(3,"?").\nq(4,"Graz").\nq(5,"?").\n', ""]);
  });

  it("take the type of a @mapping", async () => {
    const rules = '@mapping("p",0,"home.floor","string"). @mapping("p",1,"id","int"). q(F) :- p(F,1).';
    expect((await read("jsonl", people, rules)).stdout).toBe('q("2").\n');
  });

  it("are found in a key that only a late row has", async () => {
    const text = lines(...Array.from({ length: 1200 }, (_, id) => ({ id })), { id: 0, a: { b: 7 } });
    expect((await read("jsonl", text, 'q(B) :- p{id: 0, "a.b": B}, is_not_null(B).')).stdout).toBe("q(7).\n");
  });

  it("warn if no row has them, and are an error if none has their start", async () => {
    expect((await read("jsonl", people, 'q(F) :- p{"home.flor": F}.')).stderr).toMatch(/main.vada:2:11.*"home.floor"/s);
    expect((await read("jsonl", people, 'q(F) :- p{"house.floor": F}.')).exitCode).toBe(4);
  });

  it("reach into the structs of a Parquet file", async () => {
    const write = `@bind("p","parquet",".","p.parquet"). @output("p"). p(Id,Seat) :- Id = 1, Seat = struct("city","Graz").`;
    const { folder } = await run(write, { files: {} });
    const text = '@bind("p","parquet",".","p.parquet"). q(C,Id) :- p{"seat.city": C, Id}. @output("q").';
    expect(await printed(text, { workingDirectory: folder })).toEqual(['q("Graz",1).']);
  });
});

it.each(["json", "parquet"])("a decimal at a path keeps its digits in %s", async (kind) => {
  const bound = `@bind("p","${kind}",".","p.${kind}").`;
  const { folder } = await run(`${bound} @output("p"). p(Net) :- Net = struct("sum",123456789012345678.91m).`, {
    files: {},
  });
  const text = `${bound} @mapping("p",0,"net.sum","decimal"). q(S) :- p(S). @output("q").`;
  expect(await printed(text, { workingDirectory: folder })).toEqual(["q(123456789012345678.91m)."]);
});

describe("root", () => {
  const sum = "q(S) :- p{n: N}, S = msum(N).";

  it.each([
    ["json root='a.b'", '{"x":{"b":[{"n":9}]},"a":{"c":null,"b":[{"n":1},{"n":1}],"d":[]},"e":1}', "q(2).\n"],
    ["json root='a.b'", '{"a":{"c":1},"a.b":[{"n":3}]}', "q(3).\n"],
    ["json root=a", '{"a":{"n":4}}', "q(4).\n"],
    ["json root=a", '{"a":[]}', ""],
    ["jsonl root=a", lines({ a: [{ n: 1 }], next: 2 }, { a: null }, { a: [{ n: 5 }] }), "q(6).\n"],
    ["json", '{"n":7,"tags":[1]}', "q(7).\n"],
  ])("%s of %s", async (kind, text, stdout) => {
    expect(await read(kind, text, sum)).toMatchObject({ stdout, stderr: "" });
  });

  it("is found behind more text than one chunk holds", async () => {
    const filler = Array.from({ length: 30_000 }, (_, n) => ({ n }));
    const text = JSON.stringify({ before: filler, a: filler, after: filler });
    expect((await read("json root=a", text, sum)).stdout).toBe("q(449985000).\n");
  });

  it.each([
    ["json root='a.itmes'", '{"a":{"items":[]}}', 'did you mean "a.items"?'],
    ["json root=a", '{"a":5}', "an array or an object as the root"],
    ["json root=a", '{"a":[{"n":1}],"b":', "the text ends"],
    ["json root=a", '[{"n":1}]', "an object with the root"],
  ])("refuses %s of %s", async (kind, text, message) => {
    expect(await read(kind, text, sum)).toMatchObject({ exitCode: 4, stderr: expect.stringContaining(message) });
  });

  it("is not for a target", async () => {
    expect((await read("json root=a", "{}", 'p(1). @output("p").')).stderr).toContain("root is only for reading");
  });
});

describe("SQL bodies", () => {
  const setup = `h(1,from_json("{""kind"":""firm"",""share"":5,""seat"":{""city"":""Graz""},""tags"":[{""a"":1},{""b"":2}]}")).
    h(2,from_json("{""kind"":""person"",""share"":0.5,""seat"":{""zip"":1}}")). h(3,struct("Kind",7)).
    @model("h","['id:int','data:any']"). same(struct("k",1)).`;

  it.each([
    ["SELECT id, data.kind FROM h WHERE data.kind <> 'person'", ['1,"firm"', '3,"7"']],
    ["SELECT sum(data.share), max(h.data.seat.city) FROM h", ['5.5,"Graz"']],
    ["SELECT data->'seat'->>'city' FROM h WHERE id = 1", ['"Graz"']],
    ["SELECT data.kind, data->>'share' FROM h WHERE id = 2", ['"person","0.5"']],
    ["SELECT t.b FROM (SELECT unnest(data.tags) AS t FROM h) WHERE t.a IS NULL", ["2"]],
    ["SELECT same_0->>'k', same_0.k FROM same", ['"1",1']],
  ])("reach into structs whose keys differ: %s", async (query, rows) => {
    expect(await rowsOf(query, setup)).toEqual(rows);
    expect((await runQuery(query, setup)).stderr).toBe("");
  });

  it("see every column and row of a source that atoms take their names from", async () => {
    const files = { "t.csv": "who,sum\na,2\na,2\n" };
    const setup = '@bind("t","csv",".","t.csv"). w(Who) :- t{Who}.';
    expect(await rowsOf("SELECT who, sum(t_1), count(*) FROM t GROUP BY 1", setup, { files })).toEqual(['"a",4,2']);
    expect(await rowsOf("SELECT * FROM t", setup, { files })).toEqual(['"a",2']);
  });
});
