import { compile } from "../../src/runtime/compile.js";
import type { Host } from "../../src/runtime/host.js";
import { parseFacts } from "../../src/runtime/library/given-facts.js";
import { explain } from "../../src/runtime/library/reading.js";
import { Workspace } from "../../src/runtime/library/workspace.js";
import { runProgram } from "../../src/runtime/run.js";
import { collectOutputs, writeOutputs } from "../../src/runtime/write.js";
import { lendHelpers } from "../properties/helpers.js";
import { folderWith, writeFiles } from "../support/folder.js";
import { type Row, RULE_FEATURES } from "./rules.js";
import { type Edge, edgeFacts, SOURCE_KINDS, type Storage, stored } from "./sources.js";

const EDGES: readonly Edge[] = [
  [1, 2, 0, 20],
  [2, 1, 0, 10],
  [2, 3, 5, 30],
  [3, 4, 0, 30],
  [1, 4, 10, 30],
  [4, 5, 0, 15],
];
/** A session starts with this edge and without the last, and is then put right. */
const STRAY_EDGE: Edge = [3, 2, 0, 30];

/** One program that uses the given features, and what it must derive. */
export class Scenario {
  /** How many helper threads the engine has asked for. */
  helpers = 0;
  private readonly folder = folderWith();
  private readonly steps;

  /** `urls` says where each kind of database server is. */
  constructor(
    private readonly features: readonly string[],
    private readonly urls: Storage["urls"] = {},
  ) {
    const names = features.filter((name) => name in RULE_FEATURES);
    // A recursion is work that threads share, and it stands in where neither feature is a kind of rule.
    if (names.length === 0 || (this.uses("threads") && !this.uses("recursion"))) names.unshift("recursion");
    this.steps = names.map((name) => RULE_FEATURES[name]);
  }

  uses(feature: string): boolean {
    return this.features.includes(feature);
  }

  /** The facts of `result` by the models of the rules, with `z` for every null. */
  expected(moment?: number): string[] {
    const holding = EDGES.filter(([, , start, end]) => moment === undefined || (start <= moment && moment < end));
    const given = holding.map(([key, value]): Row => [key, value]);
    const rows = this.steps.reduce((input, { model }) => model(input), given);
    return rows.map(([key, value]) => `result(${key},${typeof value === "number" ? value : "z"}).`);
  }

  async write(): Promise<void> {
    const names = ["edge", ...this.steps.slice(1).map(() => "middle"), "result"];
    const parts = [await this.givenEdges(), ...this.steps.map(({ rules }, at) => rules(names[at], names[at + 1]))];
    const main = parts.map((part, at) => {
      if (!this.uses("modules")) return part;
      writeFiles(this.folder, { [`lib/part${at}.vada`]: `@module("part${at}").\n${part}` });
      return `@include("lib/part${at}").`;
    });
    if (this.uses("explanations") && !this.uses("updates")) main.push('@explain("console").');
    writeFiles(this.folder, { "main.vada": [...main, '@output("result").'].join("\n") });
  }

  /** The lines that are printed: the facts, and any explanations as comments. */
  async lines(moment?: number): Promise<string[]> {
    let printed = "";
    const lend = lendHelpers();
    const host: Host = {
      stdout: (chunk) => {
        printed += Buffer.from(chunk).toString();
      },
      warn: ({ message }) => {
        throw new Error(`unexpected warning: ${message}`);
      },
      startHelper: () => {
        this.helpers++;
        return lend();
      },
    };
    if (this.uses("updates")) await this.runSession(host, moment);
    else await runProgram({ ...this.request, at: moment?.toString() }, host);
    return printed.split("\n").slice(0, -1);
  }

  private get request() {
    return { entries: [{ path: "main.vada" }], workingDirectory: this.folder, threads: this.uses("threads") ? 2 : 1 };
  }

  /** Two sources get half of the edges each. */
  private async givenEdges(): Promise<string> {
    const isTimed = this.uses("time");
    const edges = this.uses("updates") ? [...EDGES.slice(0, -1), STRAY_EDGE] : EDGES;
    const kinds = this.features.filter((name) => SOURCE_KINDS.includes(name) || name in this.urls);
    if (kinds.length === 0) return edgeFacts(edges, isTimed);
    const statements = isTimed && !this.uses("rdf") ? ['@temporalMappings("edge",2,3,-1,-1,"[_,_)").'] : [];
    // Neo4j's @mapping names columns that a second source lacks.
    if (kinds.length > 1 && this.uses("neo4j")) statements.push('@allow("columns-by-position").');
    for (const [index, kind] of kinds.entries()) {
      const share = edges.filter((_, at) => at % kinds.length === index);
      statements.push(await stored(kind, share, { folder: this.folder, isTimed, urls: this.urls }));
    }
    return statements.join("\n");
  }

  private async runSession(host: Host, moment?: number): Promise<void> {
    const compiled = await compile(this.request);
    const { program, environment } = compiled;
    const limits = { threads: this.request.threads };
    const at = moment === undefined ? undefined : BigInt(moment);
    const session = await Workspace.load(compiled, {}, host);
    await session.update(limits, host);
    const stray = this.uses("rdf") ? 'triple("urn:row5","urn:key",3).' : edgeFacts([STRAY_EDGE], this.uses("time"));
    session.edit({ kind: "removed", batches: await parseFacts(stray, program) });
    session.edit({ kind: "added", batches: await parseFacts(edgeFacts(EDGES.slice(-1), this.uses("time")), program) });
    await session.update(limits, host);
    await writeOutputs(collectOutputs(program, session.database, undefined, at), {}, environment, host);
    if (!this.uses("explanations")) return;
    const { text } = await explain(session, { fact: "result(K,V)", at }, limits, host);
    await host.stdout(`${text.trimEnd().replace(/^/gm, "% ")}\n`);
  }
}
