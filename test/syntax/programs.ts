import fc from "fast-check";

/** Random programs as lists of tokens, which `spaced` joins with random white space and comments. */
type Tokens = string[];

const one = (...choices: string[]) => fc.constantFrom(...choices).map((token) => [token]);
const seq = (...parts: (fc.Arbitrary<Tokens> | string)[]) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? one(part) : part))).map((lists) => lists.flat());
const list = (item: fc.Arbitrary<Tokens>, minLength: number, maxLength: number) =>
  fc
    .array(item, { minLength, maxLength })
    .map((items) => items.flatMap((tokens, at) => (at ? [",", ...tokens] : tokens)));
const maybe = (part: fc.Arbitrary<Tokens>) => fc.oneof({ weight: 4, arbitrary: fc.constant([]) }, part);

const variable = one("X", "Y1", "_", "_note", "In", "A_rather_long_variable_name");
const name = one("p", "edge_2", "note", "inside", "dom", "c", "s", "sum", "a_rather_long_predicate_name");
const scalar = one(
  ...["0", "-7", "007", "9007199254740993", "-9223372036854775808", "2.50", "-0.0", "1e-3", "1.5E10", "#T", "#F"],
  ...['""', '"a ""b"" % c. \\"', '"two\n lines 😀"', `"${"long ".repeat(50)}"`, "2024-02-29", "2024-02-29 08:30:00.5"],
);
const struct = seq("struct", "(", list(fc.oneof(one('"k"'), scalar, variable), 0, 4), ")");
const literal = fc.oneof(
  { weight: 4, arbitrary: scalar },
  seq("[", list(scalar, 0, 3), "]"),
  seq("{", list(seq("[", list(scalar, 0, 2), "]"), 0, 3), "}"),
  struct,
  seq("[", list(seq("struct", "(", '"in"', ",", struct, ")"), 1, 2), "]"),
);
const term = fc.oneof(variable, literal, one("z1"));
const operator = one(..."+ - * / | & < <= > >= == != <> in !in && ||".split(" "));

const { expression } = fc.letrec<{ expression: Tokens }>((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    term,
    one("${n}", "Größe", "math:PI"),
    seq(tie("expression"), operator, tie("expression")),
    seq("(", tie("expression"), ")"),
    seq(one("-", "!"), tie("expression")),
    seq(one("f", "math:abs", "_between_"), "(", list(tie("expression"), 0, 2), ")"),
    seq("msum", "(", tie("expression"), ",", "<", list(variable, 1, 2), ">", ")"),
  ),
}));

const interval = (bound: fc.Arbitrary<Tokens>) => seq(one("[", "("), bound, ",", bound, one("]", ")"));
const plainInterval = interval(fc.oneof(scalar, variable, one("infty", "-infty")));
const anyInterval = interval(one("0", "2.5", "infty", "#P1M", "#PT0.5S", "${n}"));
const atomOf = (argument: fc.Arbitrary<Tokens>, time: fc.Arbitrary<Tokens>) =>
  seq(name, fc.oneof(fc.constant([]), { weight: 5, arbitrary: seq("(", list(argument, 0, 4), ")") }), maybe(time));
const columnName = one("id", "Name", "in", '"a ""b"".c"');
const plainAtom = fc.oneof(
  { weight: 5, arbitrary: atomOf(term, seq("@", plainInterval)) },
  seq(name, "{", list(seq(columnName, ":", term), 1, 3), "}"),
);
const time = fc.oneof(seq("@", anyInterval), seq("@temporalAtom", "(", list(variable, 4, 4), ")"));
const field = fc.oneof(variable, seq(columnName, ":", expression));
const atom = fc.oneof(
  { weight: 3, arbitrary: atomOf(expression, time) },
  seq(name, "{", list(field, 0, 3), "}", maybe(time)),
);
const annotation = seq(one("@output", "@x_1"), "(", list(literal, 0, 3), ")");
const arrow = one(":-", "<-");

const plainItem = fc.oneof(
  plainAtom,
  seq("not ", plainAtom),
  seq(variable, one("=", "==", "!=", "<>", "<", "<=", ">", ">="), term),
);

/** The statements that the scanner is meant to read. */
export const plainStatement = fc.oneof(
  seq(annotation, "."),
  seq(maybe(annotation), plainAtom, "."),
  seq(maybe(annotation), list(plainAtom, 1, 2), arrow, list(plainItem, 1, 4), "."),
);

const { formula } = fc.letrec<{ formula: Tokens }>((tie) => ({
  formula: fc.oneof(
    { maxDepth: 2 },
    atom,
    seq(one("<->", "◆", "[-]", "■", "<+>", "[+]", "(s)"), anyInterval, tie("formula")),
    seq(one("(c)", "©"), tie("formula")),
    seq(one("/\\", "\\/"), "3", "months", tie("formula")),
    seq("(", tie("formula"), one("<S>", "<U>"), anyInterval, tie("formula"), ")"),
  ),
}));
const singleItem = fc.oneof(
  seq(maybe(one("not")), formula),
  seq(variable, "=", fc.oneof(expression, seq("#f", "(", list(term, 0, 2), ")"))),
  seq(maybe(one("not")), variable, operator, expression),
  seq("dom", "(", "*", ")"),
);
const { items, sides } = fc.letrec<{ items: Tokens; sides: Tokens }>((tie) => ({
  items: list(
    fc.oneof(
      { maxDepth: 2, depthIdentifier: "sides" },
      { weight: 5, arbitrary: singleItem },
      seq("(", tie("sides"), ")"),
    ),
    1,
    3,
  ),
  sides: seq(tie("items"), ";", tie("items")),
}));
const head = fc.oneof(list(atom, 1, 2), seq(variable, "=", term), one("#F"));
const body = fc.oneof(
  { weight: 6, arbitrary: seq(items, ".") },
  seq(sides, "."),
  seq("#TC", "(", one("edge", '"SELECT 1"'), ")", "."),
  one("SELECT  a.b % 2, 'x. y'\n  FROM t -- it's. \n WHERE /* . */ b > 1.5.\n", "with t as (select 1) from t .\n"),
);

export const anyStatement = fc.oneof(plainStatement, one("@relaxedSafety."), {
  weight: 4,
  arbitrary: seq(maybe(annotation), head, arrow, body),
});

const gap = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom("", " ") },
  fc.constantFrom("\n", "\r\n\t", "\n\n\n", ' % a "comment. \n', "\n%% doc\n"),
);

export function spaced(tokens: fc.Arbitrary<Tokens>): fc.Arbitrary<string> {
  return fc.tuple(tokens, fc.infiniteStream(gap)).map(([parts, gaps]) =>
    parts.reduce((text, part) => {
      const wouldMerge = /[\p{L}\d_"]$/u.test(text.slice(-1)) && /^[\p{L}\d_"]/u.test(part);
      return (
        text + (gaps.next().value || (wouldMerge || /^(-|!|in$)/.test(part) || text.endsWith("-") ? " " : "")) + part
      );
    }),
  );
}

/** A tree without its spans. */
export function shape(tree: unknown): unknown {
  if (Array.isArray(tree)) return tree.map(shape);
  if (typeof tree !== "object" || tree === null) return tree;
  return Object.fromEntries(
    Object.entries(tree).flatMap(([key, part]) => (key === "span" ? [] : [[key, shape(part)]])),
  );
}
