import { afterEach, describe, expect, test, vi } from "vitest";
import { type Files, folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";

/** A kind of source and target under test. */
export interface Subject {
  /** The arguments of `@bind` after the predicate, for the file or table with this name. `options` may be empty. */
  bind(name: string, options: string): readonly [kind: string, outer: string, inner: string];
  /** Whether it keeps the types of its columns, so that reading needs no `@mapping`. */
  typed: boolean;
  /** Files for the working directory, such as vadalog.properties. */
  files?: () => Files;
  /** A table's name with characters that need quoting, where the usual one is not allowed. */
  oddName?: string;
}

type Columns = readonly (readonly [name: string, type: string])[];

function quoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** What every connector promises. Each test writes to a file or table of its own, named `contract_…`. */
export function connectorContract(title: string, subject: Subject): void {
  function table(name: string, columns: Columns) {
    const workingDirectory = folderWith(subject.files?.());
    const bind = (options = "") => `@bind("t",${subject.bind(name, options).map(quoted)}).`;
    const mappings = columns.map(([column, type], at) => `@mapping("t",${at},${quoted(column)},"${type}").`).join(" ");
    const variables = columns.map((_, at) => `V${at}`);
    const program = (facts: string, options?: string) =>
      `${facts} t(${variables}) :- u(${variables}). @output("t"). ${bind(options)} ${mappings}`;
    return {
      attempt: (facts: string, options?: string) => run(program(facts, options), { workingDirectory }),
      write: (facts: string, options?: string) => printed(program(facts, options), { workingDirectory }),
      read: (mapped = !subject.typed) =>
        printed(`${bind()} ${mapped ? mappings : ""} u(${variables}) :- t(${variables}). @output("u").`, {
          workingDirectory,
        }),
      count: () => printed(`${bind()} n(N) :- t(${variables}), N = mcount(). @output("n").`, { workingDirectory }),
    };
  }

  async function expectRoundTrip(name: string, type: string, values: readonly string[]) {
    const facts = values.map((value, at) => `u(${at},${value}).`);
    const { write, read } = table(`contract_${name}`, [
      ["id", "int"],
      ["v", type],
    ]);
    await write(facts.join(" "));
    expect((await read()).join("\n")).toBe(facts.join("\n"));
  }

  describe(`${title} keeps the contract`, () => {
    afterEach(() => void vi.unstubAllEnvs());

    test("64-bit integers", () =>
      expectRoundTrip("integers", "int", [
        "0",
        "-1",
        "1073741824",
        "9007199254740993",
        "9223372036854775807",
        "-9223372036854775808",
      ]));

    test("doubles", () =>
      expectRoundTrip("doubles", "double", [
        "2.0",
        "-0.1",
        "0.30000000000000004",
        "1e-7",
        "1.5e+300",
        "123456789012345680000.0",
      ]));

    test("booleans", () => expectRoundTrip("booleans", "boolean", ["#T", "#F"]));

    test.each([
      ["utc", "UTC"],
      ["west", "America/New_York"],
      ["east", "Pacific/Kiritimati"],
    ])("dates on a machine in the zone %s", async (name, zone) => {
      vi.stubEnv("TZ", zone);
      await expectRoundTrip(`days_${name}`, "date", ["2024-02-29", "1969-12-31", "1815-12-10", "9999-12-31"]);
      // New York's clocks skipped the first of these moments, and showed the second twice.
      const moments = ["2024-03-10 02:30:00", "2024-11-03 01:30:00", "2001-09-09 01:46:40.123", "2024-01-01"];
      await expectRoundTrip(`moments_${name}`, "date", moments);
    });

    test("Unicode", () =>
      expectRoundTrip("unicode", "string", ["Zoë", "e\u0301", "東京", "👩‍🔬", "\u202eabc"].map(quoted)));

    test("quotes, separators and text that looks like something else", () => {
      const texts = ['say "hi"', "it's", "a,b;c\td", "up\ndown", "cr\r\nlf", "back\\slash", "\\N", "NULL", "", " pad "];
      const code = ["'); DROP TABLE t; --", "=1+1", "'=1+1", "${1} $1 ? %s", "007", "2024-01-31", "true", "_x0041_"];
      return expectRoundTrip("texts", "string", [...texts, ...code].map(quoted));
    });

    test("nulls come back as fresh nulls", async () => {
      const { write, read } = table("contract_nulls", [
        ["id", "int"],
        ["n", "int"],
        ["s", "string"],
      ]);
      await write('u(1,5,"x"). k(2). u(K,Z,Z) :- k(K).');
      expect(await read()).toEqual(['u(1,5,"x").', "u(2,z1,z2)."]);
    });

    test("an empty table", async () => {
      const { write, read } = table("contract_empty", [["id", "int"]]);
      await write("k(1). u(K) :- k(K), K > 1.");
      expect(await read()).toEqual([]);
    });

    test("odd table and column names", async () => {
      const { write, read } = table(subject.oddName ?? "contract_a \"b\" 'c' `d`; é [*]", [
        ["select", "int"],
        ["a \"b\", 'c' `d` é", "string"],
      ]);
      await write('u(1,"x").');
      expect(await read(true)).toEqual(['u(1,"x").']);
    });

    test("save modes", async () => {
      const { attempt, write, read, count } = table("contract_modes", [
        ["id", "int"],
        ["v", "string"],
      ]);
      await write('u(1,"a").', "saveMode=error");
      await write('u(2,"b").', "saveMode=append");
      for (const _ of [1, 2]) await write('u(2,"b"). u(3,"c"). k(4). u(K,Z) :- k(K).', "saveMode=merge");
      const merged = ['u(1,"a").', 'u(2,"b").', 'u(3,"c").', "u(4,z1)."];
      expect(await read()).toEqual(merged);

      expect((await attempt('u(9,"z").', "saveMode=error")).exitCode).toBe(4);
      expect(await read()).toEqual(merged);

      await write('u(5,"e").', "saveMode=overwrite");
      expect(await read()).toEqual(['u(5,"e").']);
      expect(await count()).toEqual(["n(1)."]);
    });

    test("a missing source is a data error at its binding", async () => {
      const { exitCode, diagnostics } = await run(
        `@bind("t",${subject.bind("contract_missing", "").map(quoted)}). u(X) :- t(X). @output("u").`,
        { files: subject.files?.() ?? {} },
      );
      expect(exitCode).toBe(4);
      expect(diagnostics.at(-1)?.span?.start).toBe(0);
    });
  });
}
