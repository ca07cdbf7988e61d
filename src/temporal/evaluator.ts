import type { ExternalRule } from "../analysis/rules.js";
import type { TimeConversion, TimeSettings } from "../analysis/temporal/model.js";
import type { OriginRecorder } from "../connectors/index.js";
import type { DataPlace } from "../core/diagnostic.js";
import type { ExternalContext, Runner, TimeEvaluator } from "../exec/options.js";
import { stratumWrites } from "../plan/access.js";
import { addHelper, type Catalog } from "../plan/helpers.js";
import type { Plan, PlanStratum } from "../plan/plan.js";
import type { Database } from "../store/database.js";
import { Relation } from "../store/relation.js";
import { TimedShapeWatch } from "./chase.js";
import type { Context } from "./context.js";
import { History } from "./history.js";
import { arityWithout, listIntervals, type RowPlaces, stampRows } from "./stamps.js";
import { TimedStratum } from "./stratum.js";
import { Trace } from "./trace.js";

/** Evaluates the parts of a plan that involve time. */
export class TemporalEvaluator implements TimeEvaluator {
  private readonly history: History;
  private readonly timed: ReadonlySet<string>;
  private readonly catalog: Catalog;
  private readonly places: Map<string, DataPlace[]> = new Map();

  constructor(
    database: Database,
    settings: TimeSettings,
    private readonly plan: Plan,
    earlier?: History,
  ) {
    const written = plan.strata.flatMap((stratum) => (stratum.timed ? stratumWrites(stratum) : []));
    this.timed = new Set([...settings.timed, ...written]);
    this.catalog = { arities: new Map(), helpers: new Map(plan.helpers) };
    this.history = new History(database, settings, earlier);
  }

  /** Remembers where rows are read, to name the place of a bad interval. Undefined if no source has intervals. */
  recorder(next: OriginRecorder | undefined): OriginRecorder | undefined {
    if (this.history.settings.mappings.size === 0) return undefined;
    return (predicate, row, path, line) => {
      const places = this.places.get(predicate) ?? [];
      this.places.set(predicate, places);
      places[row] = { path, line };
      next?.(predicate, row, path, line);
    };
  }

  /** Makes the run remember why each fact holds when it does. */
  startTrace(): History {
    this.history.trace = new Trace(this.catalog.helpers);
    return this.history;
  }

  runnerFor(stratum: PlanStratum, engine: ExternalContext): Runner {
    const { history } = this;
    history.forgetDropped();
    const context: Context = {
      scope: engine.scope,
      monitor: engine.monitor,
      history,
      relation: (name) => history.timed(engine.scope.relation(name)),
      scratch: (role, arity, of) => history.scratch(new Relation(addHelper(this.catalog, role, arity, of), arity)),
      isTimed: (name) => this.timed.has(name),
    };
    return new TimedStratum(stratum, context, this.placeOf);
  }

  watchShapes(relations: readonly Relation[], { scope }: ExternalContext): TimedShapeWatch {
    const timed = relations.map((relation) => this.history.timed(relation));
    return new TimedShapeWatch(timed, scope.nulls);
  }

  convert({ reads: [from], writes: [to], payload }: ExternalRule): void {
    const { history } = this;
    const { database } = history;
    const conversion = payload as TimeConversion;
    const source = database.find(from);
    if (!source) return;
    if (conversion.kind === "parts") {
      listIntervals(history.timed(source), database.relation(to, source.arity + 4), history);
    } else {
      const target = database.relation(to, this.plan.arities.get(to) ?? arityWithout(conversion, source));
      stampRows(source, history.timed(target), conversion, history, this.placeOf);
    }
  }

  private readonly placeOf: RowPlaces = (predicate, row) => this.places.get(predicate)?.[row];
}
