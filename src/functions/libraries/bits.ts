import type { Call } from "../call.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";

const BITS = 64n;

function shiftLeft(call: Call): bigint {
  const [x, count] = [call.integer(0), call.integer(1)];
  if (x < 0n || count < 0n) call.refuse(x < 0n ? 0 : 1, "an integer of 0 or more");
  return call.integerResult(x << (count < BITS ? count : BITS));
}

function shiftRight(call: Call): bigint {
  const [x, count] = [call.integer(0), call.integer(1)];
  return count < 0n || count >= BITS ? 0n : x >> count;
}

export const bits: readonly FunctionDefinition[] = defineLibrary("math", [
  {
    signature: "bit_and(X,Y)",
    summary: "The bits that both integers have, in two's complement.",
    example: ["bit_and(12,10)", "8"],
    added: true,
    gives: "int",
    evaluate: (call) => call.integer(0) & call.integer(1),
  },
  {
    signature: "bit_or(X,Y)",
    summary: "The bits that either has.",
    example: ["bit_or(12,10)", "14"],
    added: true,
    gives: "int",
    evaluate: (call) => call.integer(0) | call.integer(1),
  },
  {
    signature: "bit_xor(X,Y)",
    summary: "The bits that just one has.",
    example: ["bit_xor(12,10)", "6"],
    added: true,
    gives: "int",
    evaluate: (call) => call.integer(0) ^ call.integer(1),
  },
  {
    signature: "shift_left(X,N)",
    summary: "`X` times 2 to the power `N`. Neither may be negative.",
    example: ["shift_left(3,4)", "48"],
    added: true,
    gives: "int",
    evaluate: shiftLeft,
  },
  {
    signature: "shift_right(X,N)",
    summary: "`X` over 2 to the power `N`, rounded down. It is 0 unless `N` is from 0 to 63.",
    example: ["shift_right(-7,1)", "-4"],
    added: true,
    gives: "int",
    evaluate: shiftRight,
  },
]);
