import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkCounts, linesOf } from "../answers.js";
import { NotApplicable, readDatalog, readInput } from "../datalog.js";
import { cacheFolder, findExecutable } from "../places.js";

const executable = findExecutable("gringo", "GRINGO");

const atomText = ({ predicate, terms }) => `${predicate}(${terms})`;

function ruleLines({ heads, atoms, comparisons, counts, variables, existentials }) {
  if (existentials.length > 0) throw new NotApplicable("existential rules");
  const body = [...atoms.map(atomText), ...comparisons.map((parts) => parts.join(" "))].join(", ");
  if (counts) return [`${heads[0].predicate}(Count__) :- Count__ = #count{ ${variables} : ${body} }, Count__ > 0.`];
  return heads.map((head) => (body ? `${atomText(head)} :- ${body}.` : `${atomText(head)}.`));
}

/** A workload as one gringo program. gringo reads no CSV, so the inputs become facts. */
export function toGringo(folder) {
  const { inputs, outputs, rules } = readDatalog(folder);
  const lines = rules.flatMap(ruleLines);
  const heads = rules.flatMap((rule) => rule.heads);
  for (const output of outputs) {
    lines.push(`#show ${output}/${heads.find(({ predicate }) => predicate === output)?.terms.length ?? 0}.`);
  }
  for (const input of inputs) {
    const { rows, isInteger } = readInput(folder, input);
    for (const row of rows) {
      lines.push(`${input.predicate}(${row.map((cell, at) => (isInteger[at] ? cell : JSON.stringify(cell)))}).`);
    }
  }
  return `${lines.join("\n")}\n`;
}

function check(stdout, expected) {
  const shown = new Map(Object.keys(expected).map((predicate) => [predicate, []]));
  for (const line of linesOf(stdout)) {
    // In gringo's intermediate format, a statement of type 4 shows an atom.
    const match = /^4 \d+ (\w+)\((.*)\) \d/.exec(line);
    if (match) shown.get(match[1])?.push(match[2].split(","));
  }
  return checkCounts((predicate) => shown.get(predicate), expected);
}

export const gringo = {
  name: "gringo",
  executable,
  variable: "GRINGO",
  prepare: ({ name, folder, expected }) => {
    const program = join(cacheFolder("gringo"), `${name}.lp`);
    writeFileSync(program, toGringo(folder));
    return { command: [executable, "--warn=none", program], cwd: folder, check: (stdout) => check(stdout, expected) };
  },
};
