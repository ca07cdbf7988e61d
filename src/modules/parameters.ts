import { type Diagnostic, error, warning } from "../core/diagnostic.js";
import { formatValue, parameterText } from "../core/literal.js";
import { nearestName } from "../core/nearest.js";
import { placeOf, type Span } from "../core/source.js";
import { compareValues, type Value } from "../core/value.js";
import type { Annotation, Body, Expression, Statement } from "../syntax/ast.js";
import { contains, rewrite } from "../syntax/rewrite.js";
import { literalValue } from "../syntax/scalars.js";
import { endOfSqlPart } from "../syntax/tokens.js";
import type { SyntaxNode } from "../syntax/walk.js";
import { assignedValue, warningOfType } from "./assignments.js";

const REFERENCE = /\$\{([\p{L}\d_]+)\}/gu;
const BINDING_OPTIONS = 1;
const QBIND_QUERY = 3;

/** A program's parameters: their values, and the replacement of `${name}` by them. */
export class Parameters {
  readonly values: Map<string, Value>;
  private readonly overrides: ReadonlySet<string>;
  private readonly declaredAt: Map<string, Span> = new Map();
  /** The names that the program declares or uses. */
  private readonly mentioned: Set<string> = new Set();

  constructor(
    overrides: ReadonlyMap<string, Value>,
    private readonly diagnostics: Diagnostic[],
    private readonly assignments: ReadonlyMap<string, string> = new Map(),
    private readonly variables: Readonly<Record<string, string | undefined>> = {},
  ) {
    this.values = new Map(overrides);
    for (const [name, text] of assignments) this.values.set(name, assignedValue(text));
    this.overrides = new Set(this.values.keys());
  }

  /** Takes in a `@param`. Its value may use the parameters declared before it. */
  declare(annotation: Annotation): void {
    const { span } = annotation;
    const [nameArgument, valueArgument] = annotation.args;
    const name = nameArgument && literalValue(nameArgument);
    if (typeof name !== "string" || annotation.args.length !== 2) {
      const hint = 'write @param("limit", 10).';
      this.diagnostics.push(error("bad-parameter", "@param takes a name in quotes and a value", { span, hint }));
      return;
    }
    this.mentioned.add(name);
    const text = this.assignments.get(name);
    const byDefault = text === undefined ? undefined : literalValue(valueArgument);
    if (text !== undefined && byDefault !== undefined) {
      const value = assignedValue(text, byDefault);
      this.values.set(name, value);
      this.diagnostics.push(...warningOfType({ name, text, value }, byDefault, valueArgument.span));
    }
    if (!this.overrides.has(name))
      this.assign(name, literalValue(this.inAnnotation(annotation).args[1]), valueArgument);
  }

  /** A mistyped override would leave the default in force, unnoticed. Call it after the last `substitute`. */
  warnAboutTypos(): void {
    const unset = [...this.mentioned].filter((name) => !this.overrides.has(name));
    for (const name of this.overrides) {
      const nearest = this.mentioned.has(name) ? undefined : nearestName(name, unset);
      if (nearest === undefined) continue;
      const details = { span: this.declaredAt.get(nearest), hint: `did you mean ${nearest}?` };
      this.diagnostics.push(warning("unknown-parameter", `the program has no parameter "${name}"`, details));
    }
  }

  /** The statement with values in place of its parameters. */
  substitute(statement: Statement): Statement {
    if (statement.kind === "facts") return statement;
    if (statement.kind === "annotation") return this.inAnnotation(statement);
    const annotations = statement.annotations.map((annotation) => this.inAnnotation(annotation));
    if (statement.kind === "fact") return { ...statement, annotations, atom: this.inTerms(statement.atom) };
    return { ...statement, annotations, head: this.inTerms(statement.head), body: this.inBody(statement.body) };
  }

  inAnnotation(annotation: Annotation): Annotation {
    const query = annotation.name === "qbind" ? annotation.args[QBIND_QUERY] : undefined;
    const options = /^q?bind$/.test(annotation.name) ? annotation.args[BINDING_OPTIONS] : undefined;
    const args = annotation.args.map((arg) => (arg === query ? this.inTerms(arg) : this.inText(arg, arg === options)));
    if (query?.kind !== "constant" || typeof query.value !== "string") return { ...annotation, args };
    return { ...annotation, args, parameters: this.inQuery(query.value, query.span) };
  }

  /** Whether every parameter that the strings and terms of an annotation refer to has a value by now. */
  canResolve(annotation: Annotation): boolean {
    const before = this.diagnostics.length;
    this.inAnnotation(annotation);
    return this.diagnostics.splice(before).length === 0;
  }

  private assign(name: string, value: Value | undefined, { kind, span }: Expression): void {
    const earlier = this.values.get(name);
    const earlierAt = this.declaredAt.get(name);
    if (value === undefined) {
      const hint = kind === "word" ? "put text in double quotes" : "give a number, string, date, boolean, list or set";
      this.diagnostics.push(
        error("bad-parameter", `the value of parameter "${name}" must be a literal`, { span, hint }),
      );
      // A stand-in keeps each use from being reported as well.
      this.values.set(name, earlier ?? "");
    } else if (earlier === undefined || !earlierAt) {
      this.values.set(name, value);
      this.declaredAt.set(name, span);
    } else if (compareValues(earlier, value) !== 0) {
      const message = `parameter "${name}" already has the value ${formatValue(earlier)}, from ${placeOf(earlierAt)}`;
      const hint = `keep one of the two, or choose with -p ${name}=VALUE`;
      this.diagnostics.push(error("conflicting-parameter", message, { span, hint }));
    }
  }

  private inBody(body: Body): Body {
    if (body.kind === "items") return this.inTerms(body);
    if (body.kind === "sql") return { ...body, parameters: this.inQuery(body.query, body.span) };
    const [source, ...options] = body.args;
    if (!source) return body;
    const args = [this.inTerms(source), ...options.map((option) => this.inText(option))];
    if (source.kind !== "constant" || typeof source.value !== "string") return { ...body, args };
    return { ...body, args, parameters: this.inQuery(source.value, source.span) };
  }

  /** A query keeps its text. A reference inside its comments needs no value, and a number is a position. */
  private inQuery(query: string, span: Span): Map<string, Value> {
    const used = new Map<string, Value>();
    for (const [, name] of withoutComments(query).matchAll(REFERENCE)) {
      const value = /^\d+$/.test(name) ? undefined : this.valueOf(name, span);
      if (value !== undefined) used.set(name, value);
    }
    return used;
  }

  /** In the options of a binding, a name that is no parameter may be an environment variable. */
  private inText(argument: Expression, isOptions: boolean = false): Expression {
    if (argument.kind === "list" || argument.kind === "set") {
      return { ...argument, items: argument.items.map((item) => this.inText(item)) };
    }
    if (argument.kind !== "constant" || typeof argument.value !== "string") return this.inTerms(argument);
    const value = argument.value.replace(
      REFERENCE,
      (reference: string, name: string, at: number, text: string): string => {
        const variable = isOptions && !this.values.has(name) ? this.variables[name] : undefined;
        if (typeof variable === "string")
          return asOptionText(variable, text.slice(0, at), text.slice(at + reference.length));
        const found = this.valueOf(name, argument.span) ?? reference;
        return parameterText(found);
      },
    );
    return { ...argument, value };
  }

  private inTerms<Node extends SyntaxNode>(root: Node): Node {
    if (!contains(root, ({ kind }) => kind === "parameter")) return root;
    return rewrite(root, (node) =>
      node.kind === "parameter"
        ? { kind: "constant", span: node.span, value: this.valueOf(node.name, node.span) ?? "" }
        : undefined,
    );
  }

  private valueOf(name: string, span: Span): Value | undefined {
    this.mentioned.add(name);
    const value = this.values.get(name);
    if (value !== undefined) return value;
    const nearest = nearestName(name, this.values.keys());
    const hint = nearest ? `did you mean \${${nearest}}?` : `add @param("${name}", VALUE). or pass -p ${name}=VALUE`;
    this.diagnostics.push(error("missing-parameter", `parameter "${name}" has no value`, { span, hint }));
    return undefined;
  }
}

/** A secret may hold a comma or a quote, which must not end its option. */
function asOptionText(value: string, before: string, after: string): string {
  const openQuote = /=\s*(['"])/.exec(before.replace(/=\s*(?:'(?:[^']|'')*'(?!')|"(?:[^"]|"")*"(?!"))/g, ""))?.[1];
  if (openQuote) return value.replaceAll(openQuote, openQuote + openQuote);
  return /=\s*$/.test(before) && /^(?:[\s,]|$)/.test(after) ? `'${value.replaceAll("'", "''")}'` : value;
}

function withoutComments(query: string): string {
  if (!query.includes("${")) return "";
  let kept = "";
  for (let at = 0; at < query.length; ) {
    const partEnd = endOfSqlPart(query, at);
    const end = partEnd < 0 ? query.length : partEnd;
    if (!query.startsWith("--", at) && !query.startsWith("/*", at)) kept += query.slice(at, end);
    at = end;
  }
  return kept;
}
