// The statements that bring a stage up to date by deleting and rederiving. Unlike the textbook method, they spare a
// fact that still follows from older ones, so that a deletion does not spread through facts that would all come back.
import type { AtomLiteral } from "../analysis/rules.js";
import type { DrivenRule } from "../ir/operators.js";
import type { Statement, StratumAction, UpdateAction } from "../ir/statements.js";
import { plainStratum, ruleReads } from "../plan/access.js";
import { headOf } from "../plan/maintenance.js";
import type { PlanRule, PlanStratum } from "../plan/plan.js";
import { boundBy, distinct, isAtom, isPositive, positive, variable } from "../plan/terms.js";

/** The rows of an input that an update has added or removed, and those of a target that are suspected or lost. */
export type RowSet = "added" | "removed" | "suspects" | "lost";

export interface UpdatePlan {
  /** Finds the facts that no longer follow. It changes no relation for good, so the update can still be given up. */
  readonly detection: readonly Statement<UpdateAction>[];
  readonly repair: readonly Statement<UpdateAction>[];
}

export function nameOfRows(set: RowSet, relation: string): string {
  return `${set}#${relation}`;
}

/** Each rule has one effect. `targets` are the relations that the stage writes. */
export function lowerUpdate(rules: readonly PlanRule[], targets: ReadonlySet<string>): UpdatePlan {
  const isRecursive = rules.flatMap(ruleReads).some((name) => targets.has(name));
  const deriving = rules.filter(headOf);
  const isInput = ({ predicate }: AtomLiteral): boolean => !targets.has(predicate);
  const lostBy = (atom: AtomLiteral): string => nameOfRows(atom.kind === "not" ? "added" : "removed", atom.predicate);
  const gainedBy = (atom: AtomLiteral): string =>
    isInput(atom) ? nameOfRows(atom.kind === "not" ? "removed" : "added", atom.predicate) : atom.predicate;

  // A negation may have changed as well, so these rules overlook them all. A needless suspect is only checked.
  const byChange = deriving.flatMap((rule) =>
    atomsOf(rule)
      .filter(isInput)
      .map((atom) => {
        const body = rule.body.filter(({ kind }) => kind !== "not");
        return drivenBy({ ...rule, body }, atom, lostBy(atom), "suspect");
      }),
  );
  const byLoss = deriving.flatMap((rule) =>
    atomsOf(rule)
      .filter((atom) => !isInput(atom))
      .map((atom) => drivenBy(rule, atom, nameOfRows("lost", atom.predicate), "suspect")),
  );
  // A match that has lost two of its premises is found only if the other is put back for the while.
  const restored = distinct(
    deriving.flatMap((rule) => {
      const inputs = atomsOf(rule).filter(isInput);
      return inputs.length > 1 ? inputs.filter(isPositive).map(({ predicate }) => predicate) : [];
    }),
  );
  const support = fixpoint(deriving.map(supporting));
  const derive = fixpoint(
    rules.flatMap((rule) => atomsOf(rule).map((atom) => drivenBy(rule, atom, gainedBy(atom), "derive"))),
  );
  const rescue: Statement<UpdateAction> = {
    kind: "loop",
    body: [{ kind: "exit", unless: { kind: "suspectLost" } }, support, { kind: "exit", unless: { kind: "rescue" } }],
  };
  return {
    detection: [
      { kind: "restore", relations: restored },
      fixpoint(byChange),
      { kind: "withdraw", relations: restored },
      {
        kind: "loop",
        body: [
          { kind: "exit", unless: { kind: "dateSuspects" } },
          support,
          { kind: "exit", unless: { kind: "lose" } },
          fixpoint(byLoss),
        ],
      },
      // Outside a recursion, the age of a fact played no part in its loss.
      ...(isRecursive ? [rescue] : []),
    ],
    repair: [
      { kind: "remove", unseenBy: derive.stratum },
      ...(isRecursive ? ([{ kind: "suspectLost" }, support, { kind: "reinsert" }] as const) : []),
      derive,
    ],
  };
}

function fixpoint(rules: readonly DrivenRule[]): StratumAction & { readonly stratum: PlanStratum } {
  return { kind: "fixpoint", stratum: plainStratum(rules) };
}

function atomsOf({ body }: PlanRule): AtomLiteral[] {
  return body.filter(isAtom);
}

/** The matches that some rows of `atom` have a part in. A negated atom is joined with the rows as if it were not. */
function drivenBy(rule: PlanRule, atom: AtomLiteral, rows: string, purpose: DrivenRule["purpose"]): DrivenRule {
  if (atom.kind === "atom") return { ...rule, driver: atom, rows, purpose };
  // A variable of the negation alone must stay free there.
  const shared = boundBy(rule.body);
  const terms = atom.terms.map((term) =>
    term.kind === "variable" && !shared.has(term.name) ? variable(`${term.name}#changed`) : term,
  );
  return { ...rule, driver: positive({ predicate: atom.predicate, terms }), rows, purpose };
}

function supporting(rule: PlanRule): DrivenRule {
  const driver = positive(headOf(rule) as NonNullable<ReturnType<typeof headOf>>);
  return { ...rule, driver, rows: nameOfRows("suspects", driver.predicate), purpose: "support" };
}
