import { gzipSync } from "node:zlib";
import type { Files } from "../support/folder.js";

export interface Example {
  readonly text: string;
  readonly files?: Files;
  readonly exitCode?: number;
}

const outputs = (...names: string[]) => names.map((name) => `@output("${name}").`).join(" ");
/** A bound predicate that is an output would be written, so a copy of it is printed. */
const copyOf = (name: string, columns: string) => `${name}2(${columns}) :- ${name}(${columns}). @output("${name}2").`;
const csv = (name: string, options = "") => `@input("${name}"). @bind("${name}","csv ${options}",".","${name}.csv").`;
const chain = (length: number) => Array.from({ length }, (_, at) => `edge(${at},${at + 1}).`).join(" ");
/** More rows than are sampled before the job starts. */
const manyRows = Array.from({ length: 1100 }, (_, at) => `${at},${at % 7}\n`).join("");

/** Programs that must give the same in both modes, on DuckDB and on Spark. */
export const PROGRAMS: Readonly<Record<string, Example>> = {
  "the rows of a SQL body compete for a minimum": {
    text: `a(1,5). b(1,7). p(X,Y) <- SELECT a_0, a_1 FROM a.\n p(X,M) :- b(X,Y), M = mmin(Y). #F :- p(1,7). ${outputs("p")}`,
  },
  "decimals from a file, in sums and means": {
    text: `${csv("holds")} @model("holds","['holder:string','firm:string','share:decimal(5,2)']"). holds("e","Z",7).
      total(C,T,A,M) :- holds(H,C,P), T = msum(P,<H>), A = mavg(P * 1.1), M = mmin(P).
      blocked(C) :- total(C,T,_,_), T >= 50. ${outputs("total", "blocked")}`,
    files: { "holds.csv": "a,X,17.58\nb,X,32.41\nc,X,0.01\na,Y,-3.50\nb,Y,10\nc,Y,\n" },
  },
  "a decimal with too many places": {
    text: `${csv("p")} @mapping("p",0,"","decimal(5,1)"). ${copyOf("p", "X")}`,
    files: { "p.csv": `${"1.5\n".repeat(1100)}1.25\n` },
    exitCode: 4,
  },
  "recursion and negation": {
    text: `edge(1,2). edge(2,3). edge(3,1). edge(3,"x"). edge(4,4).
      path(X,Y) :- edge(X,Y). path(X,Z) :- path(X,Y), edge(Y,Z).
      apart(X,Y) :- edge(X,_), edge(_,Y), not path(X,Y). sink(Y) :- edge(_,Y), not edge(Y,_). cyclic :- path(X,X).
      ${outputs("path", "apart", "sink", "cyclic")}`,
  },
  "more rounds than a relation keeps deltas": {
    text: `${chain(23)} far(0). far(Y) :- far(X), edge(X,Y). ${outputs("far")}`,
  },
  "recursion through two atoms": {
    text: `${chain(6)} p(X,Y) :- edge(X,Y). p(X,Z) :- p(X,Y), p(Y,Z), X != 3. ${outputs("p")}`,
  },
  "1 and 1.0 differ in a join and are equal in a comparison": {
    text: `a(1). a(2.0). a("1"). a(#T). a(2020-01-01). b(1.0). b(2.0). b(2020-01-01).
      joined(X) :- a(X), b(X). equal(X,Y) :- a(X), b(Y), X == Y. next(X) :- b(X), X != 2020-01-01, a(X + 1).
      ${outputs("joined", "equal", "next")}`,
  },
  "text stays text": {
    text: `s("it's"). s("a\\b ""q"" \${x} %2C, --"). s("😀"). t(Y) :- s(X), Y = X + "'); DROP". ${outputs("t")}`,
  },
  "a guarded division": {
    text: `v(6,0). v(6,4). v(1,2.0). no(6). q(Q) :- v(V,D), Q = V / D, D != 0. r(V / D) :- v(V,D), not no(V).
      ${outputs("q", "r")}`,
  },
  "a division by zero": { text: `v(6,0). v(6,4). q(Q) :- v(V,D), Q = V / D, Q > 9. ${outputs("q")}`, exitCode: 2 },
  "an overflow in a recursion": { text: `n(4). n(Y) :- n(X), Y = X * X * X. ${outputs("n")}`, exitCode: 2 },
  "a comparison of different types": { text: `a(1). b(X) :- a(X), X < "b". ${outputs("b")}`, exitCode: 2 },
  "every aggregate": {
    text: `v("a",1,3). v("a",2,3). v("a",3,-4). v("b",1,0.1). v("b",2,0.2). v("b",3,7). v("b",3,2). v("c",1,2). v("c",2,2.0).
      numbers(G,S,A,M,L,H,N) :- v(G,_,X), S = msum(X), A = mavg(X), M = mmedian(X), L = mmin(X), H = mmax(X), N = mcount().
      once(G,S,N) :- v(G,K,X), S = msum(X,<K>), N = mcount(<K>). most(G,N) :- v(G,_,_), N = maxcount().
      gathered(G,L,S,U) :- v(G,K,X), L = list(X), S = set(X), U = munion({K,0}).
      product(P) :- v(_,K,_), P = mprod(K - 4). none(N) :- v("d",_,_), N = mcount().
      ${outputs("numbers", "once", "most", "gathered", "product", "none")}`,
  },
  "sums of doubles are exact": {
    text: `v(1,1e16). v(1,1.0). v(1,-1e16). v(2,0.1). v(2,0.2). v(2,0.3). v(3,1e300). v(3,1e-300). v(4,0.0).
      v(5,9007199254740992.0). v(5,1.0). v(5,0.001). v(6,-1e-200). v(6,-3e-200). v(7,1.7e308). v(7,1.5e308). v(7,-1.6e308).
      s(G,S) :- v(G,X), S = msum(X). ${outputs("s")}`,
  },
  "a sum that overflows": {
    text: `v(9223372036854775807). v(1). s(S) :- v(X), S = msum(X). ${outputs("s")}`,
    exitCode: 2,
  },
  "a sum of text": { text: `v(1). v("a"). s(S) :- v(X), S = msum(X). ${outputs("s")}`, exitCode: 2 },
  "a minimum of different types": { text: `v(1). v("a"). s(S) :- v(X), S = mmin(X). ${outputs("s")}`, exitCode: 2 },
  "aggregates skip nulls": {
    text: `k(1). k(2). v(1,5). v(K,Z) :- k(K). s(K,S) :- v(K,X), S = msum(X). both(K,S,N) :- v(K,X), S = mmax(X), N = mcount().
      ${outputs("s", "both")}`,
  },
  "a minimum in a recursion": {
    text: `e(1,2,5). e(1,3,1). e(3,2,1.5). e(2,4,1). e(4,1,1). d(1,0).
      d(Y,D) :- via(Y,C), D = mmin(C). via(Y,C + W) :- d(X,C), e(X,Y,W). ${outputs("d", "via")}`,
  },
  "a sum in a recursion": {
    text: `own(1,2,0.6). own(1,3,0.3). own(2,3,0.25). own(3,4,0.51). own(2,5,0.5). controls(X,X) :- own(X,_,_).
      controls(X,Z) :- controls(X,Y), own(Y,Z,S), T = msum(S,<Y>), T > 0.5. ${outputs("controls")}`,
  },
  "a count that feeds itself": {
    text: `e(1,2). e(1,3). e(2,3). e(3,4). e(2,4). ways(1,N) :- N = msum(1). ways(Y,N) :- ways(X,M), e(X,Y), N = msum(M).
      ${outputs("ways")}`,
  },
  "a sum that moves the wrong way": {
    text: `e(1,2,-1). r(1). r(Y) :- r(X), e(X,Y,W), S = msum(W,<X>), S > -5. ${outputs("r")}`,
    exitCode: 2,
  },
  "a union in a recursion, exploded": {
    text: `e(1,2). e(2,3). up(Y,S) :- e(X,Y), S = munion({X}). up(Y,S) :- up(X,T), e(X,Y), S = munion(T).
      one(Y,X) :- up(Y,S), X = collections:explode(S). ${outputs("up", "one")}`,
  },
  "a list with repeats, exploded and added up": {
    text: `bag(1,[2,2,3]). bag(2,[4]). each(K,X) :- bag(K,L), X = collections:explode(L).
      total(K,S) :- bag(K,L), X = collections:explode(L), S = msum(X). ${outputs("each", "total")}`,
  },
  "nulls by rule and frontier": {
    text: `works("a",1). works("a",2). works("b",1). boss(X,B), person(B) :- works(X,_). named(X,#f(N)) :- works(X,N).
      later(Y) :- boss(_,B), Y = B + 1. sure(X) :- named(X,_), dom(*). ${outputs("boss", "person", "named", "later", "sure")}`,
  },
  "an endless chase with a join on nulls": {
    text: `root("a"). p(X) :- root(X). parent(X,Y), p(Y) :- p(X). deep(X) :- root(X), parent(X,A), parent(A,B), parent(B,C).
      ${outputs("deep")}`,
  },
  "finite Skolem terms in a cyclic rule": {
    text: `c(1). c(2). p(0). e(X,N,#f(C)), p(N) :- p(X), c(C). u(S,Y) :- e(_,Y,S). t(S,Y,M), u(S,M) :- u(S,Y).
      k(C,#f(C)) :- c(C). q(C) :- k(C,S), t(S,_,_). ${outputs("q")}`,
  },
  "equality rules": {
    text: `n(1). n(2). n(3). n(4). link(1,2). link(3,2). known(3,"c"). id(X,I) :- n(X). id(X,I) :- known(X,I). tag(I,T) :- id(_,I).
      I = J :- id(X,I), id(Y,J), link(X,Y). I = J :- id(X,I), id(X,J). ${outputs("id", "tag")}`,
  },
  "merges that need a join on endless nulls, and joins that need a merge": {
    text: `root("a"). root("b"). next("a","b"). next("b","c"). owner("a","ann"). owner("b","bo"). id(X,I) :- root(X).
      p("a"). up(X,Y), p(Y) :- p(X). deep(X) :- root(X), up(X,A), up(A,_).
      I = N :- deep(X), id(X,I), owner(X,N). p(Y) :- id(X,I), owner(X,I), next(X,Y). ${outputs("id", "deep")}`,
  },
  "a clash through a null": {
    text: `n(1). is(1,"a"). is(1,"b"). id(X,I) :- n(X). I = C :- id(X,I), is(X,C). ${outputs("id")}`,
    exitCode: 2,
  },
  "a constraint": { text: `a(1,2). a(3,3). b(X) :- a(X,_). #F :- a(X,X), X > 2. ${outputs("b")}`, exitCode: 2 },
  "@post": {
    text: `v("a",1). v("a",2.5). v("b",1.0). v("b",1). v("c","x"). k("a"). k("d"). v(K,Z) :- k(K).
      low(K,X) :- v(K,X). high(K,X) :- v(K,X). top(K,X) :- v(K,X). ${outputs("low", "high", "top")}
      @post("low","min(2)"). @post("high","argmax(2,<1>)").
      @post("top","certain"). @post("top","orderby(-2)"). @post("top","limit(3)").`,
  },
  "SQL bodies": {
    text: `${csv("staff", "useHeaders=true")} @param("skip","x' OR 'a'='a"). site(1,"north"). site(3,"a\\b").
      paid() <- WITH mean AS (SELECT site, AVG(pay) AS pay, COUNT(*) AS n FROM staff GROUP BY site)
        SELECT name, site_1, mean.pay, n, RANK() OVER (ORDER BY staff.pay) AS place, hired
        FROM staff LEFT JOIN site ON site_0 = staff.site JOIN mean USING (site) WHERE name <> \${skip}.
      first() <- SELECT name || '!', place / 2, CAST(pay / 4 AS INT), round(pay / 7, 2), 1.50 * n FROM paid ORDER BY place DESC LIMIT 2.
      names() <- SELECT site_1 FROM site WHERE site_1 LIKE 'a\\%' UNION SELECT upper(name) FROM staff WHERE site IN (SELECT site_0 FROM site).
      rich(N) :- paid(N,_,P,_,_,_), P > 12. ${outputs("paid", "first", "names", "rich")}`,
    files: {
      "staff.csv": "name,site,pay,hired\nann,1,10,2020-01-02\nbo,1,20,2021-03-04\ncy,2,,2022-05-06\ndi,2,10,\n",
    },
  },
  "SQL bodies over columns without values": {
    text: `k(1). v(K,Z) :- k(K). w(K,0.5) :- k(K), K > 1. w(K,Z) :- k(K). n(K) :- k(K), K > 1.
      q() <- SELECT v_1, w_1 FROM v, w. total() <- SELECT coalesce(sum(n_0), 0) FROM n.
      r(A + 1.5, B + 1.5) :- q(A,B). named("n" + T) :- total(T). ${outputs("r", "named")}`,
  },
  "the types of CSV columns": {
    text: `${csv("t", "useHeaders=true")} ${copyOf("t", "A,B,C,D,E,F")}`,
    files: {
      "t.csv":
        '\ufeffint,double,code,flag,day,text\r\n1,1,007,true,2024-02-29,"a,""b"""\r\n\r\n -2 ,.5e1,12,#F,2024-03-01 10:00:00," x "\r\n' +
        ",\\N,,FALSE,,'=1+1\r\n",
    },
  },
  "a row that equals the header, and a field of two lines": {
    text: `${csv("t", "useHeaders=true")} ${copyOf("t", "A,B")}`,
    files: { "t.csv": 'a,b\na,b\n"one\ntwo",5" disk\n' },
  },
  "semicolons, decimal commas and declared types": {
    text: `${csv("t")} @mapping("t",0,"price","double"). @mapping("t",1,"id","int"). ${csv("u")} ${copyOf("t", "A,B")} ${copyOf("u", "A,B")}`,
    files: { "t.csv": "id;price\n007;1,5\n;1.234,25\n", "u.csv": "1,5;a\n2;b\n" },
  },
  "a type that only the last row shows": {
    text: `${csv("t")} @input("u"). @bind("u","csv",".","u.csv.gz"). both(X) :- t(X,6), u(X). last(Y) :- t(_,Y), Y > 5. ${outputs("both", "last")}`,
    files: { "t.csv": `${manyRows}x,6.5\n`, "u.csv.gz": gzipSync("6\n13\n") },
  },
  "named columns and alternatives": {
    text: `@bind("t","csv",".","t.csv"). @bind("t","csv",".","u.csv"). vip("b").
      total(Who,S) :- t{Who, sum: V}, (V > 1 ; vip(Who), Who != "it's"), S = msum(V). ${outputs("total")}`,
    files: { "t.csv": "note,who,sum\nx,a,2\nx,a,2\nx,a,1\nx,b,1\n", "u.csv": "SUM,WHO\n2,a\n" },
  },
  ranges: {
    text: `r(1,8,3). r(5,5,1). r(3,-3,-2). r(3,1,1). n(F,I) :- r(F,T,S), I = range(F,T,S). two(range(0,2)) :- r(1,_,_). ${outputs("n", "two")}`,
  },
  "a folder of parts": {
    text: `@input("t"). @bind("t","csv useHeaders=true",".","parts"). @mapping("t",0,"a","int"). @mapping("t",1,"b","string"). ${copyOf("t", "A,B")}`,
    files: {
      "parts/1.csv": "a,b\n1,x\n",
      "parts/2.csv": "b,a\ny,2\n",
      "parts/[3].csv": "a,b\n3,z\n",
      "parts/4.csv": "",
    },
  },
  "a short row far down": {
    text: `${csv("t")} ${copyOf("t", "A,B")}`,
    files: { "t.csv": `${manyRows}5\n` },
    exitCode: 4,
  },
  "a cell of the wrong type far down": {
    text: `${csv("t")} @mapping("t",0,"a","int"). @mapping("t",1,"b","int"). ${copyOf("t", "A,B")}`,
    files: { "t.csv": `${manyRows}5,five\n` },
    exitCode: 4,
  },
  "a stray word far down": {
    text: `${csv("t")} big(X) :- t(X,Y), Y > 5. ${outputs("big")}`,
    files: { "t.csv": `${manyRows}5,n/a\n` },
    exitCode: 4,
  },
};
