import { describe, test } from "vitest";
import { expectExample, onDuckDb, testRandomPrograms } from "./differential.js";
import { PROGRAMS } from "./programs.js";

test.each(Object.entries(PROGRAMS))("%s", (_, example) => expectExample(onDuckDb, example));

describe("random programs give the local answers", () => testRandomPrograms(onDuckDb, 12));
