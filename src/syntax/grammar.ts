import { grammar as compile, type Grammar } from "ohm-js";
import source from "./vadalog.ohm?raw";

/** The build replaces this module with the grammar's prebuilt recipe; see build.config.js. */
export const grammar: Grammar = compile(source);
