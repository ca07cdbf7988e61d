import { analyse } from "../../src/analysis/analyse.js";
import { positionOf } from "../../src/core/source.js";
import { resolveProgram } from "../../src/modules/resolve.js";
import { DiskFiles } from "../../src/system/disk-files.js";

export async function check(text, options = {}) {
  const resolved = await resolveProgram([{ path: "main.vada", text }], new DiskFiles({ workingDirectory: "/" }));
  if (resolved.diagnostics.length > 0) throw new Error(resolved.diagnostics[0].message);
  return analyse(resolved.program, options);
}

export async function errorsOf(text, options = {}) {
  return (await check(text, options)).diagnostics.filter(({ severity }) => severity === "error");
}

export async function errorCodes(text, options = {}) {
  return (await errorsOf(text, options)).map(({ code }) => code);
}

/** The checked form of a program that must have no errors. */
export async function accepted(text, options = {}) {
  const { program, diagnostics } = await check(text, options);
  const problem = diagnostics.find(({ severity }) => severity === "error");
  if (problem) throw new Error(problem.message);
  return program;
}

export function lineAndColumn({ span }) {
  const { line, column } = positionOf(span.file, span.start);
  return `${line}:${column}`;
}
