import { AGGREGATES, FUNCTIONS } from "../../src/functions/table.js";

const INTRODUCTION = `# Operators, functions and aggregates

<!-- Generated from src/functions by \`npx vitest run test/functions/reference.test.ts --update\`. -->

\`\`\`vadalog
invoice("acme ltd",2025-01-20,1249.5).
due(Name,Day,Gross) :- invoice(Who,Sent,Net),
  Name = to_upper(Who), Day = date:add(Sent,30), Gross = math:round(Net * 1.22,2).
@output("due").
\`\`\`

\`\`\`output
due("ACME LTD",2025-02-19,1524.39).
\`\`\`

- A function that gives a boolean can stand alone as a condition.
- A prefix such as \`math:\` may be left off where only one function or aggregate has the name.
  \`@library("m:","math").\` adds a prefix of your own. \`startsWith\` is \`starts_with\`, and so on.
- A function or an arithmetic operator that gets a labelled null gives a null, except for those under [Nulls](#nulls).
- An argument of the wrong type, an overflow, or a result that is no finite number stops the run with exit code 2.
- In the tables, \`[…]\` in a call marks optional arguments.

## Operators

From the tightest to the loosest. All group to the left.

| Operators | Meaning |
|---|---|
| \`-X\`, \`!B\` | Negation of a number, and of a boolean. |
| \`*\`, \`/\` | Two integers give an integer, and \`/\` cuts the fraction off. A double on either side gives a double, and otherwise a [decimal](decimals.md) gives a decimal. |
| \`+\`, \`-\` | The same for types. With a string on either side, \`+\` joins texts. |
| \`\\|\`, \`&\` | Union and intersection, as tight as \`+\`. The left side decides between list and set. \`S \\| X\` adds an \`X\` that is no collection. |
| \`<\`, \`<=\`, \`>\`, \`>=\` | Numbers compare by exact value, and other values with their own type only. Collections compare element by element. None holds for a null. |
| \`==\`, \`!=\`, \`<>\`, \`in\`, \`!in\` | As tight as \`<\`. \`1 == 1.0\` holds; other values are equal only if they are the same constant, so \`[1] != [1.0]\`. |
| \`&&\`, then \`\\|\\|\` | They evaluate the right side only if they need it. |
`;

const LIBRARY_NOTES: Record<string, [title: string, note?: string]> = {
  strings: ["Strings", "A character is a Unicode code point."],
  logic: ["Logic"],
  casts: ["Casts", "Patterns are described under [Dates](#dates)."],
  nullManagement: ["Nulls"],
  math: ["Mathematics"],
  collections: [
    "Collections",
    "`C` and `D` are lists or sets. A result is of the same kind as `C` unless it is called a list.",
  ],
  date: [
    "Dates",
    "A date has no time zone and lies in the years 0 to 9999. A string in ISO form may stand for one. " +
      'A `Unit` is `"year"`, `"quarter"`, `"month"`, `"week"`, `"day"`, `"hour"`, `"minute"` or `"second"`. A pattern has ' +
      "`yyyy` or `yy` (read as 20yy) for the year, `MM`, `MMM` or `MMMM` for the month, `dd` for the day, `EEE` or " +
      "`EEEE` for the weekday, `HH`, or `hh` with `a`, for the hour, `mm`, `ss` and `SSS` for the rest, and other " +
      "letters in single quotes. A single letter writes no leading zero.",
  ],
  hash: ["Hashes"],
  struct: ["Structs"],
};

const AGGREGATE_NOTE = `Each also has the prefix \`monotonic:\`. A last argument such as \`<Y>\` names contributors: each then
counts once, with the value that the table gives. No result depends on the order of the matches. In recursion, a negative
value for \`msum\`, or one outside 0 to 1 for \`mprod\`, stops the run.`;

const OWN_FUNCTIONS = `## Your own functions

\`@implement\` takes a name, \`"javascript"\`, a module and one of its exports. The function must be synchronous and must
give the same result for the same arguments. It runs with your rights, so \`--sandbox\` refuses it.

\`\`\`js file=iban.mjs
export const country = (iban) => iban.slice(0, 2);
\`\`\`

\`\`\`vadalog
@implement("country","javascript","./iban.mjs","country").
account("NL02ABNA0123456789").
heldIn(C) :- account(Iban), C = country(Iban).
@output("heldIn").
\`\`\`

\`\`\`output
heldIn("NL").
\`\`\`

| Value | In JavaScript |
|---|---|
| integer | A \`number\`, or a \`bigint\` past 2^53. A result that is a whole number below 2^53 becomes an integer. |
| decimal | The library's \`Decimal\`, whose \`toString()\` gives the digits. |
| double, string, boolean | A \`number\`, a \`string\`, a \`boolean\`. |
| date | A \`Date\`, to be read and made with its UTC methods. |
| list, set, struct | An array, a \`Set\`, a plain object. A labelled null inside one is \`null\`. |

An exception, a promise, \`undefined\`, \`null\` or \`NaN\` stops the run with the rule and the arguments.
`;

const code = (text: string) => `\`${text}\``;
const row = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
const table = (head: string[], rows: string[][]) =>
  [row(head), `|${"---|".repeat(head.length)}`, ...rows.map(row)].join("\n");
const meaning = ({ summary, aliases }) => (aliases ? `${summary} Also ${aliases.map(code).join(", ")}.` : summary);
const section = (title: string, ...parts) => `${[`## ${title}`, ...parts].filter(Boolean).join("\n\n")}\n`;

export function referencePage(): string {
  const libraries = [...new Set(FUNCTIONS.map(({ library }) => library))].map((library) => {
    const [title, note] = LIBRARY_NOTES[library] ?? [library];
    const rows = FUNCTIONS.filter((entry) => entry.library === library).map((entry) => [
      code(entry.signature),
      meaning(entry),
      ...entry.example.map(code),
    ]);
    return section(title, note, table(["Call", "Gives", "Example", "Result"], rows));
  });
  const aggregates = AGGREGATES.map((entry) => [
    code(entry.signature),
    meaning(entry),
    { up: "rises", down: "falls" }[entry.direction] ?? "not allowed",
    entry.keeps,
    entry.skipsNulls ? "skipped" : "kept",
  ]);
  const columns = ["Call", "Gives", "In recursion", "Value of a contributor", "Nulls"];
  const aggregateSection = section("Aggregates", AGGREGATE_NOTE, table(columns, aggregates));
  return [INTRODUCTION, ...libraries, aggregateSection, OWN_FUNCTIONS].join("\n");
}
