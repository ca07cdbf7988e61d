import { type Mention, mentionAt, parametersIn } from "./mention.js";

interface SqlWord {
  /** In lower case. */
  readonly key: string;
  readonly text: string;
  readonly start: number;
}

/** Comments and literals come first, so that the words inside them are passed over. */
const SQL_PART = /--.*|\/\*[\s\S]*?\*\/|'[^']*'|\$\{[^}]*\}|[\p{L}\d_]+|[(),.]/gu;
const END_OF_FROM: ReadonlySet<string> = new Set(
  "select where group having order limit window qualify union intersect except".split(" "),
);

/** The predicates that a query reads: as tables, in front of a column (`p.name`), and inside one (`p_0`). */
export function mentionsInSql(query: string, offset: number): Mention[] {
  const words = Array.from(query.matchAll(SQL_PART), ({ 0: text, index }) => ({
    key: text.toLowerCase(),
    text,
    start: offset + index,
  })).filter(({ text }) => !/^(--|\/\*)/.test(text));
  const tables = tablesIn(words);
  const names = new Set(Array.from(tables, ({ text }) => text));
  const predicates = words.flatMap((word, at) => {
    const isTable = tables.has(word) || (names.has(word.text) && words[at + 1]?.text === ".");
    const name = isTable ? word.text : /^(.+)_\d+$/.exec(word.text)?.[1];
    return name !== undefined && names.has(name) ? [mentionAt("predicate", name, word.start)] : [];
  });
  return [...predicates, ...parametersIn(query, offset)];
}

/** The names after FROM, JOIN and the commas between them, but for table functions and the query's own WITH tables. */
function tablesIn(words: readonly SqlWord[]): Set<SqlWord> {
  const own = new Set(words.filter((_, at) => namesOwnTable(words, at)).map(({ key }) => key));
  const tables = new Set<SqlWord>();
  // One entry for each open bracket. The FROM of `extract(year FROM day)` follows no SELECT, and names no table.
  const clauses: ("none" | "from" | "other")[] = ["none"];
  for (const [at, word] of words.entries()) {
    const previous = words[at - 1]?.key;
    const clause = clauses.at(-1);
    const startsTable =
      clause === "from" && ["from", "join", ","].includes(previous) && words[at - 2].key !== "distinct";
    if (word.key === "(") clauses.push(startsTable ? "from" : "none");
    else if (word.key === ")") clauses.length = Math.max(1, clauses.length - 1);
    else if (END_OF_FROM.has(word.key)) clauses[clauses.length - 1] = "other";
    else if (word.key === "from" && clause === "other" && previous !== "distinct") clauses[clauses.length - 1] = "from";
    else if (startsTable || (clause === "from" && previous === "(")) {
      if (/^\p{L}/u.test(word.text) && !own.has(word.key) && words[at + 1]?.key !== "(") tables.add(word);
    }
  }
  return tables;
}

/** Whether this is the name in `name AS (` or `name(a,b) AS (`. */
function namesOwnTable(words: readonly SqlWord[], at: number): boolean {
  if (!["with", "recursive", ","].includes(words[at - 1]?.key)) return false;
  let next = at + 1;
  if (words[next]?.key === "(") while (next < words.length && words[next++].key !== ")");
  return words[next]?.key === "as" && ["(", "not", "materialized"].includes(words[next + 1]?.key);
}
