import { nearestName } from "../../core/nearest.js";
import type { PredicateInfo } from "../../index.js";
import { usageError } from "../options.js";
import { writeStdout } from "../streams.js";
import { type Entry, EntryReader } from "./input.js";
import type { RuleBase } from "./rule-base.js";
import { parseStatements } from "./statements.js";

export interface CommandContext {
  readonly rules: RuleBase;
  readonly signal: AbortSignal;
  readonly quit: () => void;
}

interface Command {
  /** What must follow the name, if anything. */
  readonly takes?: string;
  readonly summary: string;
  readonly run: (argument: Entry, context: CommandContext) => Promise<void>;
}

export const COMMANDS: ReadonlyMap<string, Command> = new Map<string, Command>([
  [":retract", { takes: "STATEMENT", summary: "take back a fact, or a rule that was typed", run: retract }],
  [
    ":load",
    {
      takes: "FILE",
      summary: "add a program file, or read it again",
      run: ({ text }, { rules, signal }) => rules.load([{ file: text.replace(/^"(.*)"\.?$/, "$1") }], signal),
    },
  ],
  [
    ":explain",
    {
      takes: "FACT",
      summary: "show why a fact holds, or why it does not",
      run: async ({ text }, { rules, signal }) =>
        writeStdout((await (await rules.open(signal)).explain(text, { signal })).text),
    },
  ],
  [
    ":list",
    {
      summary: "show the predicates and their rules",
      run: (_, { rules }) => writeStdout(rules.predicates.map(listing).join("")),
    },
  ],
  [":help", { summary: "show this help", run: () => writeStdout(help()) }],
  [":quit", { summary: "leave, as Ctrl-D does", run: async (_, { quit }) => quit() }],
]);

export async function runCommand(entry: Entry, context: CommandContext): Promise<void> {
  const [start, name] = /^(\S+)\s*/.exec(entry.text) as RegExpExecArray;
  const command = COMMANDS.get(name);
  if (!command) {
    const nearest = nearestName(name, COMMANDS.keys());
    throw usageError(`there is no command ${name}`, nearest ? `did you mean ${nearest}?` : ":help lists the commands");
  }
  const text = entry.text.slice(start.length).trim();
  if (command.takes && text === "") throw usageError(`${name} needs an argument`, `write ${name} ${command.takes}`);
  await command.run({ ...entry, text, indent: entry.indent + start.length }, context);
}

async function retract(argument: Entry, { rules, signal }: CommandContext): Promise<void> {
  const reader = new EntryReader();
  const entries = [
    ...reader.read(argument.text),
    ...reader.finish().map((last) => ({ ...last, text: `${last.text}.` })),
  ];
  for (const entry of entries) {
    const placed = { ...entry, line: argument.line, indent: argument.indent + entry.indent };
    for (const statement of await parseStatements(placed)) await rules.retract(statement, signal);
  }
}

function listing({ name, columns, rules }: PredicateInfo): string {
  const typed = columns?.map((column) => (column.type === "any" ? column.name : `${column.name}: ${column.type}`));
  return [`% ${name}${typed?.length ? `(${typed.join(", ")})` : ""}`, ...rules].map((line) => `${line}\n`).join("");
}

function help(): string {
  const rows = [
    ["edge(1,2).", "add a fact, a rule or an annotation; it may take several lines"],
    ["?- path(1,X).", "ask for the facts that match an atom, or the matches of a rule body"],
    ...[...COMMANDS].map(([name, { takes = "", summary }]) => [`${name} ${takes}`, summary]),
    ["Tab", "complete a command, a predicate or a file name"],
    ["Ctrl-C", "stop the query or drop the entry, and keep the facts"],
  ];
  const width = Math.max(...rows.map(([typed]) => typed.length));
  return rows.map(([typed, summary]) => `${typed.padEnd(width)}  ${summary}\n`).join("");
}
