import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { EXECUTABLE, ROOT, start } from "../../support/cli.js";
import { folderWith } from "../../support/folder.js";
import { printed, run } from "../../support/run.js";
import { inspected } from "../inspected.js";
import { startRelay } from "./relay.js";

export interface ServerUnderTest {
  readonly kind: string;
  /** With the username and the password. */
  readonly url: string;
  readonly outer: string;
  /** The variables that the database's own tools would connect with. */
  readonly variables: Record<string, string>;
  /** Its heading in docs/databases.md, and the source that the example there binds. */
  readonly example: { readonly heading: string; readonly source: string };
}

const MANY = 20_000;
const LONG = "x".repeat(100);
const manyFacts = `n(0). n(Y) :- n(X), X < ${MANY - 1}, Y = X + 1. t(X,S) :- n(X), S = "${LONG}" + X.`;
const MAPPING = `@mapping("t",0,"k","int"). @mapping("t",1,"v","string").`;

/** Connections, their secrets and their faults: the same for every database that has a server. */
export function describeServer(server: () => ServerUnderTest): void {
  const parts = () => new URL(server().url);
  const urlWith = (changes: Partial<URL>) => Object.assign(parts(), changes).href;
  const bind = (table: string, options = `url='${server().url}'`, kind = server().kind) =>
    `@bind("t","${kind} ${options}","${server().outer}","${table}"). ${MAPPING}`;
  const via = (port: number) => `url='${urlWith({ port: String(port) })}'`;
  const fill = (table: string, facts = `t(1,"a").`) => printed(`${facts} @output("t"). ${bind(table)}`);
  const show = `u(K,V) :- t(K,V). @output("u").`;
  const ONE_ROW = [`u(1,"a").`];

  test("inspect prints a program that reads a table, without the password", async () => {
    await fill("inspected");
    const folder = folderWith({
      "vadalog.properties": `${server().kind}.password=${decodeURIComponent(parts().password)}\n`,
    });
    const { program } = await inspected([{ place: server().url }], folder);
    expect(program).not.toContain(parts().password);
    expect(await printed(program, { workingDirectory: folder, only: ["inspected"] })).toEqual(['inspected(1,"a").']);
  });

  test("the example in the manual gives what it shows", async () => {
    const { kind, url, example } = server();
    const sections = readFileSync(join(ROOT, "docs/databases.md"), "utf8").split(/^## /m);
    const section = sections.find((text) => text.startsWith(example.heading)) ?? "";
    const [write, read, output] = [...section.matchAll(/^```.*\n([\s\S]*?)^```$/gm)].map(([, text]) => text);
    const files = { "vadalog.properties": `${example.source}.kind=${kind}\n${example.source}.url=${url}\n` };
    await printed(write, { files });
    expect(await run(read, { files })).toMatchObject({ stdout: output, stderr: "" });
  });

  test("@explain and @chase fill tables, and the stored rows explain as the run did", async () => {
    const place = (table: string) => `"${server().kind} url='${server().url}'","${server().outer}","${table}"`;
    const rules = `pays("O'Hara","Zoë",70). pays("Zoë","Li",40). owes(A,B) :- pays(A,B,_).
      owes(A,C) :- owes(A,B), pays(B,C,N), N > 10, not pays(C,A,N). @output("owes").`;
    const direct = await printed(`${rules} @explain("console").`);
    const storing = `${rules} @explain(${place("reasons")}). @chase(${place("steps")}).`;
    await printed(storing);
    await printed(storing);

    const stored = (table: string, columns: string[]) =>
      `@bind("t",${place(table)}). ${columns.map((name, at) => `@mapping("t",${at},"${name}","string").`).join(" ")}`;
    const steps = stored("steps", ["Fact", "ProvenanceLeft", "ProvenanceRight", "Rule"]);
    const later = `u(F,L,R,W) :- t(F,L,R,W). @output("u"). @explain("console chase=false, predicates='owes'").`;
    expect(await printed(steps + later)).toEqual(direct);

    const reasons = stored("reasons", ["Fact", "JsonExplanation", "TextualExplanation"]);
    const [json] = await printed(`${reasons} u(F,J,T) :- t(F,J,T). @output("u").`, { format: "json" });
    const rows: string[][] = JSON.parse(json).u;
    expect(rows.flatMap(([fact, , text]) => [`${fact}.`, `% ${text}`])).toEqual(direct);
    expect(rows.map(([, tree]) => JSON.parse(tree).provenances.length)).toEqual([4, 1, 1]);
  });

  describe("connections", () => {
    test("come from options, a JDBC URL, the configuration and the driver's variables", async () => {
      await fill("reach");
      const { hostname, port, username, password, pathname, protocol } = parts();
      const database = pathname ? `, database='${pathname.slice(1)}'` : "";
      const options = `host='${hostname}', port=${port}, username='${username}', password='${password}'${database}`;
      expect(await printed(show + bind("reach", options))).toEqual(ONE_ROW);
      const jdbc = `jdbc:${protocol}//${hostname}:${port}${pathname}?user=${username}&password=${password}`;
      expect(await printed(show + bind("reach", `url='${jdbc}'`))).toEqual(ONE_ROW);

      vi.stubEnv("SALES_PASSWORD", password);
      const settings = [`kind=${server().kind}`, `url=${urlWith({ password: "" })}`, "password=${SALES_PASSWORD}"];
      const files = { "vadalog.properties": settings.map((setting) => `sales.${setting}`).join("\n") };
      expect(await printed(show + bind("reach", "", "sales"), { files, sandbox: true })).toEqual(ONE_ROW);

      for (const [name, value] of Object.entries(server().variables)) vi.stubEnv(name, value);
      const fromVariables = await printed(show + bind("reach", "")).finally(vi.unstubAllEnvs);
      expect(fromVariables).toEqual(ONE_ROW);
    });

    test("a wrong password is exit 4 at the binding, and is not shown", async () => {
      for (const options of [
        `url='${urlWith({ password: "tangerine" })}'`,
        `url='${server().url}', password='tangerine'`,
      ]) {
        const { exitCode, stderr } = await run(`${show}\n${bind("reach", options)}`);
        expect(exitCode).toBe(4);
        expect(stderr).toMatch(/main\.vada:2:\d+: error: cannot connect/);
        expect(stderr).not.toContain("tangerine");
        expect(stderr).not.toContain(parts().password);
      }
    });

    test("a refused connection is exit 4 with the address", async () => {
      const relay = await startRelay(Number(parts().port));
      await relay.close();
      const { exitCode, stderr } = await run(show + bind("reach", via(relay.port)));
      expect(exitCode).toBe(4);
      expect(stderr).toContain(`127.0.0.1:${relay.port}: the connection was refused`);
    });

    test("of several hosts, the first that answers is used", async () => {
      const relay = await startRelay(Number(parts().port));
      await relay.close();
      const hosts = (...ports: (number | string)[]) =>
        `url='${server().url.replace(parts().host, ports.map((port) => `127.0.0.1:${port}`).join(","))}'`;
      expect(await printed(show + bind("reach", hosts(relay.port, parts().port)))).toEqual(ONE_ROW);
      expect((await run(show + bind("reach", hosts(relay.port, relay.port)))).stderr).toContain(
        "refused; nor at 127.0.0.1",
      );
    });

    test("a server that never answers is given up on", async () => {
      const relay = await startRelay(Number(parts().port), { toClient: 0 });
      const { exitCode, stderr } = await run(show + bind("reach", `${via(relay.port)}, timeout=0.2`));
      expect(exitCode).toBe(4);
      expect(stderr).toContain("cannot connect");
    });
  });

  describe("many rows", () => {
    test("only the wanted columns and rows cross the wire", async () => {
      await fill("many", manyFacts);
      const bytesFor = async (rules: string, answer: string) => {
        const relay = await startRelay(Number(parts().port));
        expect(await printed(`${rules} @output("u"). ${bind("many", via(relay.port))}`)).toEqual([answer]);
        return relay.passed.toClient;
      };
      expect(await bytesFor(`u(K) :- t(K,_), K > ${MANY - 2}.`, `u(${MANY - 1}).`)).toBeLessThan(MANY * 30);
      expect(await bytesFor("u(V) :- t(7,V).", `u("${LONG}7").`)).toBeLessThan(20_000);
    });

    test("a connection lost in a read is an error, not a short result", async () => {
      const relay = await startRelay(Number(parts().port), { toClient: 200_000 });
      const result = run(show + bind("many", via(relay.port)));
      await relay.stalled.then(relay.close);
      expect(await result).toMatchObject({ exitCode: 4, stdout: "", stderr: expect.stringContaining("was lost") });
    });

    test.each(["overwrite", "merge"])("a connection lost in a write (%s) leaves the old rows", async (mode) => {
      await fill(`dropped_${mode}`);
      const relay = await startRelay(Number(parts().port), { toServer: 1_000_000 });
      const result = run(
        `${manyFacts} @output("t"). ${bind(`dropped_${mode}`, `${via(relay.port)}, saveMode=${mode}`)}`,
      );
      await relay.stalled.then(relay.close);
      expect(await result).toMatchObject({ exitCode: 4, stderr: expect.stringContaining("was lost") });
      expect(await printed(show + bind(`dropped_${mode}`))).toEqual(ONE_ROW);
    });

    test("a kill in a write leaves the old rows", async () => {
      await fill("killed");
      const relay = await startRelay(Number(parts().port), { toServer: 1_000_000 });
      const program = `${manyFacts} @output("t"). ${bind("killed", `${via(relay.port)}, saveMode=overwrite`)}`;
      const { child, ended } = start(process.execPath, [EXECUTABLE, "run", "-"], { stdin: program });
      await Promise.race([relay.stalled, ended]);
      child.kill("SIGKILL");
      expect((await ended).signal).toBe("SIGKILL");
      expect(await printed(show + bind("killed"))).toEqual(ONE_ROW);
    });
  });
}
