import type * as Re2 from "re2js";
import { EvaluationFault } from "./definition.js";
import { lazyModule } from "./lazy.js";
import { show } from "./results.js";

const CACHED_PATTERNS = 1000;

const re2 = lazyModule<typeof Re2>("re2js");
const compiled = new Map<string, Re2.RE2JS | EvaluationFault>();

/** Whether a regular expression matches anywhere in the text, in time linear in the text. */
export function matchesPattern(text: string, pattern: string): boolean {
  let expression = compiled.get(pattern);
  if (!expression) {
    if (compiled.size === CACHED_PATTERNS) compiled.clear();
    expression = compile(pattern);
    compiled.set(pattern, expression);
  }
  if (expression instanceof EvaluationFault) throw expression;
  return expression.test(text);
}

function compile(pattern: string): Re2.RE2JS | EvaluationFault {
  const { RE2JS, RE2JSException } = re2();
  try {
    return RE2JS.compile(pattern);
  } catch (cause) {
    if (!(cause instanceof RE2JSException)) throw cause;
    const reason = cause.message.replace("error parsing regexp: ", "");
    return new EvaluationFault(`${show(pattern)} is not a regular expression that rlike reads: ${reason}`);
  }
}
