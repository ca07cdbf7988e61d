import type * as Re2 from "re2js";
import { EvaluationFault } from "./definition.js";
import { lazyModule } from "./lazy.js";
import { show } from "./results.js";

const CACHED_PATTERNS = 1000;

const re2 = lazyModule<typeof Re2>("re2js");
const compiled = new Map<string, Re2.RE2JS | string>();

/** A regular expression that matches in time linear in the text. `user` is the function, for the message. */
export function compiledPattern(pattern: string, user: string): Re2.RE2JS {
  let expression = compiled.get(pattern);
  if (!expression) {
    if (compiled.size === CACHED_PATTERNS) compiled.clear();
    expression = compile(pattern);
    compiled.set(pattern, expression);
  }
  if (typeof expression !== "string") return expression;
  throw new EvaluationFault(`${show(pattern)} is not a regular expression that ${user} reads: ${expression}`);
}

/** The expression, or what is wrong with it. */
function compile(pattern: string): Re2.RE2JS | string {
  const { RE2JS, RE2JSException } = re2();
  try {
    return RE2JS.compile(pattern);
  } catch (cause) {
    if (!(cause instanceof RE2JSException)) throw cause;
    return cause.message.replace("error parsing regexp: ", "");
  }
}
