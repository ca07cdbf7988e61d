import type { StoredScope } from "../scope.js";

/** Runs a pipeline for the rows `from` to `to` of `rows`. It gives the number of matches, or -1 if a visitor stopped it. */
export type Kernel = (operands: readonly unknown[], rows: Int32Array, from: number, to: number) => number;

// Rules of the same form have the same source, so a program of a thousand rules compiles, and warms up, only a few.
const kernels = new Map<string, Kernel>();
const MAX_KERNELS = 10_000;

/** A name in the generated code, with the number of loops whose passes change its value. */
export interface Local {
  readonly name: string;
  readonly depth: number;
}

export interface OpenLoop {
  readonly label: string;
  /** Statements that run once before the loop. Its body adds to them. */
  readonly preheader: string[];
}

/**
 * The JavaScript of one pipeline while it is written. Every name in it is made up here and every value arrives as an
 * operand, so no text of the user's can become code.
 */
export class KernelSource<Binding = unknown> {
  readonly operands: unknown[] = [];
  /** To be brought up to date before the pipeline runs. */
  readonly indexes: Set<{ refresh(): void }> = new Set();
  /** The rule's variables that have a value here. */
  bindings: Map<string, Binding> = new Map();

  private readonly prelude: string[] = [];
  private readonly code: (string | readonly string[])[] = [];
  private readonly loops: (OpenLoop & { readonly closing: string })[] = [];
  private readonly preludeNames: Map<string, string> = new Map();
  private readonly operandNames: Map<unknown, string> = new Map();
  /** By its expression, each value that is in scope. */
  private computed: Map<string, Local> = new Map();
  private names: number = 0;

  constructor(readonly scope: StoredScope) {}

  get depth(): number {
    return this.loops.length;
  }

  get innermostLoop(): OpenLoop {
    return this.loops[this.loops.length - 1];
  }

  fresh(prefix: string): string {
    return `${prefix}${this.names++}`;
  }

  add(...lines: string[]): void {
    this.code.push(...lines);
  }

  /** The name of an object or a small integer from outside. */
  operand(value: unknown): string {
    let name = this.operandNames.get(value);
    if (name === undefined) {
      const isInteger = typeof value === "number" && value === (value | 0);
      name = this.once(`o[${this.operands.push(value) - 1}]${isInteger ? " | 0" : ""}`);
      this.operandNames.set(value, name);
    }
    return name;
  }

  get dictionary(): string {
    return this.operand(this.scope.dictionary);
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

  /** Evaluates an expression here. */
  declare(expression: string): Local {
    const name = this.fresh("v");
    this.add(`const ${name} = ${expression};`);
    return { name, depth: this.depth };
  }

  /** Evaluates an expression without effects, outside all the loops that do not change its `inputs`. */
  hoisted(inputs: readonly Local[], expression: string): Local {
    return this.shared(inputs, expression, (name, depth) => {
      const declaration = `const ${name} = ${expression};`;
      if (depth < this.depth) this.loops[depth].preheader.push(declaration);
      else this.add(declaration);
    });
  }

  /**
   * Like `hoisted`, for work that is dear or has effects. `statements` assign to the name, and run here, but only at the
   * first match of each pass that changes an input. The name is `unset` until then.
   */
  remembered(inputs: readonly Local[], unset: string, statements: (name: string) => string): Local {
    const key = `remembered ${statements("")}`;
    return this.shared(inputs, key, (name, depth) => {
      if (depth < this.depth) this.loops[depth].preheader.push(`let ${name} = ${unset};`);
      this.add(
        depth < this.depth ? `if (${name} === ${unset}) { ${statements(name)} }` : `let ${name}; ${statements(name)}`,
      );
    });
  }

  /** `header` writes the loop up to its opening brace, with this label on the statement that `continue` repeats. */
  openLoop(header: (label: string) => string, closing: string = "}"): OpenLoop {
    const loop = { label: this.fresh("L"), preheader: [], closing };
    this.code.push(loop.preheader, header(loop.label));
    this.loops.push(loop);
    return loop;
  }

  /** Writes code whose names are out of scope afterwards, and closes the loops that it opened. */
  block(write: () => void): void {
    const { bindings, computed, depth } = this;
    [this.bindings, this.computed] = [new Map(bindings), new Map(computed)];
    write();
    for (const { closing } of this.loops.splice(depth).reverse()) this.add(closing);
    [this.bindings, this.computed] = [bindings, computed];
  }

  compile(): Kernel {
    const text = `"use strict";\n${this.prelude.join("\n")}\nlet matches = 0;\n${this.code.flat().join("\n")}\nreturn matches;`;
    let kernel = kernels.get(text);
    if (!kernel) {
      if (kernels.size >= MAX_KERNELS) kernels.clear();
      kernel = new Function("o", "rows", "from", "to", text) as Kernel;
      kernels.set(text, kernel);
    }
    return kernel;
  }

  private shared(inputs: readonly Local[], key: string, write: (name: string, depth: number) => void): Local {
    let local = this.computed.get(key);
    if (!local) {
      local = { name: this.fresh("n"), depth: inputs.reduce((deepest, { depth }) => Math.max(deepest, depth), 0) };
      write(local.name, local.depth);
      this.computed.set(key, local);
    }
    return local;
  }
}
