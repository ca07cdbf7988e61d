import { graphlib, layout } from "@dagrejs/dagre";
import { escapeHtml } from "../../output/html.js";
import { displayWidth, printable } from "../../output/printable.js";
import type { Explanation } from "../explanation.js";

/** A larger drawing can neither be read nor laid out quickly. */
const MAX_NODES = 60;
const MAX_EDGES = 400;
/** Labels are in a font of fixed width, since a box must be sized without a browser. */
const CHARACTER_WIDTH = 7.3;
const LINE_HEIGHT = 15;
const UPRIGHT_LINE_LENGTH = 24;
const SIDEWAYS_LINE_LENGTH = 46;
const MAX_LINES = 5;
const PADDING = 10;
const MAX_BOXES_ABREAST = 7;

/** The axis along the arrows, the one across them, and the size of a box on each. */
const UPRIGHT = ["y", "x", "height", "width"] as const;
const SIDEWAYS = ["x", "y", "width", "height"] as const;

interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Drawing {
  readonly svg: string;
  readonly nodeCount: number;
}

/** The steps nearest to the conclusions, as a graph with arrows from the premises up to them. Where many stand abreast, they point left. */
export function draw(explanation: Explanation): Drawing {
  const { steps } = explanation;
  const graph = new graphlib.Graph();
  const drawn = nearestSteps(explanation);
  const isSideways = breadthOf(explanation, drawn) > MAX_BOXES_ABREAST;
  graph.setGraph({ rankdir: isSideways ? "LR" : "TB", nodesep: 10, ranksep: 36, marginx: PADDING, marginy: PADDING });
  for (const position of drawn) {
    const { verbalization, remark } = steps[position];
    const lines = [
      ...linesOf(verbalization, isSideways ? SIDEWAYS_LINE_LENGTH : UPRIGHT_LINE_LENGTH),
      ...(remark ? [`(${remark})`] : []),
    ];
    graph.setNode(`${position}`, {
      lines,
      width: Math.max(...lines.map(displayWidth)) * CHARACTER_WIDTH + 2 * PADDING,
      height: lines.length * LINE_HEIGHT + PADDING,
    });
  }
  for (const position of drawn) {
    // The layout puts later edges further left.
    for (const premise of steps[position].premises.toReversed()) {
      if (drawn.has(premise) && graph.edgeCount() < MAX_EDGES) graph.setEdge(`${position}`, `${premise}`, {});
    }
  }
  layout(graph);

  const edges = graph.edges().map((edge: { v: string; w: string }) => {
    // Between the sides that face each other, so that no line runs behind a neighbour.
    const [conclusion, premise] = [graph.node(edge.v), graph.node(edge.w)];
    const bends = (graph.edge(edge).points as Point[]).slice(1, -1);
    const [along, across, depth, breadth] = isSideways ? SIDEWAYS : UPRIGHT;
    const reach = (conclusion[breadth] - PADDING) / 2;
    const offset = Math.max(-reach, Math.min(reach, (bends[0][across] - conclusion[across]) / 4));
    const start = { [across]: premise[across], [along]: premise[along] - premise[depth] / 2 };
    const end = { [across]: conclusion[across] + offset, [along]: conclusion[along] + conclusion[depth] / 2 };
    const points = [start, ...bends.reverse(), end];
    return `<polyline points="${points.map(({ x, y }) => `${round(x)},${round(y)}`).join(" ")}" marker-end="url(#arrow)"/>`;
  });
  const nodes = [...drawn].map((position) => {
    const { x, y, width, height, lines } = graph.node(`${position}`);
    const { kind, fact } = steps[position];
    const box = `<rect x="${round(x - width / 2)}" y="${round(y - height / 2)}" width="${round(width)}" height="${height}" rx="6"/>`;
    const top = y - ((lines.length - 1) * LINE_HEIGHT) / 2;
    const text = (lines as string[])
      .map((line, at) => `<text x="${round(x)}" y="${round(top + at * LINE_HEIGHT)}">${escapeHtml(line)}</text>`)
      .join("");
    return `<a href="#step-${position}" class="${kind}"><title>${escapeHtml(printable(fact))}</title>${box}${text}</a>`;
  });
  const [width, height] = [graph.graph().width, graph.graph().height].map((size) => Math.ceil(size ?? 0));
  const arrow = `<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0 8 4 0 8z"/></marker>`;
  const content = [`<defs>${arrow}</defs>`, ...edges, ...nodes].join("\n");
  const svg = `<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" aria-label="The derivation as a graph">\n${content}\n</svg>`;
  return { svg, nodeCount: drawn.size };
}

function nearestSteps({ roots, steps }: Explanation): Set<number> {
  const nearest = new Set<number>();
  for (const root of roots) {
    const reached = new Set([root]);
    for (const position of reached) {
      if (nearest.size === MAX_NODES) return nearest;
      if (nearest.has(position)) continue;
      nearest.add(position);
      for (const premise of steps[position].premises) reached.add(premise);
    }
  }
  return nearest;
}

/** The most steps that lie equally far from the conclusions. */
function breadthOf({ roots, steps }: Explanation, drawn: ReadonlySet<number>): number {
  const seen = new Set<number>();
  const isNew = (position: number): boolean => drawn.has(position) && seen.size < seen.add(position).size;
  let breadth = 0;
  for (
    let level = roots.filter(isNew);
    level.length > 0;
    level = level.flatMap((at) => steps[at].premises).filter(isNew)
  )
    breadth = Math.max(breadth, level.length);
  return breadth;
}

/** Broken between words, or else after a comma, where that can be done. */
function linesOf(words: string, length: number): string[] {
  const line = new RegExp(String.raw`\S.{0,${length - 1}}(?=\s|$)|\S.{0,${length - 2}},|\S.{${length - 1}}`, "gu");
  const lines = printable(words.slice(0, 4 * MAX_LINES * length)).match(line) ?? [""];
  return lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES - 1), `${lines[MAX_LINES - 1]}…`] : lines;
}

function round(coordinate: number): string {
  return coordinate.toFixed(1);
}
