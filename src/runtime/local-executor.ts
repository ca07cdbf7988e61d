import { positiveAtoms } from "../analysis/formulas.js";
import type { Value } from "../core/value.js";
import type { Engine } from "../exec/engine.js";
import type { Statistics } from "../exec/options.js";
import { Origins } from "../explain/origins.js";
import type { Goals } from "../plan/build.js";
import type { Compiled } from "./compile.js";
import { engineFor, type Limits } from "./evaluate.js";
import type { Host } from "./host.js";
import { type Inputs, type Loaded, load } from "./load.js";
import type { Executor, Finished } from "./phases.js";
import { checkingConstraints, type ViolationOptions } from "./violations.js";
import { collectOutputs, countFacts, type OutputOptions, type Outputs, outputNames } from "./write.js";

export interface LocalOptions extends Inputs, Limits, OutputOptions, ViolationOptions {
  /** Only the facts that hold at this moment are collected. */
  readonly moment?: Value;
}

/** Runs a program on this machine, with or without time. */
export class LocalExecutor implements Executor {
  protected engine!: Engine;
  private loaded!: Loaded;

  constructor(
    protected readonly compiled: Compiled,
    protected readonly options: LocalOptions,
    protected readonly host: Host,
  ) {}

  load(): Promise<number> {
    const { program } = this.compiled;
    const wanted = outputNames(program, this.options.only);
    if (!this.options.locatesViolations || program.constraints.length === 0) return this.loadFor({ wanted });
    // A fact's row is found by its place in its relation, which must therefore stay.
    const matched = program.constraints.flatMap(({ rule }) =>
      positiveAtoms(program.rules[rule]).map(({ predicate }) => predicate),
    );
    const derived = new Set(program.strata.flatMap(({ predicates }) => predicates));
    return this.loadFor({ wanted: [...wanted, ...matched.filter((name) => !derived.has(name))] }, new Origins(program));
  }

  async evaluate(): Promise<Statistics> {
    this.engine = await engineFor(this.loaded, this.options, this.host);
    const { plan, database, origins } = this.loaded;
    const matches = { database, origins, maxViolations: this.options.maxViolations };
    const statistics = await checkingConstraints(
      this.compiled.program,
      () => this.engine.run(),
      () => matches,
      this.host.warn,
    );
    // The engine has no figures for a rule that never had input.
    const planned = plan.strata.flatMap(({ rules }) =>
      rules.map(({ origin }) => ({ rule: origin, milliseconds: 0, facts: 0 })),
    );
    return { ...statistics, rules: [...statistics.rules, ...planned] };
  }

  async collect(): Promise<Outputs> {
    const { database, sources } = this.loaded;
    const { only, moment } = this.options;
    return collectOutputs(this.compiled.program, database, only, moment, sources.threading);
  }

  async finish(outputs: Outputs): Promise<Finished> {
    return { outputs, facts: countFacts([...outputs.printed, ...outputs.bound]) };
  }

  protected async loadFor(goals: Goals, origins?: Origins): Promise<number> {
    this.loaded = await load(this.compiled, goals, this.options, this.host, origins);
    const { database } = this.loaded;
    return database.names().reduce((sum, name) => sum + database.count(name), 0);
  }
}
