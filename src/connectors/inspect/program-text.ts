// Writes what `vadalog inspect` has found as a program.

import type { Binding } from "../../analysis/declarations.js";
import { counted, grouped } from "../../core/counts.js";
import { formatValue } from "../../core/literal.js";
import { findAggregate, findFunction } from "../../functions/table.js";
import { shown } from "../wording.js";
import type { Profile } from "./profile.js";
import type { OptionList } from "./spellings.js";

const RESERVED = ["not", "dom", "in", "true", "false"];
const URL_PASSWORD = /(?<=:\/\/[^:/]*):.*(?=@)/s;
const PASSWORD_PARAMETER = /(?<=[?&])(?:password|pwd)=[^&]*&?/gi;

/** A name that can stand for a predicate and is not `taken`, from that of a file, a sheet or a table. */
export function predicateName(title: string, taken: ReadonlySet<string>): string {
  const words = title.normalize("NFC").match(/[\p{L}\p{N}]+/gu) ?? ["data"];
  const joined = words.join("_").toLowerCase();
  const isFit =
    /^\p{Ll}/u.test(joined) && !RESERVED.includes(joined) && !findFunction(joined) && !findAggregate(joined);
  return unique(isFit ? joined : `t_${joined}`, taken);
}

function unique(name: string, taken: ReadonlySet<string>): string {
  let candidate = name;
  for (let count = 2; taken.has(candidate); count++) candidate = `${name}_${count}`;
  return candidate;
}

/** One line. Text from a file cannot end it. */
export function comment(text: string): string {
  return `% ${text.replace(/[\p{Cc}\u2028\u2029]/gu, " ")}`.trimEnd();
}

export function tableText(
  predicate: string,
  label: string,
  binding: Binding,
  options: OptionList,
  profile: Profile,
  doubts: readonly string[],
): string {
  const { rows, repeats, columns, examples } = profile;
  const names = new Set<string>();
  for (const [position, { name }] of columns.entries())
    names.add(unique(columnName(name) || `column${position + 1}`, names));
  const fields = [...names].map((name, position) => quoted(`${name}:${columns[position].type}`));
  const given = [...binding.options].map(([name, value]) => [name, name === "url" ? withoutPassword(value) : value]);
  const written = [...given, ...options].map(([name, value]) => `${name}=${optionValue(name, value)}`);
  const kind = `${binding.kind} ${written.join(", ")}`.trimEnd();
  const notes = [
    ...doubts.map((doubt) => `Check: ${doubt}.`),
    ...(repeats > 0
      ? [`Repeated rows: ${grouped(repeats)}. Equal rows are one fact, unless rowNumber=true numbers them.`]
      : []),
    ...(given.some(([name, value]) => value !== binding.options.get(name))
      ? [`The password is left out: put ${binding.kind}.password=... in vadalog.properties.`]
      : []),
  ];
  const counts = [...names].map((name, at) => [
    name,
    columns[at].type,
    grouped(columns[at].missing),
    grouped(columns[at].distinct),
  ]);
  const lines = [
    comment(`${label}: ${counted(rows, "row")}`),
    ...aligned([["column", "type", "missing", "distinct"], ...counts]).map((line) => comment(`  ${line}`)),
    ...examples.map((values) => comment(`  ${predicate}(${values.map(shown)}).`)),
    ...notes.map(comment),
    `@bind(${[predicate, kind, binding.outer, binding.inner].map((text) => formatValue(text)).join(", ")}).`,
    `@model(${formatValue(predicate)}, ${formatValue(`[${fields.join(", ")}]`)}).`,
  ];
  return `${lines.join("\n")}\n`;
}

/** In a model a colon starts the type, and `${` a parameter. */
function columnName(name: string = ""): string {
  return name.replace(/[\s\p{Cc}:]+|(?<=\$)(?=\{)/gu, " ").trim();
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

function optionValue(name: string, value: string): string {
  return /^(?:useHeaders|skip)/.test(name) ? value : quoted(value.replaceAll("\t", "\\t"));
}

function withoutPassword(url: string): string {
  return url.replace(PASSWORD_PARAMETER, "").replace(/[?&]$/, "").replace(URL_PASSWORD, "");
}

/** Two columns of text, then numbers. */
function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  return rows.map((row) =>
    row.map((cell, at) => (at < 2 ? cell.padEnd(widths[at]) : cell.padStart(widths[at]))).join("  "),
  );
}
