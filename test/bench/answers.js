import { createHash } from "node:crypto";

/** The lines of a buffer, which may be longer than a string can be. */
export function* linesOf(buffer) {
  for (let start = 0; start < buffer.length; ) {
    const found = buffer.indexOf(10, start);
    const end = found < 0 ? buffer.length : found;
    if (end > start) yield buffer.toString("utf8", start, end);
    start = end + 1;
  }
}

/** An entry of expected.json: the number of facts, and the SHA-256 of their lines sorted bytewise. */
export function summarize(lines) {
  const sorted = lines.map((line) => Buffer.from(`${line}\n`)).sort(Buffer.compare);
  return { rows: lines.length, sha256: createHash("sha256").update(Buffer.concat(sorted)).digest("hex") };
}

export function factLine(predicate, row) {
  return `${predicate}(${row}).`;
}

/** What is wrong with printed facts, if anything. */
export function checkFacts(stdout, expected) {
  const facts = new Map(Object.keys(expected).map((predicate) => [predicate, []]));
  for (const line of linesOf(stdout)) {
    const lines = facts.get(/^\w*/.exec(line)[0]);
    if (!lines) return `unexpected line ${line.slice(0, 80)}`;
    lines.push(line);
  }
  for (const [predicate, lines] of facts) {
    const { rows, sha256 } = expected[predicate];
    if (lines.length !== rows) return `${predicate} has ${lines.length} facts, not ${rows}`;
    if (summarize(lines).sha256 !== sha256) return `${predicate} has other facts, such as ${lines[0].slice(0, 80)}`;
  }
  return undefined;
}

/**
 * What is wrong with a peer's rows, if anything. Peers print text in their own ways, so the rows are counted, and
 * compared in full only where they are one row of integers, such as a count.
 */
export function checkCounts(rowsOf, expected) {
  for (const [predicate, { rows, sha256 }] of Object.entries(expected)) {
    const found = rowsOf(predicate);
    if (found.length !== rows) return `${predicate} has ${found.length} rows, not ${rows}`;
    const isFigures = rows === 1 && found[0].every((cell) => /^-?\d+$/.test(cell));
    if (isFigures && summarize([factLine(predicate, found[0])]).sha256 !== sha256) return `${predicate} is ${found[0]}`;
  }
  return undefined;
}
