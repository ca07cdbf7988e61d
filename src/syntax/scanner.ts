import { MAX_NESTING } from "../core/limits.js";
import type { SourceFile, Span } from "../core/source.js";
import type { Value } from "../core/value.js";
import type {
  Annotation,
  Atom,
  BodyItem,
  ColumnName,
  Expression,
  Fact,
  Head,
  Interval,
  Rule,
  TimeBound,
} from "./ast.js";
import { binaryOperatorOf } from "./operators.js";
import { scalarValue } from "./scalars.js";
import { endOfMatch, endOfString, NUMBER_OR_DATE, skipBlanksAndComments, startsSql } from "./tokens.js";

const ASCII_NAME = /[A-Za-z_]\w*/y;
const BOOLEAN = /#[TF]/y;
const COMPARISON = /[=!<>]=|<>|[<>=]/y;
/** Each is made once, so that the facts of a large program share them. */
const SMALL_INTEGERS = 1 << 16;
const smallIntegers: (bigint | undefined)[] = [];
const [PERCENT, CLOSE, COMMA, ZERO, CAPITAL_A, SMALL_A, SMALL_Z] = [..."%),0Aaz"].map((sign) => sign.charCodeAt(0));

/**
 * Reads the plain statements that make up the bulk of large programs, far faster than the grammar: those
 * whose terms are variables, literals and structs. It gives the grammar's tree or nothing, and never reports an error.
 */
export class Scanner {
  /** After a successful read, the offset just past what was read. */
  end: number = 0;
  /** After `plainFactAt`, the first `arity` of these are the fact's values. */
  readonly values: Value[] = [];
  arity: number = 0;
  /** After `plainFactAt`, the fact's text up to and with its bracket. */
  lastOpening: string = "";
  private at: number = 0;
  private lastPredicate: string = "";

  constructor(
    private readonly file: SourceFile,
    readonly text: string,
  ) {}

  statementAt(start: number): Annotation | Fact | Rule | undefined {
    this.at = start;
    const annotations: Annotation[] = [];
    while (this.text[this.at] === "@") {
      const annotation = this.annotation();
      if (!annotation) return undefined;
      if (annotations.length === 0 && this.take(".")) return { ...annotation, span: this.spanFrom(start) };
      annotations.push(annotation);
    }
    return this.clause(annotations);
  }

  /** The predicate of a fact that has only scalars, which is read without making a tree. */
  plainFactAt(start: number): string | undefined {
    this.at = start;
    if (this.lastOpening === "" || !this.take(this.lastOpening)) {
      const predicate = this.atSmallLetter() ? this.match(ASCII_NAME) : undefined;
      if (!predicate || !this.take("(")) return undefined;
      this.lastPredicate = predicate;
      this.lastOpening = this.text.slice(start, this.end);
    }
    this.arity = 0;
    do {
      const value = this.shortInteger() ?? this.scalar(this.text[this.at]);
      if (value === undefined) return undefined;
      this.values[this.arity++] = value;
    } while (this.take(","));
    return this.take(")") && this.take(".") ? this.lastPredicate : undefined;
  }

  termAt(start: number): Expression | undefined {
    this.at = start;
    return this.term(0);
  }

  private annotation(): Annotation | undefined {
    const start = this.at++;
    const name = this.match(ASCII_NAME);
    // Without brackets a name might go on in letters that this scanner does not know.
    const args = name && this.take("(") ? this.terms(")", 1) : undefined;
    return name && args ? { kind: "annotation", span: this.spanFrom(start), name, args } : undefined;
  }

  private clause(annotations: Annotation[]): Fact | Rule | undefined {
    const start = this.at;
    const head = this.atSmallLetter() ? this.atoms() : this.equality();
    if (head?.kind === "atoms" && head.atoms.length === 1 && this.take(".")) {
      return { kind: "fact", span: this.spanFrom(start), annotations, atom: head.atoms[0] };
    }
    if (!head || !(this.take(":-") || this.take("<-")) || startsSql(this.text, this.at)) return undefined;
    const bodyStart = this.at;
    const items: BodyItem[] = [];
    do {
      const item = this.item();
      if (!item) return undefined;
      items.push(item);
    } while (this.take(","));
    const body = { kind: "items", span: this.spanFrom(bodyStart), items } as const;
    return this.take(".") ? { kind: "rule", span: this.spanFrom(start), annotations, head, body } : undefined;
  }

  private atoms(): Head | undefined {
    const start = this.at;
    const atoms: Atom[] = [];
    do {
      const atom = this.atom();
      if (!atom) return undefined;
      atoms.push(atom);
    } while (this.take(","));
    return { kind: "atoms", span: this.spanFrom(start), atoms };
  }

  private equality(): Head | undefined {
    const start = this.at;
    const left = this.term(0);
    const right = left?.kind === "variable" && this.take("=") ? this.term(0) : undefined;
    return left && right?.kind === "variable"
      ? { kind: "equality", span: this.spanFrom(start), left, right }
      : undefined;
  }

  private item(): BodyItem | undefined {
    const start = this.at;
    if (!this.atSmallLetter()) return this.comparison();
    const negated = this.text.startsWith("not ", start) && this.take("not");
    const formula = this.atom();
    if (!formula || formula.predicate === "not") return undefined;
    return { kind: "literal", span: this.spanFrom(start), negated, formula };
  }

  private comparison(): BodyItem | undefined {
    const start = this.at;
    const left = this.term(0);
    const operator = left && this.match(COMPARISON);
    const right = operator ? this.term(0) : undefined;
    if (!left || !operator || !right) return undefined;
    const span = this.spanFrom(start);
    if (operator === "=") return { kind: "equation", span, left, right };
    return {
      kind: "condition",
      span,
      test: { kind: "binary", span, operator: binaryOperatorOf(operator), left, right },
    };
  }

  private atom(): Atom | undefined {
    const start = this.at;
    const predicate = this.atSmallLetter() ? this.match(ASCII_NAME) : undefined;
    if (!predicate) return undefined;
    const names: ColumnName[] | undefined = this.take("{") ? [] : undefined;
    const args = names ? this.fields(names) : this.take("(") ? this.terms(")", 1) : [];
    if (!args) return undefined;
    const atom: Atom = { kind: "atom", span: this.spanFrom(start), predicate, args, ...(names && { names }) };
    if (!this.take("@")) return atom;
    const interval = this.interval();
    return interval && { ...atom, span: this.spanFrom(start), interval };
  }

  /** The terms of fields that each have a name and a colon. Their names are added to `names`. */
  private fields(names: ColumnName[]): Expression[] | undefined {
    const terms: Expression[] = [];
    do {
      const start = this.at;
      const name = this.text[start] === '"' ? this.scalar('"') : this.match(ASCII_NAME);
      const span = this.spanFrom(start);
      const term = typeof name === "string" && this.take(":") ? this.term(1) : undefined;
      if (!term) return undefined;
      names.push({ name: name as string, span });
      terms.push(term);
    } while (this.take(","));
    return this.take("}") ? terms : undefined;
  }

  private interval(): Interval | undefined {
    const from = this.at;
    const startClosed = this.take("[");
    const start = startClosed || this.take("(") ? this.bound() : undefined;
    const end = start && this.take(",") ? this.bound() : undefined;
    const endClosed = this.take("]");
    if (!start || !end || !(endClosed || this.take(")"))) return undefined;
    return { kind: "interval", span: this.spanFrom(from), start, end, startClosed, endClosed };
  }

  private bound(): TimeBound | undefined {
    const start = this.at;
    const negative = this.take("-infty");
    return negative || this.take("infty") ? { kind: "infinity", span: this.spanFrom(start), negative } : this.term(1);
  }

  private terms(closer: string, depth: number): Expression[] | undefined {
    const terms: Expression[] = [];
    if (depth > MAX_NESTING) return undefined;
    if (this.take(closer)) return terms;
    do {
      const term = this.term(depth);
      if (!term) return undefined;
      terms.push(term);
    } while (this.take(","));
    return this.take(closer) ? terms : undefined;
  }

  private term(depth: number): Expression | undefined {
    const start = this.at;
    const first = this.text[start];
    if (first === "[" || first === "{") {
      this.take(first);
      const items = this.terms(first === "[" ? "]" : "}", depth + 1);
      return items && { kind: first === "[" ? "list" : "set", span: this.spanFrom(start), items };
    }
    const code = this.text.charCodeAt(start);
    if (code >= CAPITAL_A) {
      const name = this.match(ASCII_NAME);
      if (name === undefined) return undefined;
      if (name === "struct" && this.take("(")) {
        const args = this.terms(")", depth + 1);
        return args && { kind: "call", span: this.spanFrom(start), name, args };
      }
      return { kind: code >= SMALL_A ? "word" : "variable", span: this.spanFrom(start), name };
    }
    const value = this.shortInteger() ?? this.scalar(first);
    return value === undefined ? undefined : { kind: "constant", span: this.spanFrom(start), value };
  }

  /** The commonest literal, read without a pattern or a substring. */
  private shortInteger(): bigint | undefined {
    let end = this.at;
    let value = 0;
    let code = this.text.charCodeAt(end);
    for (; code >= ZERO && code <= ZERO + 9; code = this.text.charCodeAt(++end)) value = value * 10 + (code - ZERO);
    if (end === this.at || value > Number.MAX_SAFE_INTEGER || (code !== COMMA && code !== CLOSE)) return undefined;
    this.advance(end);
    if (value >= SMALL_INTEGERS) return BigInt(value);
    while (smallIntegers.length <= value) smallIntegers.push(undefined);
    smallIntegers[value] ??= BigInt(value);
    return smallIntegers[value];
  }

  private scalar(first: string): Value | undefined {
    const literal =
      first === '"'
        ? this.readTo(endOfString(this.text, this.at))
        : this.match(first === "#" ? BOOLEAN : NUMBER_OR_DATE);
    return literal === undefined ? undefined : scalarValue(literal);
  }

  private atSmallLetter(): boolean {
    const code = this.text.charCodeAt(this.at);
    return code >= SMALL_A && code <= SMALL_Z;
  }

  private take(symbol: string): boolean {
    if (symbol.length === 1 ? this.text[this.at] !== symbol : !this.text.startsWith(symbol, this.at)) return false;
    this.advance(this.at + symbol.length);
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    return this.readTo(endOfMatch(pattern, this.text, this.at));
  }

  private readTo(end: number): string | undefined {
    if (end < 0) return undefined;
    const read = this.text.slice(this.at, end);
    this.advance(end);
    return read;
  }

  private advance(end: number): void {
    this.end = end;
    const code = this.text.charCodeAt(end);
    this.at = code > PERCENT && code <= SMALL_Z ? end : skipBlanksAndComments(this.text, end);
  }

  private spanFrom(start: number): Span {
    return { file: this.file, start, end: this.end };
  }
}
