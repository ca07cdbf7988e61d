import type { Report, Step } from "../../explain/explanation.js";
import { NestedJson } from "../../explain/formats/nested-json.js";
import { reportHeading } from "../../explain/formats/remarks.js";
import { Narrator } from "../../explain/formats/sentences.js";
import type { Writer } from "../../explain/llm/writer.js";
import { printable } from "../../output/printable.js";
import type { Subjects } from "./subjects.js";
import type { TextTable } from "./text-tables.js";

const COLUMNS: readonly string[] = ["Fact", "JsonExplanation", "TextualExplanation"];
const JSON_COLUMN = 1;
const REPORT_COLUMN = "ModelWrittenReport";

/** The explanations of one `@explain`, as commented facts or as rows. */
export class ExplanationTable {
  private readonly narrator: Narrator;
  private readonly reports: Map<number, Report> = new Map();

  private constructor(
    private readonly steps: readonly Step[],
    private readonly columnNames: readonly string[],
  ) {
    this.narrator = new Narrator(steps);
  }

  /** With a writer the rows have a fourth column, whether or not it answers. */
  static async of({ steps, roots }: Subjects, writer: Writer | undefined): Promise<ExplanationTable> {
    const explanations = new ExplanationTable(steps, writer ? [...COLUMNS, REPORT_COLUMN] : COLUMNS);
    for (const root of writer ? [...roots.values()].flat() : []) {
      const report = steps[root].kind === "derived" && (await writer?.report(() => explanations.narrator.tell(root)));
      if (report) explanations.reports.set(root, report);
    }
    return explanations;
  }

  *commentedFacts(roots: readonly number[]): Generator<string> {
    for (const root of roots) {
      yield `${this.steps[root].fact}.\n${comment(this.narrator.tell(root))}`;
      if (this.reports.has(root)) yield comment(this.reportOn(root));
    }
  }

  table(roots: readonly number[]): TextTable {
    const json = new NestedJson(this.steps);
    const jsonForCsv = new NestedJson(this.steps, { quote: '""' });
    json.checkSize(roots);
    const columns: readonly ((root: number) => string)[] = [
      (root) => this.steps[root].fact,
      (root) => json.of(root),
      (root) => this.narrator.tell(root),
      (root) => this.reportOn(root),
    ];
    return {
      columnNames: this.columnNames,
      count: roots.length,
      cell: (row, column) => columns[column](roots[row]),
      doublyQuotedJson: (row, column) => (column === JSON_COLUMN ? jsonForCsv.of(roots[row]) : undefined),
    };
  }

  private reportOn(root: number): string {
    const report = this.reports.get(root);
    return report ? `${reportHeading(report)}: ${report.text}` : "";
  }
}

/** Every line of it is a comment, so that the output is still a program with the same facts. */
function comment(text: string): string {
  return `% ${text
    .split(/\r\n?|\n/)
    .map(printable)
    .join("\n% ")}\n`;
}
