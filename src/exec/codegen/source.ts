import type { Term } from "../../analysis/rules.js";
import type { RowIndex } from "../../store/row-index.js";
import type { Scope } from "../scope.js";

/** Runs a join for the rows `from` to `to` of `rows`. True if its ending stopped it. */
export type Kernel = (operands: readonly unknown[], rows: Int32Array, from: number, to: number) => boolean;

// Rules of the same form have the same source, so a program of a thousand rules compiles, and warms up, only a few.
const kernels = new Map<string, Kernel>();
const MAX_KERNELS = 10_000;

/**
 * The JavaScript of one join while it is written. Every name in it is made up here and every value arrives as an
 * operand, so no text of the user's can become code.
 */
export class Source {
  readonly operands: unknown[] = [];
  /** To be brought up to date before the join runs. */
  readonly indexes: Set<RowIndex> = new Set();
  private readonly prelude: string[] = [];
  private readonly lines: string[] = [""];
  private readonly preludeNames: Map<string, string> = new Map();
  private readonly operandNames: Map<unknown, string> = new Map();
  private variables: Map<string, { readonly name: string; readonly line: number }> = new Map();
  private names: number = 0;

  constructor(readonly scope: Scope) {}

  fresh(prefix: string): string {
    return `${prefix}${this.names++}`;
  }

  add(...lines: string[]): void {
    this.lines.push(...lines);
  }

  /** The name of an object or number from outside. */
  operand(value: unknown): string {
    let name = this.operandNames.get(value);
    if (name === undefined) {
      name = this.once(`o[${this.operands.push(value) - 1}]${typeof value === "number" ? " | 0" : ""}`);
      this.operandNames.set(value, name);
    }
    return name;
  }

  /** The name of an expression that is evaluated once, before the loops. */
  once(expression: string): string {
    let name = this.preludeNames.get(expression);
    if (name === undefined) {
      name = this.fresh("c");
      this.prelude.push(`const ${name} = ${expression};`);
      this.preludeNames.set(expression, name);
    }
    return name;
  }

  /** A variable with this name that keeps its value from one match to the next. */
  state(name: string, initial: string): string {
    const declaration = `let ${name} = ${initial};`;
    if (!this.prelude.includes(declaration)) this.prelude.push(declaration);
    return name;
  }

  bind(variable: string, expression: string): void {
    const name = this.fresh("v");
    this.variables.set(variable, { name, line: this.lines.length });
    this.add(`const ${name} = ${expression};`);
  }

  /** Writes code whose variables are out of scope afterwards. */
  branch(write: () => void): void {
    const outer = new Map(this.variables);
    write();
    this.variables = outer;
  }

  isBound(variable: string): boolean {
    return this.variables.has(variable);
  }

  variable(variable: string): string {
    return (this.variables.get(variable) as { name: string }).name;
  }

  term(term: Term): string {
    return term.kind === "variable" ? this.variable(term.name) : this.operand(this.scope.dictionary.encode(term.value));
  }

  /** Writes terms into the array that `key` names. */
  writeKey(key: string, terms: readonly Term[], offset: number = 0): string {
    return terms.map((term, at) => `${this.once(key)}[${at + offset}] = ${this.term(term)};`).join(" ");
  }

  /**
   * The name of a number that depends only on `terms`. It is computed here, by `statements` that assign to it, but only
   * once for each pass of the loop that binds the last of them.
   */
  remembered(terms: readonly Term[], statements: (name: string) => string): string {
    const lines = terms.map((term) => (term.kind === "variable" ? (this.variables.get(term.name)?.line ?? 0) : 0));
    const name = this.fresh("m");
    this.lines[Math.max(0, ...lines)] += ` let ${name} = ${UNKNOWN};`;
    this.add(`if (${name} === ${UNKNOWN}) { ${statements(name)} }`);
    return name;
  }

  /** Puts statements just before the loop with this label. */
  onEntering(label: string, statements: string): void {
    const line = this.lines.findLastIndex((text) => text.startsWith(`${label}:`));
    this.lines[line] = `${statements} ${this.lines[line]}`;
  }

  compile(): Kernel {
    const text = `"use strict";\n${this.prelude.join("\n")}\n${this.lines.join("\n")}\nreturn false;`;
    let kernel = kernels.get(text);
    if (!kernel) {
      if (kernels.size >= MAX_KERNELS) kernels.clear();
      kernel = new Function("o", "rows", "from", "to", text) as Kernel;
      kernels.set(text, kernel);
    }
    return kernel;
  }
}

/** No group or set has this number, and no failed look-up gives it. */
const UNKNOWN = -99;
