import { expect, test } from "vitest";
import { MAX_DELTAS } from "../../src/plan/join-order.js";
import { times } from "../bench/random.js";
import { vadalog } from "../support/cli.js";
import { printed } from "../support/run.js";

const lines = (count: number, line: (at: number) => string) => times(count, line).join("\n");
const steps = (count: number, name: string) => times(count, (at) => `${name}(X${at},X${at + 1})`).join(", ");
const LONG = MAX_DELTAS + 2;

test("a chain of predicates, and of modules, may be longer than the stack is deep", async () => {
  const count = 3000;
  const module = (at: number) => `p${at}(X) :- p${at + 1}(X). ${at + 1 < count ? `@include("m${at + 1}").` : ""}`;
  const files = Object.fromEntries(times(count, (at) => [`m${at}.vada`, module(at)]));
  const { stdout } = await vadalog(["run", "m0.vada", "-e", `p${count}(7).`, "-o", "p0"], { files });
  expect(stdout).toBe("p0(7).\n");
});

test("a body with too many recursive atoms for deltas still reaches its fixpoint", async () => {
  const earlier = times(LONG, (at) => `n(Y${at}), same(X,Y${at})`);
  const text = `n(0). same(X,X) :- n(X). n(X+1) :- n(X), X < 5, ${earlier.join(", ")}. @output("n").`;
  expect(await printed(text)).toEqual(times(6, (at) => `n(${at}).`));
});

test("the plan of such a body has one join", async () => {
  const { stdout } = await vadalog(["plan", "-e", `e(1,1). e(X0,X${LONG}) :- ${steps(LONG, "e")}. @output("e").`]);
  expect(stdout.match(/for each .*/g)).toEqual(["for each e(X0,X1)"]);
});

test("a total travels round a ring of aggregates", async () => {
  const ring = lines(50, (at) => `p${(at + 1) % 50}(K,M) :- p${at}(K,V), M = mmin(V + 1).`);
  expect(await printed(`p0("k",0). p20("k",5). ${ring} @output("p49").`)).toEqual(['p49("k",34).']);
});

test("each of several transitive predicates in one recursion is closed", async () => {
  const transitive = lines(3, (at) => `p${at}(X,Z) :- p${at}(X,Y), p${at}(Y,Z). p${(at + 1) % 3}(X,Y) :- p${at}(X,Y).`);
  const facts = await printed(`p0(1,2). p1(2,3). p2(3,4). ${transitive} @output("p1").`);
  expect(facts.join(" ")).toBe("p1(1,2). p1(1,3). p1(1,4). p1(2,3). p1(2,4). p1(3,4).");
});

test("explain finds the atom at which a long body stops matching", async () => {
  const text = `${lines(70, (at) => `e(${at},${at + 1}).`)} p(X0) :- ${steps(100, "e")}.`;
  const { stdout } = await vadalog(["explain", "-e", text, "p(0)"]);
  expect(stdout).toContain("e(69,70)");
  expect(stdout).toContain("e(70,X71)");
});
