import type { Command } from "./trial.js";

/** A format that vadalog parses itself: texts to mutate, and correct programs that read the mutant. */
export interface DataFormat {
  readonly file: string;
  readonly texts: readonly string[];
  readonly programs: readonly string[];
  readonly command: Command;
  /** The exit codes that a damaged file can be the cause of. */
  readonly exitCodes: readonly number[];
}

/** Reads three columns in each of the ways, with no declared types and with each list of them. */
function readers(file: string, kinds: readonly string[], typings: readonly string[]): string[] {
  return kinds.flatMap((kind) =>
    ["", ...typings].map((types) => {
      const mappings = (types.match(/\S+/g) ?? []).map((type, at) => `@mapping("row",${at},"${"abc"[at]}","${type}").`);
      return `@bind("row","${kind}",".","${file}"). ${mappings.join(" ")} copy(A,B,C) :- row(A,B,C). @output("copy").`;
    }),
  );
}

const SCALAR_TYPES = ["int string double", "string string string", "int date boolean"];
const READ = { command: "run", exitCodes: [0, 3, 4] } as const;

export const DATA_FORMATS: Readonly<Record<string, DataFormat>> = {
  csv: {
    ...READ,
    file: "rows.csv",
    texts: [
      "1,oak,2.5\n2,elm,-7\n30,ash,1e3\n",
      'a,b,c\r\n1,"oak, red",2.5\r\n2,"say ""elm""\nagain",\\N\r\n',
      "sep=;\nTrees\n\na;b;c\n1;Föhre;2,5\n2;Eibe;1.200,75\n",
      "1\t2024-03-14\ttrue\n2\t14/03/2024\tFALSE\n3\t2024-03-14 09:30:00\t#T\n",
      "1,2,3\n4,5,6\n7,8,9\n10,11,12",
    ],
    programs: readers(
      "rows.csv",
      ["csv", "csv useHeaders=true", "csv delimiter=',', quoteMode=none", "csv trim=false, nullString=''", "tsv"],
      SCALAR_TYPES,
    ),
  },
  json: {
    ...READ,
    file: "rows.json",
    texts: [
      '[\n[1,"oak",2.5],\n[2,"e\\u006cm\\n",null],\n[9007199254740993,"",-1e-3]\n]',
      '[\n{"a":1,"b":"2024-03-14","c":true},\n{"c":false,"a":2}\n]',
      '[{"a":[1,[2]],"b":{"x":{"y":[]}},"c":[{"k":null}]}]',
    ],
    programs: readers("rows.json", ["json"], [...SCALAR_TYPES, "list any list"]),
  },
  jsonl: {
    ...READ,
    file: "rows.jsonl",
    texts: ['[1,"oak",2.5]\n[2,"elm",3]\n', '{"a":1,"b":"oak","c":0.5}\r\n\r\n{"a":2,"b":"\\"","c":null}'],
    programs: readers("rows.jsonl", ["jsonl"], SCALAR_TYPES),
  },
  collections: {
    ...READ,
    file: "rows.tsv",
    texts: [
      '1\t[1,2.5,"a""b",[#T]]\t{1,2}\n2\t[]\t{2024-03-14,"x"}\n',
      '1\t[{"k":[1,null]},"\\n",true]\t[1,1]\n2\t[struct("k",{1})]\t{}\n',
    ],
    programs: readers("rows.tsv", ["tsv quoteMode=none"], ["int list set", "int list list"]),
  },
  expected: {
    file: "main.expected",
    command: "expect",
    exitCodes: [0, 1, 5],
    texts: [
      'tree(1,"oak",[2.5,#T]).\ntree(2,"elm",{2024-03-14}).\n% planted\nplot(1,z1).\nplot(2,z2).\n',
      "open(1)@[1,4].\nopen(2)@(2,3].\n",
    ],
    programs: [
      'tree(1,"oak",[2.5,#T]). tree(2,"elm",{2024-03-14}). plot(N,P) :- tree(N,_,_). @output("tree"). @output("plot").',
      'open(1)@[1,4]. open(2)@(2,3]. @output("open").',
    ],
  },
  "chase rows": {
    ...READ,
    file: "steps.tsv",
    texts: [
      [
        'far("a",2)\tnear("a",2)\t""\tfar(X, Y) :- near(X, Y).',
        'far("a",3)\tfar("a",2)\tnear(2,3)\tfar(X, Z) :- far(X, Y), near(Y, Z), Z > 2, not shut(Z).',
        'far("a",3)\t3 > 2\tnot shut(3)\tfar(X, Z) :- far(X, Y), near(Y, Z), Z > 2, not shut(Z). % part 2',
        'sum(z1,[5])\tfar("a",2)\tfar("a",3)\tsum(K, [S]) :- far(_, Y), S = msum(Y).',
      ]
        .map((row) => `${row.replace('""', "")}\n`)
        .join(""),
    ],
    programs: ["", ", predicates='far'"].map(
      (options) => `@bind("step","tsv quoteMode=none",".","steps.tsv"). rows(F,L,R,Rule) :- step(F,L,R,Rule).
        @model("far","['From:string','To:int']","[To] is far from [From]").
        @output("rows"). @explain("console chase=false${options}").`,
    ),
  },
  // A check reads the settings and connects to nothing.
  properties: {
    file: "vadalog.properties",
    command: "check",
    exitCodes: [0, 1],
    texts: [
      "# trees\nstore.kind=sqlite\nstore.database = ${TREES:-trees.db}\n! more\nnote : one \\\n  two \\u00e4\\:\r\n",
    ],
    programs: ['@bind("row","store","","trees"). copy(A) :- row(A). @output("copy").'],
  },
};
