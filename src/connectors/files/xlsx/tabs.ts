// Which tab of a workbook a binding means.

import { ExitCode, failure, VadalogError } from "../../../core/diagnostic.js";
import { nearestName } from "../../../core/nearest.js";
import { columnNamed } from "../../column-match.js";
import type { Location } from "../../connector.js";
import { optionOf } from "../../options.js";
import { listed, shown } from "../../wording.js";
import type { Tab } from "./workbook.js";

/** The tab that the option names or numbers from 1, or else the first that has cells. -1 if there is no such tab. */
export function tabIndex(tabs: readonly Tab[], location: Location): number {
  const wanted = optionOf(location, "sheet");
  if (wanted === undefined) return tabs.findIndex(({ part }) => part !== undefined);
  const named = columnNamed(namesOf(tabs), wanted);
  return named < 0 && /^[1-9]\d*$/.test(wanted) && Number(wanted) <= tabs.length ? Number(wanted) - 1 : named;
}

/** The sheet that a binding reads. It throws if there is none. */
export function chosenSheet(tabs: readonly Tab[], label: string, location: Location): Required<Tab> {
  const tab: Tab | undefined = tabs[tabIndex(tabs, location)];
  if (tab?.part !== undefined) return { ...tab, part: tab.part };
  const wanted = optionOf(location, "sheet") ?? "";
  const names = namesOf(tabs.filter(({ part }) => part !== undefined));
  const nearest = tab ? undefined : nearestName(wanted, names);
  const message = tab
    ? `${shown(tab.name)} in ${label} is a chart, and has no cells`
    : `${label} has no sheet ${shown(wanted)}`;
  throw failure(ExitCode.data, "missing-sheet", message, {
    span: location.span,
    hint: `${nearest === undefined ? "" : `did you mean ${shown(nearest)}? `}its sheets are ${listed(names)}`,
  });
}

/** For a binding that names no sheet, how to pick another. Undefined if it names one, or there is no other. */
export function otherSheetsNote(tabs: readonly Tab[], location: Location): string | undefined {
  const [first, ...others] = namesOf(tabs.filter(({ part }) => part !== undefined));
  if (others.length === 0 || optionOf(location, "sheet") !== undefined) return undefined;
  return `this is the sheet ${shown(first)}; the option sheet= picks another: ${listed(others)}`;
}

/** A failure on the first sheet may only mean that the table is on another. */
export function withOtherSheets(cause: unknown, note: string | undefined): unknown {
  if (!(cause instanceof VadalogError) || note === undefined) return cause;
  return new VadalogError(
    cause.exitCode,
    cause.diagnostics.map((diagnostic) => ({ ...diagnostic, notes: [note] })),
  );
}

function namesOf(tabs: readonly Tab[]): string[] {
  return tabs.map(({ name }) => name);
}
