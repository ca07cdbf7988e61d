import { TIME_UNITS } from "../../core/calendar.js";
import { placeOf, type Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import type { Annotation } from "../../syntax/ast.js";
import { scalarValue } from "../../syntax/scalars.js";
import { AnnotationProblem, positionArgument, predicateArgument, textArgument } from "../annotations/arguments.js";
import { type AnnotationDefinition, readAnnotation } from "../annotations/table.js";
import { type Draft, reportError } from "../draft.js";
import { listed, suggest } from "../wording.js";
import type { TimeKind } from "./ends.js";
import { type Ends, NO_END, NO_START, PART_NAMES, positionOf, timeKindOf } from "./ends.js";
import { type TimeLiterals, unitNamed } from "./literals.js";
import type { IntervalMapping, IntervalPart } from "./model.js";

const TEMPLATE = /^\s*([[(])\s*([^,]*?)\s*,\s*([^,]*?)\s*([\])])\s*$/;
const KINDS: ReadonlyMap<string, TimeKind> = new Map([
  ["int", "int"],
  ["integer", "int"],
  ["double", "double"],
  ["date", "date"],
]);

export interface TimeAnnotations {
  readonly window: Ends<Value> | undefined;
  readonly mappings: ReadonlyMap<string, IntervalMapping>;
}

export function readTimeAnnotations(draft: Draft, literals: TimeLiterals): TimeAnnotations {
  const reader = new Reader(draft, literals);
  // The type and the granularity come first, since every other time is checked against them.
  const definitions = [
    { ...define("temporalType", 1, '("date")', (annotation) => reader.readType(annotation)), maxArgs: 2 },
    define("timeGranularity", 1, '("seconds")', (annotation) => reader.readGranularity(annotation)),
    define("temporal", 2, "(2024-01-01,2024-12-31)", (annotation) => reader.readWindow(annotation)),
    define("temporalMappings", 6, '("p",1,2,-1,-1,"[_,_)")', (annotation) => reader.readMappings(annotation)),
    define("timeMapping", 5, '("p",1,2,#T,#F)', (annotation) => reader.readTimeMapping(annotation)),
    define("temporalMapping", 4, '("p",1,"since","start")', (annotation) => reader.readPart(annotation)),
  ];
  for (const definition of definitions) {
    for (const annotation of draft.annotations) {
      if (annotation.name === definition.name) readAnnotation(draft, definition, annotation);
    }
  }
  return { window: reader.window, mappings: reader.finishMappings() };
}

function define(
  name: string,
  count: number,
  example: string,
  read: (annotation: Annotation) => void,
): AnnotationDefinition {
  return { name, minArgs: count, maxArgs: count, example, read: (_draft, annotation) => read(annotation) };
}

interface GrowingMapping {
  readonly parts: (IntervalPart | undefined)[];
  readonly span: Span;
}

class Reader {
  window: Ends<Value> | undefined;
  private readonly mappings: Map<string, GrowingMapping> = new Map();
  private readonly settings: Map<string, { readonly value: string; readonly span: Span }> = new Map();

  constructor(
    private readonly draft: Draft,
    private readonly literals: TimeLiterals,
  ) {}

  /** An older form names a predicate first. All the times of a program have one type even so. */
  readType(annotation: Annotation): void {
    const name = textArgument(annotation, annotation.args.length - 1, "the type");
    const kind = KINDS.get(name.toLowerCase());
    if (!kind) throw new AnnotationProblem(`times cannot be of type "${name}"`, 'write "int", "double" or "date"');
    this.setOnce(annotation, kind);
    this.literals.declare(kind, annotation.span);
  }

  readGranularity(annotation: Annotation): void {
    const name = textArgument(annotation, 0, "the unit");
    if (name.toLowerCase() === "no_date") {
      this.literals.need("int", "no_date asks for numbers", annotation.span);
      return;
    }
    const unit = unitNamed(name);
    if (!unit) throw new AnnotationProblem(`there is no unit "${name}"`, hintForUnit(name));
    this.setOnce(annotation, unit);
    this.literals.granularity = unit;
  }

  readWindow(annotation: Annotation): void {
    const { args, span } = annotation;
    const [start, end] = args;
    const window = this.literals.fixedInterval({
      kind: "interval",
      span,
      start,
      end,
      startClosed: true,
      endClosed: true,
    });
    if (!window) return;
    this.setOnce(annotation, [window.start, window.end].map(positionOf).join());
    this.window = window;
  }

  readMappings(annotation: Annotation): void {
    const template = textArgument(annotation, 5, "the template");
    const { span } = annotation.args[5];
    const match = TEMPLATE.exec(template);
    if (!match) throw new AnnotationProblem("this is not the template of an interval", 'write it like "[_,_)"', span);
    const [, open, start, end, close] = match;
    const parts = annotation.args.slice(1, 5).map((arg, at): IntervalPart => {
      if (arg.kind !== "constant" || arg.value !== -1n) return { column: positionArgument(arg) };
      return {
        value: at < 2 ? this.templateTime(at === 0 ? start : end, span) : at === 2 ? open === "[" : close === "]",
      };
    });
    this.setParts(annotation, parts);
  }

  readTimeMapping(annotation: Annotation): void {
    const [, start, end, ...closed] = annotation.args;
    const brackets = closed.map((arg) => {
      if (arg.kind === "constant" && typeof arg.value === "boolean") return { value: arg.value };
      throw new AnnotationProblem("whether an end is closed is #T or #F", undefined, arg.span);
    });
    this.setParts(annotation, [{ column: positionArgument(start) }, { column: positionArgument(end) }, ...brackets]);
  }

  readPart(annotation: Annotation): void {
    const column = positionArgument(annotation.args[1]);
    const name = textArgument(annotation, 2, "the column's name");
    const part = textArgument(annotation, 3, "the part");
    const index = PART_NAMES.findIndex((known) => known.toLowerCase() === part.toLowerCase());
    if (index < 0) {
      const hint = suggest(part, PART_NAMES, `the parts are ${listed(PART_NAMES)}`);
      throw new AnnotationProblem(`an interval has no part "${part}"`, hint, annotation.args[3].span);
    }
    this.setParts(
      annotation,
      PART_NAMES.map((_, at) => (at === index ? { column, name } : undefined)),
    );
  }

  /** A part that nothing maps is closed, or has no bound. */
  finishMappings(): Map<string, IntervalMapping> {
    const finished = new Map<string, IntervalMapping>();
    for (const [name, { parts, span }] of this.mappings) {
      const [start = { value: NO_START }, end = { value: NO_END }, left = { value: true }, right = { value: true }] =
        parts;
      const columnsOf = (some: IntervalPart[]): number[] => some.flatMap((p) => ("column" in p ? p.column : []));
      const shared = columnsOf([left, right]).find((column) => columnsOf([start, end]).includes(column));
      if (shared === undefined) finished.set(name, { layout: [start, end, left, right], span });
      else {
        const message = `column ${shared} cannot hold both a time and whether an end is closed`;
        reportError(this.draft, "bad-annotation", message, span, "-1 takes a part from the template");
      }
    }
    return finished;
  }

  private templateTime(text: string, span: Span): Value {
    if (text === NO_START || text === NO_END) return text;
    const value = text === "_" ? undefined : scalarValue(text);
    if (value === undefined || !timeKindOf(value)) {
      const hint = 'give the column of that end, or put a time in the template, as in "[_,infty)"';
      throw new AnnotationProblem("-1 takes an end from the template, which has no time there", hint, span);
    }
    this.literals.time({ kind: "constant", value, span });
    return value;
  }

  private setParts(annotation: Annotation, parts: readonly (IntervalPart | undefined)[]): void {
    const { name } = predicateArgument(this.draft, annotation);
    const mapping = this.mappings.get(name) ?? { parts: [], span: annotation.span };
    this.mappings.set(name, mapping);
    parts.forEach((part, at) => {
      const earlier = mapping.parts[at];
      if (part && earlier && sourceOf(earlier) !== sourceOf(part)) {
        const message = `the ${PART_NAMES[at]} of ${name} is already mapped, at ${placeOf(mapping.span)}`;
        throw new AnnotationProblem(message, "each part of the interval takes one mapping");
      }
      mapping.parts[at] = part ?? earlier;
    });
  }

  private setOnce({ name, span }: Annotation, value: string): void {
    const earlier = this.settings.get(name) ?? { value, span };
    if (earlier.value !== value) {
      throw new AnnotationProblem(`another @${name} is at ${placeOf(earlier.span)}`, "a program has only one");
    }
    this.settings.set(name, earlier);
  }
}

function sourceOf(part: IntervalPart): unknown {
  return "column" in part ? `column ${part.column}` : part.value;
}

export function hintForUnit(name: string): string {
  const units = Object.keys(TIME_UNITS);
  return suggest(name, units, `the units are ${listed(units)}`);
}
