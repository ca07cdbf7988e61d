import type { Random } from "../oracle/random.js";

const TOKEN = /"(?:[^"\\\n]|\\.)*"|\d+(?:[-.:]\d+)*|[@#]?\w+|:-|[<>=!]=|&&|\|\||<[-+]>|\[[-+]\]|\s+|./gsu;

/** Values at the edge of a type, and characters and names that a reader may treat specially. */
const NUMBERS =
  "0 -1 1 2 255 256 0.0 -0.0 1e308 1e999 5e-324 2147483648 9007199254740993 9223372036854775807 99999999999999999999";
const DATES = "0000-01-01 9999-12-31 2023-02-29 1970-01-01";
const WORDS = "_ X z1 not constructor __proto__ toString null true NaN #T #F [] {} [[]] struct()";
const STRINGS = ['""', '" "', '"\\u0000"', '"\\ud800"', '"😀"', '"__proto__"', '"("', '"${"', '"a\'b"', '"%s"'];
const MARKS = [..."\"'\\,;.|()[]{}%@$\t\r\n\0\u2028\ufeff", "\r\n", "\\N", "/*", "*/", ":-", "${"];
const ODD_TOKENS = [...`${NUMBERS} ${DATES} ${WORDS}`.split(" "), ...STRINGS, ...MARKS];

const KINDS = [/^\s/, /^"/, /^-?\d/, /^[A-Z_]/, /^[a-z]/, /^@/, /^[()[\]{},.]|^:-/];
const kindOf = (token: string) => KINDS.findIndex((pattern) => pattern.test(token));
const tokensOf = (text: string): string[] => text.match(TOKEN) ?? [""];

type TextMutation = (text: string, donor: string, random: Random) => string;

/** Puts what `change` gives in place of one token that is not white space. */
function onToken(change: (token: string, own: string[], donated: string[], random: Random) => string): TextMutation {
  return (text, donor, random) => {
    const tokens = tokensOf(text);
    const at = random.pick([...tokens.keys()].filter((index) => tokens[index].trim() !== "")) ?? 0;
    return tokens.with(at, change(tokens[at], tokens, tokensOf(donor), random)).join("");
  };
}

function alike(token: string, others: readonly string[], random: Random): string {
  return random.pick(others.filter((other) => kindOf(other) === kindOf(token))) ?? token;
}

function onLines(change: (lines: string[], at: number, donated: string, random: Random) => string[]): TextMutation {
  return (text, donor, random) => {
    const lines = text.split("\n");
    return change(lines, random.below(lines.length), random.pick(donor.split("\n")), random).join("\n");
  };
}

/** These mostly keep a text well formed, so that the mutant gets past the parser. */
const GENTLE: readonly TextMutation[] = [
  onToken((token, own, _, random) => alike(token, own, random)),
  onToken((token, own, _, random) => alike(token, own, random)),
  onToken((token, _, donated, random) => alike(token, donated, random)),
  onToken((token, _own, _donated, random) => alike(token, ODD_TOKENS, random)),
  (text, _, random) => {
    const term = random.pick([...text.matchAll(/(?<=[(,=] ?)(?:"[^"\n]*"|[\w.-]+)(?=[,)])/g)]);
    return term ? text.slice(0, term.index) + random.pick(ODD_TOKENS) + text.slice(term.index + term[0].length) : text;
  },
  onLines((lines, at) => lines.toSpliced(at, 1)),
  onLines((lines, at, donated) => lines.toSpliced(at, 0, donated)),
  onLines((lines, at, _, random) => lines.toSpliced(at, 0, random.pick(lines))),
  (text, donor) => `${text}\n${donor}`,
];

const ROUGH: readonly TextMutation[] = [
  onToken(() => ""),
  onToken((token, _own, _donated, random) => token.repeat(random.pick([2, 3, 250]))),
  onToken((token, _own, _donated, random) => token + random.pick(ODD_TOKENS)),
  onToken((token, _, donated, random) => {
    const start = random.below(donated.length);
    return token + donated.slice(start, start + random.between(1, 12)).join("");
  }),
  (text, donor, random) => text.slice(0, random.below(text.length + 1)) + donor.slice(random.below(donor.length + 1)),
];

const BYTE_MUTATIONS: readonly ((bytes: number[], at: number, random: Random) => number[])[] = [
  (bytes, at, random) => bytes.toSpliced(at, random.below(2), random.below(256)),
  (bytes, at, random) => bytes.toSpliced(at, random.below(2), random.between(32, 126)),
  (bytes, at, random) => bytes.toSpliced(at, random.between(1, 8)),
  (bytes, at) => bytes.slice(0, at),
  (bytes, _, random) => [
    ...random.pick([
      [0xff, 0xfe],
      [0xfe, 0xff],
      [0xef, 0xbb, 0xbf],
      [0x1f, 0x8b],
    ]),
    ...bytes,
  ],
];

/** The text after a few changes, some of which take their material from the donor. */
export function mutate(text: string, donor: string, random: Random): Uint8Array {
  let mutant = text;
  for (let left = random.pick([1, 1, 1, 2, 2, 4]); left > 0; left--) {
    mutant = random.pick(random.chance(0.8) ? GENTLE : ROUGH)(mutant, donor, random);
  }
  const bytes = Buffer.from(mutant);
  if (random.chance(0.88)) return bytes;
  return Buffer.from(random.pick(BYTE_MUTATIONS)([...bytes], random.below(bytes.length + 1), random));
}
