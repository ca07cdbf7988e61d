import type { ExternalRule } from "../analysis/rules.js";
import type { GroundFact } from "../exec/faults.js";

/** Names the facts, of the predicates that an external rule reads, from which it got one of its own. */
export type PremiseFinder = (rule: ExternalRule, fact: GroundFact) => readonly GroundFact[] | undefined;
