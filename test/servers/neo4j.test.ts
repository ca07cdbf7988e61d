import neo4j from "neo4j-driver";
import { afterAll, describe, expect, test } from "vitest";
import { connectorContract } from "../connectors/contract.js";
import { describeServer } from "../connectors/databases/server-suite.js";
import { printed, run } from "../support/run.js";
import { exported } from "./exported.js";

const url = exported("TEST_NEO4J_URL");
const { host, username, password } = new URL(url);
const driver = neo4j.driver(`bolt://${host}`, neo4j.auth.basic(username, password), { disableLosslessIntegers: true });
afterAll(() => driver.close());

const cypher = async (text: string) => (await driver.executeQuery(text)).records.map((record) => [...record.values()]);

function bind(predicate: string, inner: string, columns: string[] = [], options = "", annotation = "bind") {
  const mappings = columns.map((column, at) => {
    const [name, type = "int"] = column.split(":");
    return `@mapping("${predicate}",${at},"${name}","${type}").`;
  });
  return `@${annotation}("${predicate}","neo4j url='${url}'${options}","neo4j","${inner}"). ${mappings.join(" ")}\n`;
}

const qbind = (query: string) => bind("t", query, [], "", "qbind");
const fails = (phrase: string) => ({ exitCode: 4, stdout: "", stderr: expect.stringContaining(phrase) });
const SHOW = `u(A,B) :- t(A,B). @output("u").`;

connectorContract("Neo4j", { typed: true, bind: (name, options) => [`neo4j url='${url}' ${options}`, "neo4j", name] });
describeServer(() => ({
  kind: "neo4j",
  url,
  outer: "neo4j",
  example: { heading: "Neo4j", source: "neo4j" },
  variables: { NEO4J_URI: `neo4j://${host}`, NEO4J_USERNAME: username, NEO4J_PASSWORD: password },
}));

describe("Neo4j", () => {
  const people = (options = "") => `@output("p"). ${bind("p", "(:Person)", ["id(ID)", "name:string"], options)}`;
  const KNOWS = ["id(sID)", "id(tID)", "since"];
  const knows = (options = "") => `@output("k"). ${bind("k", "(:Person)-[KNOWS]->(:Person)", KNOWS, options)}`;
  const everyKnows = "MATCH (a:Person)-[k:KNOWS]->(b) RETURN a.id, b.id, k.since ORDER BY a.id, b.id";

  test("writes nodes and relationships by their keys, and a second run adds nothing", async () => {
    const program = `k(1,2,2020). k(2,3,2021). ${knows()} p(1,"Ann"). p(2,"Bob"). ${people()}`;
    for (const _run of [1, 2]) await printed(program);
    await printed(`p(2,"Rob"). ${people()}`);
    expect(await cypher("MATCH (p:Person) RETURN p.id, p.name ORDER BY p.id")).toEqual([
      [1, "Ann"],
      [2, "Rob"],
      [3, null],
    ]);
    expect(await cypher(everyKnows)).toEqual([
      [1, 2, 2020],
      [2, 3, 2021],
    ]);
  });

  test("reads them back, in either direction", async () => {
    expect(await printed(SHOW + bind("t", "(p:Person)", ["NAME:string", "id(ID)"]))).toEqual([
      `u("Ann",1).`,
      `u("Rob",2).`,
      "u(z1,3).",
    ]);
    const named = bind("t", "(:Person)<-[:KNOWS]-(:Person)", ["name(sID):string", "since"]);
    expect(await printed(SHOW + named)).toEqual([`u("Ann",2020).`, `u("Rob",2021).`]);
    const unmapped = `u(A,B,C) :- t(A,B,C). @output("u"). ${bind("t", "(:Person)-[KNOWS]->(:Person)")}`;
    expect(await printed(unmapped)).toEqual(["u(1,2,2020).", "u(2,3,2021)."]);
  });

  test("reports what is missing or malformed", async () => {
    expect(await run(SHOW + bind("t", "(:Persn)"))).toMatchObject(fails("no label"));
    expect(await run(SHOW + bind("t", "(:Person)", ["id", "nmae"]))).toMatchObject(fails("nmae"));
    expect((await run(SHOW + bind("t", "(:Person) DETACH DELETE e //)"))).stderr).toContain("not a graph pattern");
    expect(await run(`p(1,"a"). p(1,"b"). ${people()}`)).toMatchObject(fails("have the key (1)"));
    expect(await run(`p([1,"a"]). @output("p"). ${bind("p", "(:Mixed)")}`)).toMatchObject(fails("of one type"));
  });

  test("runs Cypher with bound values, and only to read", async () => {
    const query = qbind("MATCH (p:Person) WHERE p.name = ${1} RETURN p.name, p.id");
    expect(await printed(`w("Ann"). w("' OR true //"). u(I) :- w(N), t(N,I). @output("u"). ${query}`)).toEqual([
      "u(1).",
    ]);
    const values = qbind("MATCH (p:Person {id: 1}) RETURN p, [datetime('2024-01-01T01:00[Europe/Rome]'), null]");
    expect(await printed(SHOW + values)).toEqual([`u(struct("id",1,"name","Ann"),[2024-01-01,z1]).`]);
    expect(await run(SHOW + qbind("MATCH (p:Person) DETACH DELETE p RETURN 1, 2"))).toMatchObject(fails("read access"));
  });

  test("a name stays a name", async () => {
    const odd = ["a\\u0060 = 1 //", "b` = 2, e.`c", "d\\"];
    await printed(`p(1,2,3). @output("p"). ${bind("p", "(:`Odd``\\u0060`)", odd)}`);
    expect(await cypher("MATCH (e) WHERE labels(e)[0] STARTS WITH 'Odd' RETURN labels(e), properties(e)")).toEqual([
      [["Odd`\\u0060"], Object.fromEntries(odd.map((name, at) => [name, at + 1]))],
    ]);
  });

  test("a failing target undoes the others, and overwriting relationships keeps their nodes", async () => {
    expect(await run(`p(9,"Zed"). ${people()} k(9,9,0). ${knows(", saveMode=error")}`)).toMatchObject(fails("exists"));
    await printed(`k(3,1,1999). ${knows(", saveMode=overwrite")}`);
    expect(await cypher(everyKnows)).toEqual([[3, 1, 1999]]);
    expect(await cypher("MATCH (p:Person) RETURN count(p)")).toEqual([[3]]);
  });

  test("overwriting nodes keeps their relationships and other properties, and drops relationships only if told", async () => {
    await cypher("MATCH (p:Person {id: 1}) SET p.age = 30");
    await printed(`p(1,"Anne"). p(3,"Cy"). p(4,"Di"). ${people(", saveMode=overwrite")}`);
    const everyone = "MATCH (p:Person) RETURN p.id, p.name, p.age ORDER BY p.id";
    expect(await cypher(everyone)).toEqual([
      [1, "Anne", 30],
      [3, "Cy", null],
      [4, "Di", null],
    ]);
    expect(await run(`p(1,"Anne"). ${people(", saveMode=overwrite")}`)).toMatchObject(
      fails("relationships of the type KNOWS"),
    );
    expect(await cypher(everyKnows)).toEqual([[3, 1, 1999]]);

    await printed(
      `p(1,"Anne"). p(4,"Di"). ${people(", saveMode=overwrite")} k(1,4,2000). ${knows(", saveMode=overwrite")}`,
    );
    expect(await cypher(everyKnows)).toEqual([[1, 4, 2000]]);
    await printed(`p(1,"Anne"). ${people(", saveMode=overwrite, cascade=true")}`);
    expect([await cypher(everyone), await cypher(everyKnows)]).toEqual([[[1, "Anne", 30]], []]);
  });

  test("overwriting relationships leaves those that are facts as they are, once each", async () => {
    await cypher(
      "MATCH (p:Person) CREATE (p)-[:KNOWS {since: 1, note: 'kept'}]->(p), (p)-[:KNOWS {since: 2}]->(p), (p)-[:KNOWS {since: 2}]->(p)",
    );
    await printed(`k(1,1,1). k(1,1,2). ${knows(", saveMode=overwrite")}`);
    expect(await cypher("MATCH ()-[k:KNOWS]->() RETURN k.since, k.note ORDER BY k.since")).toEqual([
      [1, "kept"],
      [2, null],
    ]);
  });
});
