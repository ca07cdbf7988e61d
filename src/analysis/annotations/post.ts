import type { PostStep } from "../declarations.js";
import { listed, suggest } from "../wording.js";
import { AnnotationProblem } from "./arguments.js";

interface Directive {
  readonly example: string;
  /** What may follow the name, with white space removed. */
  readonly form: RegExp;
  readonly build: (numbers: readonly number[]) => PostStep;
}

const NOTHING = /^(\(\))?$/;

function extreme(kind: "min" | "max"): Directive {
  return {
    example: `${kind}(2,3)`,
    form: /^\(\d+(,\d+)*\)$/,
    build: (numbers) => ({ kind, columns: numbers.map(toColumn) }),
  };
}

function extremeInGroup(kind: "argmin" | "argmax"): Directive {
  return {
    example: `${kind}(3,<1,2>)`,
    form: /^\(\d+(,<(\d+(,\d+)*)?>)?\)$/,
    build: ([first, ...rest]) => ({ kind, column: toColumn(first), group: rest.map(toColumn) }),
  };
}

const DIRECTIVES: ReadonlyMap<string, Directive> = new Map<string, Directive>([
  ["min", extreme("min")],
  ["max", extreme("max")],
  ["mmin", extreme("min")],
  ["mmax", extreme("max")],
  ["argmin", extremeInGroup("argmin")],
  ["argmax", extremeInGroup("argmax")],
  ["certain", { example: "certain", form: NOTHING, build: () => ({ kind: "certain" }) }],
  ["unique", { example: "unique", form: NOTHING, build: () => ({ kind: "unique" }) }],
  [
    "orderby",
    {
      example: "orderby(2,-1)",
      form: /^\([-+]?\d+(,[-+]?\d+)*\)$/,
      build: (numbers) => ({
        kind: "orderby",
        keys: numbers.map((number) => ({ column: toColumn(Math.abs(number)), descending: number < 0 })),
      }),
    },
  ],
  ["limit", { example: "limit(10)", form: /^\(\d+\)$/, build: ([count]) => ({ kind: "limit", count }) }],
]);

export function parsePostStep(text: string): PostStep {
  const [, name, rest] = /^\s*(\w*)(.*)$/s.exec(text) as RegExpExecArray;
  const directive = DIRECTIVES.get(name.toLowerCase());
  if (!directive) {
    const names = [...DIRECTIVES.keys()];
    throw new AnnotationProblem(`@post has no directive "${name}"`, suggest(name, names, `it has ${listed(names)}`));
  }
  const compact = rest.replace(/(\d)\s+(?=\d)/g, "$1?").replace(/\s/g, "");
  if (!directive.form.test(compact)) {
    throw new AnnotationProblem(`this ${name} directive is malformed`, `write it like "${directive.example}"`);
  }
  return directive.build((compact.match(/-?\d+/g) ?? []).map(Number));
}

function toColumn(position: number): number {
  if (position === 0) throw new AnnotationProblem("@post has no position 0", "@post counts positions from 1");
  return position - 1;
}

/** The columns that a step reads. */
export function columnsOfStep(step: PostStep): readonly number[] {
  if ("columns" in step) return step.columns;
  if ("group" in step) return [step.column, ...step.group];
  return "keys" in step ? step.keys.map((key) => key.column) : [];
}
