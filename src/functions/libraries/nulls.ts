import { mayBe, NULL, restricted, unionOf } from "../../core/types.js";
import { isNull } from "../../core/value.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";

export const nulls: readonly FunctionDefinition[] = defineLibrary("nullManagement", [
  {
    signature: "is_null(X)",
    summary: "Whether `X` is a labelled null.",
    example: ["is_null(0)", "#F"],
    seesNulls: true,
    gives: "boolean",
    evaluate: ({ args }) => isNull(args[0]),
  },
  {
    signature: "is_not_null(X)",
    summary: "Whether `X` is anything but a labelled null.",
    example: ['is_not_null("")', "#T"],
    seesNulls: true,
    gives: "boolean",
    evaluate: ({ args }) => !isNull(args[0]),
  },
  {
    signature: "nullManagement:coalesce(X,…)",
    summary: "The first value that is no null, or the last one if all are.",
    example: ["nullManagement:coalesce(4,0)", "4"],
    seesNulls: true,
    passesOn: [0],
    gives: (args) => restricted(unionOf(args), ~NULL) | (args[args.length - 1] & NULL),
    evaluate: ({ args }) => args.find((value) => !isNull(value)) ?? args[args.length - 1],
  },
  {
    signature: "nullManagement:ifnull(X,IfNull[,Else])",
    summary: "`IfNull` if `X` is a null, otherwise `Else`, which is `X` if left out.",
    example: ['nullManagement:ifnull(4,"unknown","known")', '"known"'],
    seesNulls: true,
    gives: ([type, ifNull, otherwise = restricted(type, ~NULL)]) =>
      mayBe(type, NULL) ? ifNull | otherwise : otherwise,
    evaluate: ({ args }) => (isNull(args[0]) ? args[1] : (args[2] ?? args[0])),
  },
]);
