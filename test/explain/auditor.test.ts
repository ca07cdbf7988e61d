import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { shell } from "../support/cli.js";
import { explain, tree } from "./support.js";

const sha256 = (text: string): string => createHash("sha256").update(text).digest("hex");

describe("a sum of many contributions", () => {
  const payments = Array.from({ length: 30 }, (_, at) => `pay(${at},${((at * 7) % 30) + 1}).`).join(" ");
  const sum = `${payments} total(S) :- pay(_,A), S = msum(A).`;
  const amounts = (text: string): number[] => [...text.matchAll(/pay\(\d+,(\d+)\)/g)].map(([, amount]) => +amount);

  test("shows the 20 greatest, and what the rest come to", async () => {
    const text = await tree(sum, "total(_)");
    expect(amounts(text)).toEqual(Array.from({ length: 20 }, (_, at) => 30 - at));
    expect(text).toContain("and 10 more contributions, together 55");
  });

  test.for([{ all: true }, { format: "json" as const }])("shows each with %o", async (options) => {
    const { stdout } = await explain(sum, "total(_)", options);
    expect(new Set(amounts(stdout)).size).toBe(30);
  });
});

describe("a total that converged", () => {
  const holdings = 'own("Ada","A",0.6). own("A","B",0.5). own("B","C",0.7). own("C","A",0.3).';
  const programs = {
    "in one rule": `${holdings} stake(X,Y,S) :- own(X,Y,W), S = msum(W,<X>).
      stake(X,Z,S) :- stake(X,Y,V), own(Y,Z,W), S = msum(V * W,<Y>).`,
    "through a second predicate": `${holdings} part(X,Y,X,W) :- own(X,Y,W).
      part(X,Z,Y,P) :- stake(X,Y,V), own(Y,Z,W), P = V * W. stake(X,Z,S) :- part(X,Z,Y,P), S = msum(P,<Y>).`,
  };

  test.for(Object.entries(programs))("%s shows only final values, and where the cycle closes", async ([, program]) => {
    const text = await tree(program, 'stake("Ada","B",_)');
    const finals = await tree(program, 'stake("Ada",_,_)');
    expect(new Set(text.match(/stake\(.*?\)/g))).toEqual(new Set(finals.match(/^stake\(.*?\)/gm)));
    expect(text.match(/stake\("Ada","B".*the cycle closes here/g)).toHaveLength(1);
    expect(text.split("\n").length).toBeLessThan(25);
  });

  test("keeps the earlier value on which a threshold was passed", async () => {
    const program = `own(1,2,60). own(2,3,60). own(3,2,10). votes(1,1,100).
      votes(H,C,T) :- votes(H,V,U), U > 50, own(V,C,S), T = msum(S,<V>).`;
    const text = await tree(program, "votes(1,2,70)");
    expect(text).toContain("votes(1,2,60)");
    expect(text).not.toContain("cycle");
  });
});

describe("a SQL body", () => {
  const facts = 'firm("a",10). firm("b",20). tag("a","red"). tag("a","blue").\n';

  test("that selects and joins shows its rows, also of an outer join", async () => {
    const query = "j(A,B) <- SELECT DISTINCT f.firm_0, tag_1 FROM firm f LEFT JOIN tag ON firm_0 = tag_0.";
    expect(await tree(facts + query, 'j(_,"red")')).toMatch(/\n├─ firm\("a",10\).*\n└─ tag\("a","red"\).*\n$/);
    expect(await tree(facts + query, 'j("b",_)')).toMatch(/\]\n└─ firm\("b",20\).*\n$/);
  });

  test.for([
    "SELECT max(firm_1) FROM firm",
    "SELECT firm_1 FROM firm GROUP BY ALL",
    "SELECT firm_1 FROM firm ORDER BY 1 DESC LIMIT 1",
    "SELECT firm_1 FROM firm WHERE firm_1 >= (SELECT max(firm_1) FROM firm)",
  ])("names its tables for %s", async (query) => {
    expect(await tree(`${facts}k(N) <- ${query}.`, "k(20)")).toContain("it is computed from the facts of firm");
  });
});

describe("the page", () => {
  const shares = "Ada,Birch,58.6\nAda,Birch,58.6\nBirch,Cedar,51\n";
  const program = `@param("least",50). @param("password","hunter2"). @input("own").
    @model("own","['Owner:string','Firm:string','Share:decimal']","[Owner] owns [Share]% of [Firm]").
    @model("control","['Owner:string','Firm:string']","[Owner] controls [Firm]").
    control(X,X) :- own(X,_,_).
    control(X,Z) :- control(X,Y), own(Y,Z,W), T = msum(W,<Y>), T > \${least}.`;
  const rowsOf = (page: string, pattern: RegExp): string[] =>
    [...page.matchAll(pattern)].map(([, row]) => row.replaceAll("</td><td>", " | ").replace(/<.*?>/g, ""));

  test("opens with the conclusion and its steps in words, and ends with what they rest on", async () => {
    const inputs = new Map([["own", ["own.csv"]]]);
    const options = { format: "html" as const, files: { "own.csv": shares }, inputs };
    const { stdout: page } = await explain(program, 'control("Ada","Cedar")', options);
    expect(page).toContain("<h1>Ada controls Cedar</h1>");
    expect(rowsOf(page, /<li>(.*)/g)).toEqual([
      "Ada owns 58.6% of Birch own.csv, row 1",
      "Ada controls Ada by rule 1 from step 1",
      "Ada controls Birch by rule 2 from steps 1 and 2; 58.6 &gt; 50",
      "Birch owns 51% of Cedar own.csv, row 3",
      "Ada controls Cedar by rule 2 from steps 3 and 4; 51 &gt; 50",
    ]);
    expect(page).not.toMatch(/msum\(\d|hunter2/);
    expect(rowsOf(page, /<tr><td>(.*)/g)).toEqual([
      "1 | control(X,X) :- own(X,_,_). | main.vada:4",
      expect.stringContaining("2 | control(X,Z) :- "),
      `own.csv | own | 3 | ${sha256(shares)}`,
      `main.vada | ${sha256(program)}`,
      "least | 50",
      "password | (hidden)",
    ]);
  });

  test("has every rule that contributes to a total", async () => {
    const rules = "a(1). b(2).\nt(S) :- a(X), S = msum(X).\nt(S) :- b(X), S = msum(X).";
    const { stdout } = await explain(rules, "t(3)", { format: "html" });
    expect(rowsOf(stdout, /<li>(.*)/g).at(-1)).toBe("t(3) by rule 1 and rule 2 from steps 1 and 2; 3 = msum(1,2)");
  });

  test("has the hash of standard input", async () => {
    const command = "vadalog explain main.vada 'control(_,_)' -i own=- --format html";
    const { stdout } = await shell(command, { files: { "main.vada": program }, stdin: shares });
    expect(stdout).toContain(sha256(shares));
  });
});
