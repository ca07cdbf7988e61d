import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { filesIn } from "../src/cli/folders.js";
import { ROOT } from "./support/cli.js";

const KEBAB_CASE = /^[a-z]+(?:-[a-z0-9]+)*$/;

/** Codes that the source puts together or passes along under another name. */
const COMPUTED = ["bad-quote", "not-distributed", "numbers-as-text", "open-quote"];

function nodesOf(root: ts.Node, nodes: ts.Node[] = []): ts.Node[] {
  nodes.push(root);
  root.forEachChild((child) => void nodesOf(child, nodes));
  return nodes;
}

/** The strings that an expression can be, as far as its text shows. */
function stringsOf(node: ts.Node | undefined): string[] {
  if (node && ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(stringsOf);
  return node && ts.isStringLiteral(node) && KEBAB_CASE.test(node.text) ? [node.text] : [];
}

/** Every string that the source gives to a parameter, a variable or a property named `code`. */
function codesInSource(): Set<string> {
  const files = filesIn(join(ROOT, "src")).filter((path) => path.endsWith(".ts"));
  const nodes = files.flatMap((path) =>
    nodesOf(ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true)),
  );
  const positions = new Map<string, Set<number>>();
  for (const node of nodes) {
    if (!ts.isParameter(node) || node.name.getText() !== "code") continue;
    const owner =
      ts.isConstructorDeclaration(node.parent) || ts.isArrowFunction(node.parent) ? node.parent.parent : node.parent;
    const name = ts.getNameOfDeclaration(owner as ts.Declaration)?.getText() ?? "";
    positions.set(name, (positions.get(name) ?? new Set()).add(node.parent.parameters.indexOf(node)));
  }
  return new Set(
    nodes.flatMap((node) => {
      if (ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node))
        return node.name.getText() === "code" ? stringsOf(node.initializer) : [];
      if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return [];
      const callee = ts.isPropertyAccessExpression(node.expression) ? node.expression.name : node.expression;
      const known = ts.isIdentifier(callee) ? positions.get(callee.text) : undefined;
      return [...(known ?? [])].flatMap((position) => stringsOf(node.arguments?.[position]));
    }),
  );
}

test("docs/diagnostics.md has a row for each code in the source, and for no other", () => {
  const page = readFileSync(join(ROOT, "docs/diagnostics.md"), "utf8");
  const documented = Array.from(page.matchAll(/^\| `([^`]+)` \|/gm), ([, code]) => code);
  expect(documented).toEqual([...new Set([...codesInSource(), ...COMPUTED])].sort());
});
