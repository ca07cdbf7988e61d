import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import Papa from "papaparse";

/** A workload that a peer cannot take, which is no fault of either. */
export class NotApplicable extends Error {}

const STRING = /"(?:[^"]|"")*"/.source;
const TERM = `(?:${STRING}|-?\\d+|[A-Z_]\\w*)`;
const STATEMENT = new RegExp(`((?:${STRING}|[^".])+)\\.`, "g");
const ITEM = new RegExp(`(?:${STRING}|\\((?:${STRING}|[^")])*\\)|[^,"(])+`, "g");
const ATOM = new RegExp(`^([a-z]\\w*)\\((${TERM}(?:\\s*,\\s*${TERM})*)\\)$`);
const COMPARISON = new RegExp(`^(${TERM})\\s*(!=|<=|>=|<|>)\\s*(${TERM})$`);
const COUNT = /^([A-Z]\w*)\s*=\s*mcount\(\)$/;

export const isVariable = (term) => /^[A-Z_]/.test(term);

/**
 * Reads a workload's main.vada for translation. It takes CSV inputs, facts, and rules made of atoms and comparisons,
 * with existential variables or one count of all matches. Terms stay text, with strings escaped by backslashes.
 */
export function readDatalog(folder) {
  const source = readFileSync(join(folder, "main.vada"), "utf8");
  const text = source.replace(new RegExp(`(${STRING})|%.*`, "g"), "$1");
  const program = { inputs: [], outputs: [], rules: [] };
  for (const [, statement] of text.matchAll(STATEMENT)) {
    if (statement.trim().startsWith("@")) readAnnotation(statement.trim(), program);
    else program.rules.push(readRule(statement));
  }
  return program;
}

function beyond(text) {
  return new NotApplicable(`not plain Datalog: ${text.trim().slice(0, 40)}`);
}

function readAnnotation(text, { inputs, outputs }) {
  const [, name] = /^@(\w*)/.exec(text);
  const [predicate, kind, folder, file] = [...text.matchAll(new RegExp(STRING, "g"))].map(([arg]) => arg.slice(1, -1));
  if (name === "output") outputs.push(predicate);
  else if (name === "bind" && /^csv(?: useHeaders=true)?$/.test(kind)) {
    inputs.push({ predicate, path: join(folder, file), hasHeader: kind !== "csv" });
  } else if (name !== "input" && !(name === "post" && kind === "certain")) throw beyond(text);
}

function readTerm(text) {
  return text.startsWith('"') ? JSON.stringify(text.slice(1, -1).replaceAll('""', '"')) : text;
}

function readAtom(text) {
  const match = ATOM.exec(text);
  if (!match) throw beyond(text);
  return { predicate: match[1], terms: match[2].match(new RegExp(TERM, "g")).map(readTerm) };
}

function readRule(text) {
  const [, head, body = ""] = new RegExp(`^((?:${STRING}|[^"])*?)(?:(?::-|<-)(.*))?$`, "s").exec(text);
  const itemsOf = (list) => (list.match(ITEM) ?? []).map((item) => item.trim());
  const rule = { heads: itemsOf(head).map(readAtom), atoms: [], comparisons: [], counts: false };
  for (const item of itemsOf(body)) {
    const comparison = COMPARISON.exec(item);
    if (comparison) rule.comparisons.push([readTerm(comparison[1]), comparison[2], readTerm(comparison[3])]);
    else if (!COUNT.test(item)) rule.atoms.push(readAtom(item));
    else if (rule.heads.flatMap(({ terms }) => terms).join() === COUNT.exec(item)[1]) rule.counts = true;
    else throw beyond(item);
  }
  // Each `_` gets a name, because a count tells matches apart by those positions too.
  let unnamed = 0;
  for (const atom of rule.atoms) atom.terms = atom.terms.map((term) => (term[0] === "_" ? `Any__${unnamed++}` : term));
  const variablesOf = (atoms) => [...new Set(atoms.flatMap(({ terms }) => terms).filter(isVariable))];
  const variables = variablesOf(rule.atoms);
  const existentials = rule.counts ? [] : variablesOf(rule.heads).filter((name) => !variables.includes(name));
  return { ...rule, variables, existentials };
}

/** An input's rows, and for each column whether it holds only integers. */
export function readInput(folder, { path, hasHeader }) {
  const bytes = readFileSync(join(folder, path));
  const text = (path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString();
  const rows = Papa.parse(text, { delimiter: ",", skipEmptyLines: true }).data.slice(hasHeader ? 1 : 0);
  const isInteger = (rows[0] ?? []).map((_, column) => rows.every((row) => /^(?:0|-?[1-9]\d*)$/.test(row[column])));
  return { rows, isInteger };
}
