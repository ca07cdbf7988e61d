import { readFileSync } from "node:fs";
import { grammar as compile, type Grammar } from "ohm-js";

/** The build replaces this module with the grammar's prebuilt recipe; see build.config.js. */
export const grammar: Grammar = compile(readFileSync(new URL("./vadalog.ohm", import.meta.url), "utf8"));
