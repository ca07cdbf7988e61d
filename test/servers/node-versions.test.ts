import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { startServer } from "../server/client.js";
import { EXECUTABLE, ROOT, start } from "../support/cli.js";
import { folderWith } from "../support/folder.js";
import { exported } from "./exported.js";

const CLOSURE = "e(1,2). e(2,3). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z).";
const PATHS = "p(1,2).\np(1,3).\np(2,3).\n";

describe.for(["oldest", "oldest-with-sqlite", "newest"])("one build, on the %s Node", (which) => {
  const node = join(exported("TEST_NODE_VERSIONS"), which, "bin/node");
  const vadalog = (args: string[], folder?: string) => start(node, [EXECUTABLE, ...args], { folder }).ended;
  const succeeds = (stdout: string) => ({ exitCode: 0, stdout, stderr: "" });

  test("runs the fixtures' tests", async () => {
    expect(await vadalog(["test", "fixtures"], ROOT)).toMatchObject({ exitCode: 0 });
  });

  test.for(["csv", "jsonl", "excel", "parquet", "sqlite"])("adds to %s, and reads it with SQL", async (kind) => {
    const folder = folderWith();
    const binding = `@bind("p","${kind} saveMode=merge","data","p").`;
    for (const rules of ["p(1,2).", CLOSURE]) {
      expect(await vadalog(["run", "-e", `${rules} @output("p"). ${binding}`], folder)).toMatchObject(succeeds(""));
    }
    const count = `${binding} n(N) <- SELECT count(*) FROM p. @output("n").`;
    expect(await vadalog(["run", "-e", count], folder)).toMatchObject(succeeds("n(3).\n"));
  });

  test("formats, explains, and stops at a limit", async () => {
    expect(await start(node, [EXECUTABLE, "fmt", "-"], { stdin: "p(1,2).\np( 1,3).\np(2,3)." }).ended).toMatchObject(
      succeeds(PATHS),
    );
    expect((await vadalog(["explain", "-e", CLOSURE, "p(1,3)"])).stdout).toContain("e(2,3)");
    const endless = 'n(0). n(X+1) :- n(X). @output("n").';
    expect(await vadalog(["run", "-e", endless, "--timeout", "0.5"])).toMatchObject({ exitCode: 3 });
  });

  test("runs the library", async () => {
    const script = `import { compile } from "${pathToFileURL(join(ROOT, "dist/index.js"))}";
      const session = await (await compile("${CLOSURE}")).open();
      process.stdout.write(await session.print("p(X,Y)"));
      await session.close();`;
    expect(await start(node, ["main.mjs"], { files: { "main.mjs": script } }).ended).toMatchObject(succeeds(PATHS));
  });

  test("serves", async () => {
    const server = await startServer({}, [], {}, node);
    expect((await server.evaluate('p(1). @output("p").')).body.resultSet).toEqual({ p: [[1]] });
  });
});
