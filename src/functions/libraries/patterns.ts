import type { Matcher } from "re2js";
import { counted } from "../../core/counts.js";
import { collectionOf, LIST, STRING } from "../../core/types.js";
import { listOf } from "../../core/value.js";
import type { Call } from "../call.js";
import { advance } from "../code-points.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { compiledPattern } from "../patterns.js";
import { checkTextLength } from "../results.js";

/** In a replacement: `$$`, or `$` and the number of a group. */
const REFERENCE = /\$(\$|\d)/;

function matcherFor(call: Call): Matcher {
  return compiledPattern(call.text(1), call.name).matcher(call.text(0));
}

function checkGroup(call: Call, matcher: Matcher, group: number, hint?: string): number {
  if (group >= 0 && group <= matcher.groupCount()) return group;
  return call.fail(`no group ${group}, since the pattern has ${counted(matcher.groupCount(), "group")},`, hint);
}

function wantedGroup(call: Call, matcher: Matcher): number {
  return call.has(2) ? checkGroup(call, matcher, call.whole(2)) : 0;
}

function forEachMatch(text: string, matcher: Matcher, visit: (start: number, end: number) => void): void {
  for (let from = 0; matcher.find(from); ) {
    const [start, end] = [matcher.start(), matcher.end()];
    visit(start, end);
    if (start === text.length) return;
    from = end > start ? end : advance(text, end, 1);
  }
}

function replaceAll(call: Call): string {
  const [text, matcher] = [call.text(0), matcherFor(call)];
  const pieces = call
    .text(2)
    .split(REFERENCE)
    .map((piece, at) =>
      at % 2 === 0 || piece === "$" ? piece : checkGroup(call, matcher, Number(piece), "write $$ for a dollar sign"),
    );
  let result = "";
  let lastEnd: number | undefined;
  forEachMatch(text, matcher, (start, end) => {
    // An empty match that touches the match before it is not replaced.
    if (end === lastEnd) return;
    result += text.slice(lastEnd, start);
    for (const piece of pieces) {
      result += typeof piece === "string" ? piece : (matcher.group(piece) ?? "");
      checkTextLength(result.length + text.length - end);
    }
    lastEnd = end;
  });
  return result + text.slice(lastEnd);
}

export const patterns: readonly FunctionDefinition[] = defineLibrary("strings", [
  {
    signature: "rlike(S,Pattern)",
    summary: "Whether a regular expression matches anywhere in `S`. The syntax is RE2's, and the time is linear.",
    example: ['rlike("IT60","^[A-Z]{2}\\d")', "#T"],
    readsText: 2,
    gives: "boolean",
    evaluate: (call) => {
      const text = call.text(0);
      return compiledPattern(call.text(1), call.name).test(text);
    },
  },
  {
    signature: "regexp_replace(S,Pattern,New)",
    summary: "`S` with `New` for every match. In `New`, `$1` to `$9` are groups, `$0` is the match and `$$` is `$`.",
    example: ['regexp_replace("Doe, Jo","(\\w+), (\\w+)","$2 $1")', '"Jo Doe"'],
    added: true,
    readsText: 3,
    gives: "string",
    evaluate: replaceAll,
  },
  {
    signature: "regexp_extract(S,Pattern[,Group])",
    summary: "The first match, or that group of it. A null if nothing matches.",
    example: ['regexp_extract("ref 24-117","(\\d+)-",1)', '"24"'],
    added: true,
    readsText: 2,
    gives: "string",
    givesNull: true,
    evaluate: (call) => {
      const matcher = matcherFor(call);
      const group = wantedGroup(call, matcher);
      return matcher.find() ? (matcher.group(group) ?? "") : undefined;
    },
  },
  {
    signature: "regexp_extract_all(S,Pattern[,Group])",
    summary: "The list of all matches, or of that group of each.",
    example: ['regexp_extract_all("ref 24-117","\\d+")', '["24","117"]'],
    added: true,
    readsText: 2,
    gives: () => collectionOf(LIST, STRING),
    evaluate: (call) => {
      const matcher = matcherFor(call);
      const group = wantedGroup(call, matcher);
      const found: string[] = [];
      forEachMatch(call.text(0), matcher, () => found.push(matcher.group(group) ?? ""));
      return listOf(found);
    },
  },
]);
