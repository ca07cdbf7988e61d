import type { PremiseFinder } from "./premise-finder.js";

/** How much an explanation shows. The default is every step as it was derived, which the stored formats hold. */
export interface View {
  /** How many rules deep to look for why a fact does not hold. */
  readonly levels?: number;
  /** A total with more contributions shows only so many of the greatest. */
  readonly maxContributions?: number;
  /** A total that converged is explained by its final contributions, and not by all the values that led up to them. */
  readonly showsFinalValues?: boolean;
  /** A total names all the rules that contribute to it. */
  readonly namesEveryRule?: boolean;
  /** For the facts of SQL bodies. */
  readonly findJoinedRows?: PremiseFinder;
}

/** For the tree and the page, which people read. */
export const ABRIDGED: View = { maxContributions: 20, showsFinalValues: true, namesEveryRule: true };
