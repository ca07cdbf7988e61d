import type { Value } from "../core/value.js";
import { Call } from "./call.js";
import type { FunctionDefinition } from "./definition.js";

interface Entry extends Omit<FunctionDefinition, "name" | "library" | "minArgs" | "maxArgs" | "evaluate"> {
  /** Gives the name and the number of arguments too: `[,To]` is optional and `…` stands for any more. */
  readonly signature: string;

  readonly evaluate: (call: Call) => Value | undefined;
}

export function defineLibrary(library: string, entries: readonly Entry[]): readonly FunctionDefinition[] {
  return entries.map((entry) => {
    const [name, parameters] = entry.signature.split("(");
    return {
      ...entry,
      name,
      library,
      minArgs: countNames(parameters.replace(/\[.*\]/, "")),
      maxArgs: parameters.includes("…") ? Infinity : countNames(parameters),
      evaluate: (args, context, innerNull) => entry.evaluate(new Call(name, args, context, innerNull)),
    };
  });
}

function countNames(parameters: string): number {
  return parameters.match(/\w+/g)?.length ?? 0;
}
