import { formatSuffix } from "../analysis/temporal/ends.js";
import type { Contradiction } from "../exec/faults.js";
import { positive } from "../plan/terms.js";
import { deriveContradiction } from "./contradiction.js";
import { Derivations } from "./derivations.js";
import type { Explanation } from "./explanation.js";
import { factsFitting } from "./fitting.js";
import { graphPremises } from "./graph-premises.js";
import type { Pattern } from "./pattern.js";
import type { PremiseFinder } from "./premise-finder.js";
import { type FinishedRun, Ranking } from "./ranking/ranking.js";
import { Reasons } from "./reasons.js";
import { TimedAnswers } from "./time/timed-answers.js";
import type { View } from "./view.js";
import { WhyNot } from "./why-not.js";
import { Wording, type WordingOptions } from "./wording.js";

export type { Explanation, Step } from "./explanation.js";
export { sentenceOf } from "./formats/sentences.js";
export { treeText } from "./formats/tree.js";
export { Origins } from "./origins.js";
export { parsePattern } from "./pattern.js";
export { ABRIDGED } from "./view.js";

export interface ExplainerOptions extends WordingOptions {
  /** Without it, a graph function's fact gets its edges, and any other external names the predicates that it read. */
  readonly findPremises?: PremiseFinder;
}

/** Answers questions about one state of a database. After the facts have changed, make a new one. */
export class Explainer {
  private readonly ranking: Ranking;
  private readonly wording: Wording;

  constructor(
    private readonly run: FinishedRun,
    private readonly options: ExplainerOptions = {},
  ) {
    this.ranking = new Ranking(run);
    this.wording = new Wording(run.program, run.scope.dictionary, options);
  }

  /** A derivation of least depth for each fact that fits the pattern, or else why there is none. */
  explain(pattern: Pattern, view: View = {}): Explanation {
    const derivations = this.startDerivations(view);
    const facts = factsFitting(pattern, this.run.scope);
    const question = this.wording.literal("note", positive(pattern), () => undefined).fact;
    const { timed, steps } = derivations;
    const whyNot: WhyNot = new WhyNot(this.ranking, derivations, view.levels, (atom) =>
      timed ? new TimedAnswers(atom, undefined, this.run, derivations, timed, whyNot).attempts(this.run.scope) : [],
    );
    if (timed?.isTimed(pattern.predicate)) {
      const answers = new TimedAnswers(pattern, pattern.during, this.run, derivations, timed, whyNot);
      const roots = answers.holding(facts);
      const holds = roots.length > 0;
      const when = pattern.during ? formatSuffix(pattern.during) : "";
      return { question: question + when, holds, roots: holds ? roots : [answers.missing(facts)], steps };
    }
    const holds = facts.length > 0;
    const roots = holds ? facts.map((ids) => derivations.derive(pattern.predicate, ids)) : [whyNot.explain(pattern)];
    return { question, holds, roots, steps };
  }

  /** How the run came to the violated constraint or the clash of constants that stopped it. */
  explainContradiction(contradiction: Contradiction, view: View = {}): Explanation {
    const derivations = this.startDerivations(view);
    const root = deriveContradiction(contradiction, this.ranking, derivations);
    return { question: "#F", holds: true, roots: [root], steps: derivations.steps };
  }

  /** Why a run that ended violated no constraint. */
  explainConsistency(view: View = {}): Explanation {
    const derivations = this.startDerivations(view);
    const root = new WhyNot(this.ranking, derivations, view.levels).explainConsistency();
    return { question: "#F", holds: false, roots: [root], steps: derivations.steps };
  }

  /** For a caller that explains many facts into one graph. */
  startDerivations(view: View = {}): Derivations {
    const { ranking, wording } = this;
    return new Derivations(
      ranking,
      new Reasons(ranking, wording, this.options.findPremises ?? graphPremises(this.run.scope), view),
      wording,
    );
  }
}
