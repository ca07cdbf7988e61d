import { readFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { complete } from "../../src/cli/repl/completion.js";
import { EntryReader } from "../../src/cli/repl/input.js";
import { start, vadalog } from "../support/cli.js";
import { folderWith } from "../support/folder.js";

const CLOSURE = "path(X,Y) :- edge(X,Y).\npath(X,Z) :- path(X,Y), edge(Y,Z).\n";
const piped = (stdin: string, args: string[] = [], files = {}) => vadalog(["repl", ...args], { stdin, files });

describe("from a pipe", () => {
  test("has no prompt, and adds and retracts facts and rules", async () => {
    const input = `${CLOSURE}edge(1,2). edge(2,3.0). ?- path(1,_).
      :retract edge( 2, 3.0 ).
      edge(2,4).
      ?- path(X,4),
         X < 2.
      :retract path(X,Z):-path(X,Y),edge(Y,Z)
      ?- path(1,X).
      :list
      :quit
      ?- path(1,X).`;
    const stdout =
      "path(1,2).\npath(1,3.0).\nanswer(1).\npath(1,2).\n% path(X, Y)\npath(X,Y) :- edge(X,Y).\n% edge(edge_0, edge_1)\n";
    expect(await piped(input)).toMatchObject({ exitCode: 0, stderr: "", stdout });
  });

  test("names the line of each mistake, keeps the rest, and exits with the first", async () => {
    const input = "a(1).\na(1,2). a(2).\nb(.\nc(X) :- a(X)\n:retract a(9).\n:lod x\n?- b(X).\n?- a(X)";
    const { exitCode, stdout, stderr } = await piped(input);
    expect([exitCode, stdout]).toEqual([1, "a(1).\na(2).\n"]);
    expect(stderr.match(/^\S*\s?error:/gm)).toEqual([
      "<stdin>:2:1: error:",
      "<stdin>:3:3: error:",
      "<stdin>:4:13: error:",
      "error:",
      "error:",
      "<query>:1:1: error:",
    ]);
    expect(stderr).toContain("did you mean :load?");
  });

  test("loads files, keeps a retraction across new rules, and explains", async () => {
    const files = { "edges.vada": "edge(0,${to}). edge(5,6).", "rules.vada": CLOSURE };
    const input =
      ":retract edge(5,6).\n:load rules.vada\n?- path(X,Y).\n:explain path(0,1.0)\n:load edges.vada\n?- path(5,_).";
    const { stdout, stderr } = await piped(input, ["edges.vada", "-p", "to=1.0"], files);
    expect(stderr).toBe("");
    expect(stdout).toMatch(
      /^path\(0,1\.0\)\.\npath\(0,1\.0\) .*rules\.vada:1.*\n└─ edge\(0,1\.0\).*\npath\(5,6\)\.\n$/,
    );
  });

  test("takes time, SQL and limits", async () => {
    const input = `up(1)@[1,5]. up(2)@[2,3].
      :retract up(2)@[2,3].
      ?- <->[0,2] up(X).
      :retract up(1)@[1,5].
      n(0). top(M) <- SELECT MAX(n_0)
        FROM n.
      ?- top(M).
      n(Y) :- n(X), Y = X + 1.
      ?- top(M).`;
    const result = await piped(input, ["--max-facts", "50"]);
    expect(result).toMatchObject({ exitCode: 3, stdout: "answer(1)@[1,7].\ntop(0).\n" });
  });
});

test("a full stop in a string, a number or a comment ends no entry, and a line in a string is no command", () => {
  const reader = new EntryReader();
  const entries = ['a("x.', ':help", 1.5 % no.', "). b", "  :- a(_,_). :list"].flatMap((line) => reader.read(line));
  expect(entries).toEqual([
    { kind: "statement", text: 'a("x.\n:help", 1.5 % no.\n).', line: 1, indent: 0 },
    { kind: "statement", text: "b\n  :- a(_,_).", line: 3, indent: 3 },
    { kind: "command", text: ":list", line: 4, indent: 13 },
  ]);
});

test("completes commands and program files", () => {
  const folder = folderWith({ "rules.vada": "", "rows.csv": "", "routes/x": "" });
  expect(complete(":l", [])).toEqual([[":list ", ":load "], ":l"]);
  expect(complete(`:load ${folder}/r`, [])).toEqual([["routes/", "rules.vada"], "r"]);
});

describe("on a terminal", () => {
  /** `type` waits until what has been shown since then ends with a prompt and has the text. */
  async function onTerminal(folder: string) {
    const env = { TERM: "xterm", NO_COLOR: "1", VADALOG_HISTORY: join(folder, "history") };
    const args = ["--quiet", "--return", "--command", "exec vadalog repl", "/dev/null"];
    const { child, shows, ended } = start("script", args, { folder, stdin: null, env });
    await shows(/vadalog> /);
    let shown = "";
    child.stdout.on("data", (chunk) => {
      shown += chunk;
    });
    const type = async (keys: string, expected: RegExp) => {
      shown = "";
      child.stdin.write(keys);
      await expect.poll(() => stripVTControlCharacters(shown), { timeout: 60_000 }).toMatch(expected);
    };
    return { type, leave: () => child.stdin.write("\u0004") && ended };
  }

  test("continues lines, completes, survives Ctrl-C with its facts, and remembers its history", async () => {
    const folder = folderWith();
    const { type, leave } = await onTerminal(folder);
    await type("neighbour(1,2).\r", /\n.*vadalog> $/);
    await type("count(Y) :-\r", /\.\.\. $/);
    await type("count(X), Y = X + 1.\r", /\n.*vadalog> $/);
    await type("?- nei\t", /neighbour\($/);
    await type("1,X).\r", /neighbour\(1,2\)\.\r\n.*vadalog> $/);
    await type("count(0).\r", /\n.*vadalog> $/);
    await type("?- count(-1).\r", /count\(-1\)\.\r*\n/);
    await type("\u0003", /interrupted\r\n.*vadalog> $/);
    await type("broken(\r", /\.\.\. $/);
    await type("half\u0003", /\^C\r\n.*vadalog> $/);
    await type(":retract count(0).\r", /\n.*vadalog> $/);
    await type("?- count(X).\r", /no answers\r\n.*vadalog> $/);
    await type('secret("password=hunter").\r', /\n.*vadalog> $/);
    await type(":help\r", /:explain FACT[\s\S]*vadalog> $/);
    await type("?- neighbour(A,B).\r", /neighbour\(1,2\)\.\r\n.*vadalog> $/);
    expect((await leave()).exitCode).toBe(0);
    expect(readFileSync(join(folder, "history"), "utf8")).not.toContain("hunter");

    const next = await onTerminal(folder);
    await next.type("\u001b[A", /\?- neighbour\(A,B\)\.$/);
  });
});
