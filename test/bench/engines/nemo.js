import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { checkCounts } from "../answers.js";
import { isVariable, readDatalog, readInput } from "../datalog.js";
import { cacheFolder, findExecutable } from "../places.js";

const executable = findExecutable("nmo", "NEMO");

function ruleLine({ heads, atoms, comparisons, counts, variables, existentials }) {
  const termText = (term) => (isVariable(term) ? `${existentials.includes(term) ? "!" : "?"}${term}` : term);
  const atomText = ({ predicate, terms }) => `${predicate}(${terms.map(termText)})`;
  const head = counts ? `${heads[0].predicate}(#count(${variables.map(termText)}))` : heads.map(atomText).join(", ");
  const body = [...atoms.map(atomText), ...comparisons.map((parts) => parts.map(termText).join(" "))].join(", ");
  return body ? `${head} :- ${body} .` : `${head} .`;
}

function importLines(folder, input) {
  const { rows, isInteger } = readInput(folder, input);
  if (rows.length === 0) return [];
  const options = [
    `resource=${JSON.stringify(join(folder, input.path))}`,
    `format=(${isInteger.map((integer) => (integer ? "int" : "string"))})`,
    ...(input.hasHeader ? ["ignore_headers=true"] : []),
  ];
  return [`@import ${input.predicate} :- csv{${options.join(", ")}} .`];
}

export function toNemo(folder) {
  const { inputs, outputs, rules } = readDatalog(folder);
  const lines = [
    ...inputs.flatMap((input) => importLines(folder, input)),
    ...rules.map(ruleLine),
    ...outputs.map((output) => `@export ${output} :- csv{} .`),
  ];
  return `${lines.join("\n")}\n`;
}

/** The exported rows that hold no null, which Nemo writes as `_:1`. */
function certainRows(file) {
  const text = existsSync(file) ? readFileSync(file, "utf8") : "";
  const rows = Papa.parse(text, { delimiter: ",", skipEmptyLines: true }).data;
  return rows.filter((row) => !row.some((cell) => cell.startsWith("_:")));
}

export const nemo = {
  name: "nemo",
  executable,
  variable: "NEMO",
  prepare: ({ name, folder, expected }) => {
    const program = join(cacheFolder("nemo"), `${name}.rls`);
    const results = join(cacheFolder("nemo"), name);
    writeFileSync(program, toNemo(folder));
    rmSync(results, { recursive: true, force: true });
    return {
      command: [executable, "--export-dir", results, "--overwrite-results", program],
      cwd: folder,
      check: () => checkCounts((predicate) => certainRows(join(results, `${predicate}.csv`)), expected),
    };
  },
};
