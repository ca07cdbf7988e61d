import { expect } from "vitest";
import { printed, type RunOptions, run } from "../../support/run.js";

type Content = string | Uint8Array;

/** `@mapping`s for `t` from columns written as `name:type`. */
export function mapping(...columns: string[]): string {
  return columns.map((column, at) => `@mapping("t",${at},"${column.replace(":", '","')}").`).join(" ");
}

/** A program that prints the facts of a file as `u`. The binding is on its first line. */
export function showing(source: string, file: string, arity: number, more = ""): string {
  const variables = Array.from({ length: arity }, (_, at) => `V${at}`);
  return `@bind("t","${source}",".","${file}").\n${more}\nu(${variables}) :- t(${variables}). @output("u").`;
}

/** Ways to read some content as the file of this name. */
export function reader(file: string) {
  const args = (content: Content, source: string, arity: number, more?: string): [string, RunOptions] => [
    showing(source, file, arity, more),
    { files: { [file]: content } },
  ];
  return {
    facts: (...given: Parameters<typeof args>) => printed(...args(...given)),
    attempt: (...given: Parameters<typeof args>) => run(...args(...given)),
  };
}

/** Matches a run that stopped on bad data, with these phrases in its message. */
export function dataError(...phrases: string[]) {
  const stderr = expect.toSatisfy((text: string) => phrases.every((phrase) => text.includes(phrase)), `${phrases}`);
  return { exitCode: 4, stdout: "", stderr };
}
