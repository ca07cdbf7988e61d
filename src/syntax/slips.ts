import { openBrackets, predicateAround } from "./brackets.js";

/** A statement's tokens, with the index of the one at which the grammar gave up. */
export interface Scene {
  readonly words: readonly string[];
  readonly at: number;
  readonly inBody: boolean;
  readonly inBrackets: boolean;
}

interface Advice {
  readonly message: string;
  readonly hint: string;
}

interface Slip extends Advice {
  /** Matches the tokens from the one to blame on, joined by spaces. */
  readonly pattern: RegExp;
  /** How many tokens past that one the grammar may have read before it gave up. */
  readonly reach?: number;
  readonly when?: (scene: Scene) => boolean;
}

const OPERATOR_AT_END = /(<[-+SU]>|\[[-+]\]|[◆■]) [[(] [^,]+ , [^,)\]]+ [)\]]$/u;

const isArrow = (word: string): boolean => word === ":-" || word === "<-";
const inHead = ({ inBody, inBrackets }: Scene): boolean => !inBody && !inBrackets;

export const CONDITION_OVER_TIME_HINT: string =
  "put the condition beside the operator's atom, or derive a predicate from it and put the operator before that";

/** Whether the failure comes just after an operator's interval, or after the atom there. */
function followsTemporalOperator({ words, at }: Scene): boolean {
  const before = words.slice(0, at).join(" ");
  return /(<[-+SU]>|\[[-+]\]|[◆■]) [[(] [^,]+ , [^,)\]]+ [)\]]( \p{Ll}\S*( \( [^()]*\))?)?$/u.test(before);
}

/** The tokens in front of the innermost bracket that is open at the failure. */
function beforeBrackets({ words, at }: Scene): readonly string[] {
  return words.slice(0, openBrackets(words, at).at(-1) ?? 0);
}

function inFields({ words, at }: Scene): boolean {
  return predicateAround(words, at) !== undefined;
}

/** Habits from other languages, and other common mistakes. The first that fits is reported. */
const SLIPS: readonly Slip[] = [
  {
    pattern: /^['‘’“”`]/,
    message: "strings are written in straight double quotes",
    hint: 'write "text"',
  },
  {
    pattern: /^(\/ [/*]|- - |# )/,
    reach: 2,
    message: "a comment starts with %",
    hint: "write `% text`, which runs to the end of the line",
  },
  {
    pattern: /^".*\\" /s,
    reach: 1,
    message: "a backslash does not escape a quote",
    hint: 'write "" for a quote inside a string',
  },
  {
    pattern: /^(insert|update|delete|drop|create|alter|copy|attach|pragma|install|load|call|set|from) [^(,.=<>]/i,
    reach: 1,
    when: ({ words, at }) => words.slice(Math.max(0, at - 2), at).some(isArrow),
    message: "a SQL body is one read-only query",
    hint: "start it with SELECT or WITH",
  },
  {
    pattern: /^s[elct]{3,6} [^(,.=<>]/i,
    reach: 3,
    when: ({ words, inBody }) => inBody && words.some((word) => word.toUpperCase() === "FROM"),
    message: "Invalid SQL syntax: a query starts with SELECT or WITH",
    hint: "did you mean SELECT?",
  },
  {
    pattern: /^(not|NOT) in /,
    reach: 1,
    message: "`not in` is written `!in`",
    hint: "write `X !in [1,2]`",
  },
  {
    pattern: /^(NOT |Not |\\ \+|~|¬)/,
    reach: 1,
    message: "negation is written `not`",
    hint: "write `not p(X)`",
  },
  {
    pattern: /^not (\p{Lu}\S*|\d\S*|".*") /su,
    reach: 2,
    when: ({ inBody }) => inBody,
    message: "`not` stands before an atom, or before a condition in brackets",
    hint: "write `X != 2` or `not (X == 2)`",
  },
  {
    pattern: /^\( \* \)/,
    reach: 1,
    message: "only dom takes a `*`",
    hint: "mcount() counts the matches, and `_` stands for any value in an atom",
  },
  {
    pattern: /^\( (distinct|DISTINCT) [^,)]/,
    reach: 2,
    message: "an aggregate has no `distinct`",
    hint: "mcount(<X>) counts the different values of X, and msum(X,<X>) adds them",
  },
  {
    pattern: /^(not|!) /,
    reach: 2,
    when: inHead,
    message: "a head cannot be negated",
    hint: "to forbid something, write a constraint: `#F :- body.`",
  },
  {
    pattern: /^(SUM|COUNT|MIN|MAX|AVG) \(/,
    reach: 1,
    message: "an aggregate's name is written in small letters",
    hint: "write `Total = sum(X)` in the body; the other variables of the head are the group",
  },
  {
    pattern: /^\p{Lu}\S* \(/u,
    reach: 1,
    message: "the name of a predicate or function starts with a small letter",
    hint: "a name that starts with a capital is a variable",
  },
  {
    pattern: /^; /,
    when: (scene) => /^(not|!)$/.test(beforeBrackets(scene).at(-1) ?? ""),
    message: "alternatives cannot be negated",
    hint: "for neither of them, write `not a(X), not b(X)`",
  },
  {
    pattern: /^; /,
    when: (scene) => scene.inBody && OPERATOR_AT_END.test(beforeBrackets(scene).join(" ")),
    message: "a temporal operator applies to an atom, and not to alternatives",
    hint: "derive a predicate from the alternatives, and put the operator before that",
  },
  {
    pattern: /^; /,
    when: inHead,
    message: "only a body can have alternatives",
    hint: "a fact ends with a full stop, and the atoms of a head, which all hold, are separated by commas",
  },
  {
    pattern: /^(:-|<-) /,
    when: ({ words, at, inBody }) => inBody && words.slice(0, at).includes(";"),
    message: "a rule has only one arrow",
    hint: "end the rule before this one with a full stop; `;` separates alternatives",
  },
  {
    pattern: /^(or |OR |∨)/,
    when: ({ inBody }) => inBody,
    message: "alternatives are separated by `;`",
    hint: "write `(a(X) ; b(X))`, or `||` inside a condition",
  },
  {
    pattern: /^(\p{Ll}\S*|".*") [=,}] /su,
    reach: 1,
    when: inFields,
    message: "a column's name is followed by a colon and its value",
    hint: 'write `firm{name: N, "Legal form": "Ltd"}`; a variable alone, as in `firm{Name}`, names the column spelt like it',
  },
  {
    pattern: /^\. \p{L}/u,
    when: inFields,
    message: "a column's name with a dot stands in quotes",
    hint: 'write `person{"address.city": C}`',
  },
  {
    pattern: /^: /,
    reach: 1,
    when: (scene) => scene.inBrackets && scene.words[beforeBrackets(scene).length] === "(",
    message: "columns are named in braces",
    hint: "write `firm{name: N}`",
  },
  {
    pattern: /^(and |AND |∧)/,
    message: "the items of a body are separated by commas",
    hint: "write `p(X), q(X)`, or `&&` inside a condition",
  },
  {
    pattern: /^(= [<>] |\\ =|== =|!= =|[≤≥≠])/,
    reach: 1,
    when: (scene) => !inHead(scene),
    message: "there is no such comparison",
    hint: "the comparisons are ==, !=, <, <=, > and >=",
  },
  {
    pattern: /^(\. \d|\d+ \. [,)\]}])/,
    reach: 1,
    message: "a decimal point needs a digit on each side",
    hint: "write 0.5 or 5.0",
  },
  {
    pattern: /^\. [dio] /,
    when: ({ at }) => at === 0,
    message: "a statement cannot start with a full stop",
    hint: 'predicates need no declaration; name inputs and outputs with @input("p"). and @output("p").',
  },
  {
    pattern: /^is /,
    message: "an assignment is written with `=`",
    hint: "write `Y = X + 1`",
  },
  {
    pattern: /^= /,
    when: ({ inBrackets }) => inBrackets,
    message: "`=` cannot stand inside brackets",
    hint: "compare with `==`",
  },
  {
    pattern: /^= /,
    when: ({ words, at, inBody }) => inBody && words.slice(0, at).some((word) => word === "&&" || word === "||"),
    message: "`=` cannot be an operand of `&&` or `||`",
    hint: "compare with `==`",
  },
  {
    pattern: /^(\^|\* \*)/,
    reach: 1,
    message: "there is no operator for powers",
    hint: "write math:pow(X,2)",
  },
  {
    pattern: /^\? - /,
    message: "a program holds no queries",
    hint: 'write a rule, and name its head in @output("name").',
  },
  {
    pattern: /^(\? \S|\$ )/,
    message: "a variable starts with a capital letter, and a parameter reads ${name}",
    hint: "write `p(X)` or `p(${name})`",
  },
  {
    pattern: /^(:-|<-) /,
    when: ({ at }) => at === 0,
    message: "this rule has no head",
    hint: "a constraint reads `#F :- body.`",
  },
  {
    pattern: /^(:-|<-) /,
    when: ({ inBody, inBrackets }) => inBody && !inBrackets,
    message: "a rule has only one arrow",
    hint: "check that the rule before this one ends with a full stop",
  },
  {
    pattern: /^(: |- >|= >|<= |[←→])/,
    reach: 1,
    when: inHead,
    message: "the arrow of a rule is `:-` or `<-`",
    hint: "write `head :- body.`",
  },
  {
    pattern: /^([<>]=?|[!=]=|<>|[-+*/,]) /,
    when: (scene) => inHead(scene) && /^\p{Lu}/u.test(scene.words[0]) && scene.words.some(isArrow),
    message: "a head is one or more atoms, one equality of two terms, or #F",
    hint: "compute in the body and write a rule for each equality; to demand a condition, write `#F :- body, !(condition).`",
  },
  {
    pattern: /^(<[-+]>|\[[-+]\]|[◆■©])/,
    when: inHead,
    message: "a temporal operator can stand only in a body",
    hint: "give a head its time with an interval, as in p(X)@[0,5]",
  },
  {
    pattern: /^([<>]=?|[!=]?=|<>|[-+*/:]|in|\p{Lu}\S* ([<>=]|!=|in)\S*) /u,
    when: (scene) => !scene.inBrackets && followsTemporalOperator(scene),
    message: "a temporal operator applies to an atom, and not to a condition or a function",
    hint: CONDITION_OVER_TIME_HINT,
  },
];

/** The known slip that explains a failure, with the index of the token to blame. */
export function slipAt(scene: Scene): (Advice & { readonly at: number }) | undefined {
  for (const { pattern, reach = 0, when, message, hint } of SLIPS) {
    if (when && !when(scene)) continue;
    for (let at = Math.max(0, scene.at - reach); at <= scene.at; at++) {
      if (pattern.test(`${scene.words.slice(at, at + 3).join(" ")} `)) return { at, message, hint };
    }
  }
  return undefined;
}
