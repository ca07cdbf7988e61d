import { expect, test } from "vitest";
import { vadalog } from "../support/cli.js";
import { printed, run } from "../support/run.js";

const EDGES = "e(1,2,4). e(2,3,1). e(1,3,9). e(5,6,2).";

test.for<[string, string, string, string]>([
  ["TC", "X,Y", "", "1,2 1,3 2,3 5,6"],
  ["PATHS", "X,Y,P", "source=1,target=3", "1,3,[1,2,3] 1,3,[1,3]"],
  ["ASP", "X,Y,D", "", "1,2,4 1,3,5 2,3,1 5,6,2"],
  ["SSSP", "Y,D", "source=${from}", "2,0 3,1"],
  ["BFS", "X,L", "", "1,0 2,1 3,1 5,0 6,1"],
  ["CC", "X,Id,N", "component_id=true", "1,1,[1,2,3] 2,1,[1,2,3] 3,1,[1,2,3] 5,5,[5,6] 6,5,[5,6]"],
  ["WCC", "X,N", "", "1,[1,2,3] 2,[1,2,3] 3,[1,2,3] 5,[5,6] 6,[5,6]"],
  ["TRI", "X,Y,Z", "", "1,2,3"],
  ["DC", "X,S", "type=out", "1,0.5 2,0.25 3,0.0 5,0.25 6,0.0"],
  ["BC", "X,S", "", "1,0.0 2,0.0 3,0.0 5,0.0 6,0.0"],
  ["PR", "X,S", "damping=0", "1,0.2 2,0.2 3,0.2 5,0.2 6,0.2"],
])("#%s runs over a predicate and over a query", async ([name, head, options, rows]) => {
  const program = `${EDGES} @param("from",2). a(${head}) :- #${name}(e,"${options}").
    b(${head}) <- #${name}("SELECT * FROM e WHERE e_2 > \${from} - 2","${options}"). @output("a"). @output("b").`;
  const expected = ["a", "b"].flatMap((predicate) => rows.split(" ").map((row) => `${predicate}(${row}).`));
  expect(await printed(program)).toEqual(expected);
});

test("a function reads finished edges, and rules go on from its result", async () => {
  const program = `far(X) :- reach(1,X), not link(1,X). reach(X,Y) :- #TC(link). reach(1,9).
    link(1,2). link(Y,Y+1) :- link(X,Y), Y < 4. @output("far").`;
  expect(await printed(program)).toEqual(["far(3).", "far(4).", "far(9)."]);
});

test("the two ends of a file's edges get one type", async () => {
  const program = `@bind("e","csv",".","e.csv"). r(X,Y) :- #TC(e). @output("r").`;
  expect(await printed(program, { files: { "e.csv": "1,2\n2,x\n" } })).toContain('r("1","x").');
});

test.for<[string, number, string]>([
  ['r(X,Y) :- #TC("SELECT ""e_0"",\n  e_9 FROM e").', 1, "3:3: error: Column not found: e_9"],
  ['r(X,Y) :- #TC("SELECT e_0 FROM e").', 1, "needs edges with at least 2 columns"],
  ['r(X,Y) :- #TC(${query}). @param("query","SELECT * FROM e").', 1, "written out in double quotes"],
  ["r(X,Y) :- #TC(E).", 1, "takes a predicate's name"],
  ["r(X,Y) :- #PATHS(e,2).", 1, "the options of #PATHS are a string"],
  ["r(X,X) :- #TC(e).", 1, "2:5: error: each argument"],
  ["r() :- #TC(e).", 1, "the head takes 0"],
  ['r(X,Y) :- #TC("SELECT * FROM r").', 1, "that is a cycle"],
  ["r(X,Y,D) :- #ASP(e). e(3,1,-6).", 2, "negative cycle"],
])("%s is an error", async ([rule, exitCode, message]) => {
  const result = await run(`${EDGES} @output("r").\n${rule}`);
  expect([result.exitCode, result.diagnostics.length]).toEqual([exitCode, 1]);
  expect(result.stderr).toContain(message);
});

test("--max-facts counts a function's rows", async () => {
  const { exitCode, stderr } = await run(`${EDGES}\nr(X,Y) :- #TC(e). @output("r").`, { maxFacts: 3 });
  expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/^main.vada:2:1: /)]);
});

test("plan shows functions and queries in their strata", async () => {
  const program = `${EDGES}\nn() <- SELECT COUNT(*) FROM r.\nr(X,Y) :- #PATHS("SELECT * FROM e","max_depth=1"). @output("n").`;
  const { stdout } = await vadalog(["plan", "-e", program]);
  expect(stdout.match(/<-e>:.*/g)).toEqual([
    "<-e>:3: r#edges from a SQL query over e",
    "<-e>:3: r from #PATHS over r#edges with max_depth=1",
    "<-e>:2: n from a SQL query over r",
  ]);
});

test("a component is the same list as one that a rule makes, before or after it", async () => {
  const program = `e(2,1). e("b","a"). a(X,N) :- #CC(e). b(X,N) :- #WCC(e). same(X) :- a(X,N), b(X,N).
    made(X,N) :- a(X,N), e(A,B), M = [B,A], b(_,M), M == N, same(X). @output("made").`;
  expect(await printed(program)).toEqual([
    "made(1,[1,2]).",
    "made(2,[1,2]).",
    'made("a",["a","b"]).',
    'made("b",["a","b"]).',
  ]);
});
