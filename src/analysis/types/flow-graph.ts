import type { Span } from "../../core/source.js";

/** A position, a variable or an expression, and the origins of its values. A list or set stands for its elements. */
export interface Place<Origin> {
  readonly origins: Set<Origin>;
  readonly flowsTo: Place<Origin>[];
}

/** Places whose values a rule brings together: in a join or an atom, in a comparison, or in arithmetic. */
export interface Meeting<Origin> {
  readonly kind: "match" | "comparison" | "arithmetic";
  readonly sides: readonly Place<Origin>[];
  readonly span: Span;
  /** Whether the rule asks which value is the greater. */
  readonly orders?: boolean;
}

/** The places of a program, the ways that values flow between them, and where they meet. */
export class FlowGraph<Origin> {
  readonly meetings: Meeting<Origin>[] = [];
  private readonly places: Place<Origin>[] = [];
  private readonly positions: Map<string, Place<Origin>[]> = new Map();

  place(origin?: Origin): Place<Origin> {
    const place = { origins: new Set(origin ? [origin] : []), flowsTo: [] };
    this.places.push(place);
    return place;
  }

  /** A place that has the values of all these. */
  union(sources: readonly Place<Origin>[]): Place<Origin> {
    const place = this.place();
    for (const source of sources) source.flowsTo.push(place);
    return place;
  }

  position(predicate: string, at: number): Place<Origin> {
    const places = this.positions.get(predicate) ?? [];
    this.positions.set(predicate, places);
    places[at] ??= this.place();
    return places[at];
  }

  spread(): void {
    const arrivals = this.places.flatMap((place) => [...place.origins].map((origin) => ({ place, origin })));
    for (let arrival = arrivals.pop(); arrival; arrival = arrivals.pop()) {
      const { origin } = arrival;
      for (const place of arrival.place.flowsTo) {
        if (place.origins.has(origin)) continue;
        place.origins.add(origin);
        arrivals.push({ place, origin });
      }
    }
  }
}
