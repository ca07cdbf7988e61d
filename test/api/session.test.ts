import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { CLOSURE, chain, Decimal, ExitCode, failureOf, opened, RUNAWAY } from "./library.js";

const joined = async (rows: Promise<unknown[]>) => (await rows).join(" ");

test("decimals go in and come out with all their digits", async () => {
  const session = await opened("total(S) :- paid(_,V), S = msum(V). large(I) :- paid(I,V), V * 1.1 > 1.");
  const long = new Decimal("123456789012345678901234.10");
  await session.add("paid", [
    [1, long],
    [2, new Decimal(0.2)],
    [3, new Decimal(5n)],
  ]);
  expect(await session.remove("paid", [[3, new Decimal("5.00")]])).toBe(1);
  expect(await session.facts("total")).toStrictEqual([[new Decimal("123456789012345678901234.3")]]);
  expect(await session.facts("large")).toEqual([[1]]);
  expect([`${long}`, JSON.stringify(new Decimal("1e-7"))]).toEqual(["123456789012345678901234.1", '"0.0000001"']);
  expect(() => new Decimal("12.5m")).toThrow(RangeError);
});

describe("changes", () => {
  test("add and remove count the given facts that change, and a derived fact stays", async () => {
    const session = await opened(`edge(0,1). ${CLOSURE}`);
    expect([await session.add("edge", chain(3)), await session.add("path(0,2). path(7,8).")]).toEqual([2, 2]);
    expect([await session.remove("path", [[0, 3]]), await session.remove("path(0,2). edge(2,3).")]).toEqual([0, 2]);
    expect(await joined(session.facts("path"))).toBe("0,1 0,2 1,2 7,8");
  });

  test.each(["", "other(1)@[0,1]."])(
    "a predicate is derived only as far as it is needed until it is read %s",
    async (more) => {
      const session = await opened(`${CLOSURE} near(Y) :- path(198,Y). @output("near"). ${more}`);
      await session.add("edge", chain(200));
      expect((await session.run()).derived).toBeLessThan(20);
      await session.add("path(198,7).");
      expect((await session.facts("near")).length).toBe(194);
      expect(await session.holds("path", [0, 200])).toBe(true);
      await session.remove("edge(0,1).");
      expect(await session.query("path(0,Y)")).toEqual([]);
    },
  );

  test("nulls keep their labels when another predicate is read for the first time", async () => {
    const session = await opened(`${CLOSURE} near(Y) :- path(1,Y). owner(X,O) :- pet(X). edge(0,1). pet(1). pet(2).`);
    await session.run();
    await session.remove("pet(1).");
    const before = await session.facts("owner");
    expect([await session.holds("path", [0, 1]), await session.facts("owner")]).toEqual([true, before]);
  });

  test("calls take effect in their order without being awaited", async () => {
    const session = await opened(CLOSURE);
    const holds = () => session.holds("path", [0, 1]);
    const calls = [session.add("edge", chain(1)), holds(), session.remove("edge(0,1)."), holds()];
    expect(await Promise.all(calls)).toEqual([1, true, 1, false]);
  });

  test("only strata with nulls, aggregates or externals are recomputed, and only when their input changes", async () => {
    const session = await opened(`${CLOSURE} size(N) :- path(_,_), N = mcount(). owner(X,O) :- pet(X).
      stray(X) :- pet(X), not path(X,_). hop(X,Y) :- #TC(road).`);
    await session.add("edge(1,2). edge(2,3). pet(1). pet(3).");
    await session.run();
    const recomputedAfter = async (text: string) =>
      session.add(text).then(async () => (await session.run()).recomputed);
    expect(await recomputedAfter("edge(1,3).")).toEqual([]);
    expect(await recomputedAfter("edge(3,4).")).toEqual(["size"]);
    expect(await recomputedAfter("pet(4).")).toEqual(["owner"]);
    expect(await recomputedAfter("road(1,2).")).toEqual(["hop"]);
    expect([await joined(session.facts("size")), await joined(session.facts("stray"))]).toEqual(["6", "4"]);
  });

  test("a removal in a dense closure spares what is still derived, and a large one starts afresh", async () => {
    const session = await opened(CLOSURE);
    await session.add("edge", [...chain(120), [120, 0], [0, 2], [1, 3]]);
    await session.run();
    await session.remove("edge(1,2).");
    expect((await session.run()).recomputed).toEqual([]);
    await session.remove("edge(60,61).");
    expect((await session.run()).recomputed).toEqual(["path"]);
    expect(await session.query("path(59,X)")).toEqual([{ X: 60 }]);
  });

  test("a fact that is left with a later derivation stays, and cannot then uphold its own premise", async () => {
    const session = await opened(
      "reach(0). reach(Y) :- reach(X), edge(X,Y). edge(0,1). edge(0,2). edge(2,3). edge(3,1).",
    );
    await session.run();
    await session.remove("edge(0,1).");
    expect(await session.run()).toEqual({ derived: 0, recomputed: [] });
    expect(await session.holds("reach", [1])).toBe(true);
    await session.add("edge(1,3).");
    await session.run();
    await session.remove("edge(2,3).");
    expect(await session.query("reach(X)")).toEqual([{ X: 0 }, { X: 2 }]);
  });

  test("an expression that fails only between an old fact and a new one is no failure", async () => {
    const session = await opened("a(1). b(2). r(Z) :- a(X), b(Y), Z = 6 / (Y - X).");
    await session.run();
    await Promise.all([session.remove("a(1). b(2)."), session.add("a(4). b(1).")]);
    expect(await joined(session.facts("r"))).toBe("-2");
  });

  test("taking back what merged two nulls parts them again", async () => {
    const session = await opened("p(1). p(2). id(X,N) :- p(X). A = B :- id(X,A), id(Y,B), same(X,Y).");
    const merged = async () => (await session.query("id(1,N), id(2,N)")).length;
    const states = [
      await merged(),
      await session.add("same(1,2).").then(merged),
      await session.remove("same(1,2).").then(merged),
    ];
    expect(states).toEqual([0, 1, 0]);
  });

  test("a long history is folded, and an old snapshot still reads its own facts", async () => {
    const session = await opened("q(X) :- p(X,_). p(-1,0).");
    const first = await session.snapshot();
    for (const change of ["add", "remove", "add"]) await session[change]("p", chain(60_000));
    await session.remove("p(-1,0).");
    expect(await first.facts("q")).toEqual([[-1]]);
    expect(await session.query("q(_), N = mcount()")).toEqual([{ N: 60_000 }]);
  });
});

describe("reading", () => {
  test("streams many facts, also into the same session", async () => {
    const session = await opened("copy(X,Y) :- edge(X,Y). again(0,1).");
    const rows = chain(20_000).map(([from, to]) => [from, `n${to}`]);
    await session.add("edge", rows);
    expect(await session.add("again", session.stream("copy"))).toBe(rows.length);
    expect((await session.facts("again")).slice(1)).toEqual(rows);
  });

  test("a query is a rule body, and where binds its variables", async () => {
    const session = await opened(`edge("a","b"). edge("b","c"). ${CLOSURE}`);
    expect(await session.query("path(X,Y), not edge(X,Y)")).toEqual([{ X: "a", Y: "c" }]);
    expect(await session.query("?- path(X,_).", { where: { X: 'a",_), path("b' } })).toEqual([]);
    expect(await session.query('path("a","c")')).toEqual([{}]);
    expect(await session.print('path(_,"c")')).toBe('path("a","c").\npath("b","c").\n');
    expect(await session.print("edge(X,Y), edge(Y,_)")).toBe('answer("a","b").\n');
  });

  test("a query may join further down an endless chase than any rule does", async () => {
    const session = await opened('person("a"). parent(X,P) :- person(X). person(P) :- parent(_,P).');
    const line = Array.from({ length: 6 }, (_, at) => `parent(P${at},P${at + 1})`).join(", ");
    expect(await session.query(`parent(X,P0), ${line}, X == "a"`, { select: ["X"] })).toEqual([{ X: "a" }]);
  });

  test("explains the facts as they are now", async () => {
    const session = await opened(`edge(1,3). ${CLOSURE} #F :- path(X,X).`);
    await Promise.all([session.add("edge(1,2). edge(2,3)."), session.remove("edge(1,3).")]);
    const { holds, text, steps } = await session.explain("path(1,3)");
    const given = steps.filter(({ kind }) => kind === "given").map(({ fact }) => fact);
    expect([holds, given.sort(), text.split("\n").length]).toEqual([true, ["edge(1,2)", "edge(2,3)"], 5]);
    expect((await session.explain("path(3,1)")).holds).toBe(false);
    await session.add("edge(3,3).");
    expect((await session.explain("#F")).text).toContain("edge(3,3)");
  });

  test("follows a SQL body", async () => {
    const session = await opened(
      "total(S) <- SELECT CAST(SUM(sale_1) AS BIGINT) FROM sale.\nbig(S) :- total(S), S > 4. sale(1,2).",
    );
    expect(await session.facts("big")).toEqual([]);
    await session.add("sale", [[2, 3]]);
    expect(await session.facts("big")).toEqual([[5]]);
  });

  test("reasons over time", async () => {
    const text = "open(X)@[S,E) :- shift(X,S,E). late(X) :- <->[0,2] open(X). open(0)@[1,2].";
    const session = await opened(text, { types: { late: ["int"] } });
    await session.add("shift(1,9,17).");
    expect(await joined(session.facts("late"))).toBe("0,1,4,true,true 1,9,19,true,false");
    expect(await session.facts("late", { at: 18 })).toEqual([[1]]);
    expect([await session.holds("late", [1], { at: 19 }), await session.holds("late", [1])]).toEqual([false, true]);
    expect(await session.print("[-][0,1] open(X), X > 0")).toBe("answer(1)@[10,17).\n");
    expect((await session.explain("late(1)", { at: 18 })).text).toContain("shift(1,9,17)");
    expect([await session.add("open(5)@[30,31]."), await session.holds("late", [5], { at: 33 })]).toEqual([1, true]);
    await session.remove("shift(1,9,17). open(5)@[30,31].");
    expect(await session.query("late(X)", { at: 3 })).toEqual([{ X: 0 }]);
    expect(await session.print("late(_)")).toBe("late(0)@[1,4].\n");
  });
});

describe("snapshots and layers", () => {
  test("disposing of a layer closes it alone, and disposing of the session closes its snapshots", async () => {
    const session = await opened("p(1).");
    const [layer, snapshot] = [await session.whatIf(), await session.snapshot()];
    await layer[Symbol.asyncDispose]();
    expect((await failureOf(layer.facts("p"))).code).toBe("closed");
    expect(await snapshot.facts("p")).toEqual([[1]]);
    await session[Symbol.asyncDispose]();
    expect((await failureOf(snapshot.facts("p"))).code).toBe("closed");
  });

  test("each keeps its own facts", async () => {
    const session = await opened(`edge(0,1). ${CLOSURE}`);
    const before = await session.snapshot();
    await session.add("edge(1,2).");
    const layer = await session.whatIf();
    await Promise.all([layer.remove("edge(0,1)."), layer.add("edge(2,3)."), session.add("edge(5,6).")]);
    const paths = () => Promise.all([before, layer, session].map((one) => joined(one.facts("path"))));
    const expected = ["0,1", "1,2 1,3 2,3", "0,1 0,2 1,2 5,6"];
    expect([await paths(), await paths()]).toEqual([expected, expected]);
    expect(before).not.toHaveProperty("add");

    await layer.close();
    expect((await failureOf(layer.facts("path"))).code).toBe("closed");
    expect(await session.holds("path", [0, 2])).toBe(true);
    await session.close();
    expect((await failureOf(before.facts("path"))).code).toBe("closed");
  });
});

describe("a failure leaves the session usable", () => {
  test.for([
    [(s) => s.add("edge", [[1, 2], [3]]), "bad-row", "row 2 of edge has 1 value"],
    [(s) => s.add("edge", [1, 2]), "bad-row", "row 1 of edge is no array"],
    [(s) => s.add("edge", [[1, "2"]]), "wrong-type", 'column 2 in row 1 of edge is the string "2"'],
    [(s) => s.add("edge", [[1, undefined]]), "bad-value", "is undefined"],
    [(s) => s.add("edge", [[1, 2n ** 64n]]), "bad-value", "64 bits"],
    [(s) => s.add("edge"), "bad-argument", "must be an array or an iterable"],
    [(s) => s.add("egde", []), "unknown-predicate", "no predicate egde"],
    [(s) => s.add("edge(1,2). edge(3)."), "arity-mismatch", "edge has 2 arguments, not 1"],
    [(s) => s.add('edge(1,2). edge(1,"x").'), "wrong-type", "column 2"],
    [(s) => s.add("edge(1,2). edge(X,X) :- edge(X,_)."), "not-a-fact", "only facts"],
    [(s) => s.facts("name"), "wrong-type", "column 1 of a fact of name is the integer 7"],
    [(s) => s.facts("path", { sginal: 1 }), "bad-argument", "no option sginal"],
    [(s) => s.query("path(X"), "syntax", "expected"],
    [(s) => s.query("path(X,Y). edge(5,6)."), "bad-query", "one list"],
    [(s) => s.query("path(X,Y)", { where: { Z: 1 } }), "bad-argument", "no variable Z"],
    [(s) => s.query("path(X,Y), Z = Y / X"), "evaluation-failed", "zero"],
    [(s) => s.explain("pth(1,2)"), "unknown-predicate", "no predicate pth"],
  ])("bad call %#", async ([call, code, message]) => {
    const session = await opened(`edge(0,1). name(7). ${CLOSURE}`, {
      types: { edge: ["int", "int"], name: ["string"] },
    });
    expect(await failureOf(call(session))).toMatchObject({ code, message: expect.stringContaining(message) });
    expect(await session.facts("path")).toEqual([[0, 1]]);
  });

  test("a violated constraint, until its cause is removed", async () => {
    const session = await opened(`edge(0,1). ${CLOSURE} #F :- path(X,X).`);
    await session.run();
    await session.add("edge(1,0).");
    for (const call of [session.run(), session.facts("edge")]) {
      expect(await failureOf(call)).toMatchObject({ exitCode: ExitCode.reasoning, code: "constraint-violated" });
    }
    await session.remove("edge(0,1).");
    expect(await session.facts("path")).toEqual([[1, 0]]);
  });

  test("a limit or an abort, with the facts of sources that are gone by then", async () => {
    const workingDirectory = folderWith({ "edge.csv": "a,b\nb,c\n" });
    const text = `@input("edge"). @bind("edge","csv",".","edge.csv"). ${CLOSURE}${RUNAWAY}`;
    const session = await opened(text, { workingDirectory }, { maxFacts: 1000 });
    rmSync(join(workingDirectory, "edge.csv"));
    await Promise.all([session.remove('edge("b","c").'), session.run(), session.add('go. edge("b","d").')]);
    expect((await failureOf(session.run())).code).toBe("max-facts");

    const [running, waiting] = [new AbortController(), new AbortController()];
    const first = failureOf(session.run({ signal: running.signal, maxFacts: 1e12 }));
    const second = failureOf(session.add('edge("x","y").', { signal: waiting.signal }));
    await new Promise((resume) => setTimeout(resume, 50));
    waiting.abort();
    expect((await second).code).toBe("interrupted");
    running.abort();
    expect((await first).code).toBe("interrupted");
    await session.remove("go.");
    expect(await joined(session.facts("path"))).toBe("a,b a,d b,d");
  });
});

test("queries and facts may name their columns, and a change reaches through alternatives", async () => {
  const session = await opened(`@model("firm","['id:int','name:string']"). firm(1,"Alder").
    @input("listed"). listed(1). large(9). watched(N) :- firm{Id}, (listed(Id) ; large(Id)), N = mcount().`);
  expect(await session.add('firm{name: "Birch", id: 2}. large(1). large(2).')).toBe(3);
  expect(await joined(session.facts("watched"))).toBe("2");
  expect(await session.query("firm{Name, Id}, (Id > 1 ; large(Other), Other < 0)")).toEqual([{ Name: "Birch", Id: 2 }]);
  expect(await session.remove("large(1). large(2).")).toBe(2);
  expect(await joined(session.facts("watched"))).toBe("1");
  expect((await failureOf(session.query("firm{nmae: N}"))).message).toContain("no column nmae");
});
