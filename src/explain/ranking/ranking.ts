import { headAtoms } from "../../analysis/formulas.js";
import type { Stratum } from "../../analysis/program.js";
import type { Rule } from "../../analysis/rules.js";
import { TIME_FEATURE } from "../../analysis/temporal/model.js";
import { append } from "../../core/lists.js";
import { distinct, isPositive } from "../../plan/terms.js";
import { Layers } from "./layers.js";
import { type FinishedRun, RankedStage } from "./ranked-stage.js";
import { stageOf } from "./stage.js";

export type { FinishedRun };

/** The least depth of every fact. A stratum is ranked when a question first needs it. */
export class Ranking {
  private readonly strata: Map<string, Stratum> = new Map();
  private readonly positions: ReadonlyMap<Stratum, number>;
  private readonly rulesByHead: Map<string, Rule[]> = new Map();
  private readonly stages: Map<Stratum, RankedStage> = new Map();
  private readonly owners: Map<Layers, RankedStage> = new Map();
  private readonly inputs: Map<string, Layers> = new Map();

  constructor(readonly run: FinishedRun) {
    this.positions = new Map(run.program.strata.map((stratum, at) => [stratum, at]));
    for (const rule of run.program.rules) {
      for (const name of distinct(headAtoms(rule).map((atom) => atom.predicate))) append(this.rulesByHead, name, rule);
    }
    // Facts over time are explained from their trace, so here they count as given.
    for (const stratum of run.program.strata.filter(({ timed }) => !timed)) {
      // What a parametric query reads is as given as any other row of a table.
      const onlyReads = stratum.externals.every(({ feature }) => feature === "query" || feature === TIME_FEATURE);
      const merges = stratum.rules.some((id) => run.program.rules[id].head.kind === "equality");
      for (const name of stratum.predicates) {
        if (merges || !onlyReads || this.rulesByHead.has(name)) this.strata.set(name, stratum);
      }
    }
  }

  rulesFor(predicate: string): readonly Rule[] {
    return this.rulesByHead.get(predicate) ?? [];
  }

  /** Undefined for a predicate that has only given facts. */
  stageFor(predicate: string): RankedStage | undefined {
    const stratum = this.strata.get(predicate);
    return stratum && this.ranked(stratum);
  }

  ownerOf(layers: Layers): RankedStage | undefined {
    return this.owners.get(layers);
  }

  layersOf(predicate: string): Layers {
    return this.stageFor(predicate)?.layersOf(predicate) ?? this.inputLayers(predicate);
  }

  settledLayersOf(predicate: string): Layers {
    return this.stageFor(predicate)?.settledLayersOf(predicate) ?? this.inputLayers(predicate);
  }

  ranked(stratum: Stratum): RankedStage {
    const known = this.stages.get(stratum);
    if (known) return known;
    // Earlier strata first, in a loop: a chain of thousands must not become a chain of calls.
    const needed = new Set([stratum]);
    for (const one of needed) {
      const atoms = this.rulesOf(one).flatMap(({ body }) => body.filter(isPositive));
      for (const name of [...atoms.map((atom) => atom.predicate), ...one.externals.flatMap(({ reads }) => reads)]) {
        const earlier = this.strata.get(name);
        if (earlier && !this.stages.has(earlier)) needed.add(earlier);
      }
    }
    const positionOf = (one: Stratum): number => this.positions.get(one) as number;
    for (const one of [...needed].sort((a, b) => positionOf(a) - positionOf(b))) {
      const stage = this.rank(one);
      this.stages.set(one, stage);
      for (const layers of stage.layers) this.owners.set(layers, stage);
    }
    return this.stages.get(stratum) as RankedStage;
  }

  private rank(whole: Stratum): RankedStage {
    const { program, origins } = this.run;
    const predicates = whole.predicates.filter((name) => this.strata.has(name));
    const externals = whole.externals.filter(({ writes }) => writes.some((name) => this.strata.has(name)));
    const filled = [
      ...predicates.filter((name) => origins.givenRows(name)),
      ...externals.flatMap(({ writes }) => writes),
    ];
    const stratum = { ...whole, predicates, externals };
    return new RankedStage(stageOf(program, stratum, this.rulesOf(whole), new Set(filled), origins.guards), this);
  }

  /** A rule with several heads runs in the earliest of their strata, and is replayed in each. */
  private rulesOf(stratum: Stratum): Rule[] {
    const own = stratum.rules.map((id) => this.run.program.rules[id]);
    const rules = distinct([...own, ...stratum.predicates.flatMap((name) => this.rulesFor(name))]);
    return rules.sort((a, b) => a.id - b.id);
  }

  private inputLayers(predicate: string): Layers {
    let layers = this.inputs.get(predicate);
    if (!layers) {
      layers = new Layers(this.run.scope.relation(predicate));
      layers.close(0);
      this.inputs.set(predicate, layers);
    }
    return layers;
  }
}
