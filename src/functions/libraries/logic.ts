import type { Call } from "../call.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { orderValues } from "../operators.js";

function countTrue(call: Call): number {
  return call.args.filter((_, at) => call.boolean(at)).length;
}

function between(includesLow: boolean, includesHigh: boolean): (call: Call) => boolean {
  return ({ args }) => {
    const toLow = orderValues(args[0], args[1]);
    const toHigh = orderValues(args[0], args[2]);
    return (includesLow ? toLow >= 0 : toLow > 0) && (includesHigh ? toHigh <= 0 : toHigh < 0);
  };
}

export const logic: readonly FunctionDefinition[] = defineLibrary("logic", [
  {
    signature: "if(Test,Then,Else)",
    summary: "`Then` if `Test` holds, otherwise `Else`. Only the one that is chosen is evaluated.",
    example: ['if(2 > 1,"up","down")', '"up"'],
    passesOn: [1],
    gives: ([, then, otherwise]) => then | otherwise,
    evaluate: (call) => call.args[call.boolean(0) ? 1 : 2],
  },
  {
    signature: "and(A,…)",
    summary: "Whether all hold.",
    example: ["and(#T,#T,#F)", "#F"],
    gives: "boolean",
    evaluate: (call) => countTrue(call) === call.args.length,
  },
  {
    signature: "or(A,…)",
    summary: "Whether at least one holds.",
    example: ["or(#F,#T)", "#T"],
    gives: "boolean",
    evaluate: (call) => countTrue(call) > 0,
  },
  {
    signature: "not(A)",
    summary: "The opposite of `A`.",
    example: ["not(#F)", "#T"],
    gives: "boolean",
    evaluate: (call) => !call.boolean(0),
  },
  {
    signature: "xor(A,B,…)",
    summary: "Whether an odd number hold.",
    example: ["xor(#T,#T)", "#F"],
    gives: "boolean",
    evaluate: (call) => countTrue(call) % 2 === 1,
  },
  {
    signature: "nand(A,B,…)",
    summary: "Whether at least one fails.",
    example: ["nand(#T,#F)", "#T"],
    gives: "boolean",
    evaluate: (call) => countTrue(call) < call.args.length,
  },
  {
    signature: "nor(A,B,…)",
    summary: "Whether none holds.",
    example: ["nor(#F,#F)", "#T"],
    gives: "boolean",
    evaluate: (call) => countTrue(call) === 0,
  },
  {
    signature: "xnor(A,B,…)",
    summary: "Whether an even number hold.",
    example: ["xnor(#T,#F)", "#F"],
    gives: "boolean",
    evaluate: (call) => countTrue(call) % 2 === 0,
  },
  {
    signature: "implies(A,B)",
    summary: "Whether `A` fails or `B` holds.",
    example: ["implies(#F,#F)", "#T"],
    gives: "boolean",
    evaluate: (call) => Number(call.boolean(0)) <= Number(call.boolean(1)),
  },
  {
    signature: "iff(A,B)",
    summary: "Whether both hold or both fail.",
    example: ["iff(#F,#F)", "#T"],
    gives: "boolean",
    evaluate: (call) => call.boolean(0) === call.boolean(1),
  },
  {
    signature: "between(X,Low,High)",
    summary: "`Low < X && X < High`",
    example: ["between(1,1,3)", "#F"],
    mixesNumbers: true,
    gives: "boolean",
    evaluate: between(false, false),
  },
  {
    signature: "_between(X,Low,High)",
    summary: "`Low <= X && X < High`",
    example: ["_between(1,1,3)", "#T"],
    mixesNumbers: true,
    gives: "boolean",
    evaluate: between(true, false),
  },
  {
    signature: "between_(X,Low,High)",
    summary: "`Low < X && X <= High`",
    example: ["between_(3,1,3)", "#T"],
    mixesNumbers: true,
    gives: "boolean",
    evaluate: between(false, true),
  },
  {
    signature: "_between_(X,Low,High)",
    summary: "`Low <= X && X <= High`",
    example: ["_between_(2,2,2)", "#T"],
    mixesNumbers: true,
    gives: "boolean",
    evaluate: between(true, true),
  },
]);
