import { graphlib, layout } from "@dagrejs/dagre";
import { escapeHtml } from "../../output/html.js";
import { displayWidth, printable } from "../../output/printable.js";
import type { Explanation } from "../explanation.js";

/** A larger drawing can neither be read nor laid out quickly. */
const MAX_NODES = 150;
const MAX_EDGES = 400;
const MAX_LABEL_LENGTH = 48;
const CHARACTER_WIDTH = 7.3;
const NODE_HEIGHT = 28;
const PADDING = 10;

interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Drawing {
  readonly svg: string;
  readonly nodeCount: number;
}

/** The steps nearest to the conclusions, as a graph with arrows from the premises up to them. */
export function draw(explanation: Explanation): Drawing {
  const { steps } = explanation;
  const graph = new graphlib.Graph();
  graph.setGraph({ nodesep: 16, ranksep: 44, marginx: PADDING, marginy: PADDING });
  const drawn = nearestSteps(explanation);
  for (const position of drawn) {
    const label = labelOf(steps[position].fact);
    graph.setNode(`${position}`, {
      label,
      width: displayWidth(label) * CHARACTER_WIDTH + 2 * PADDING,
      height: NODE_HEIGHT,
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
    // From the top of the premise to the bottom of the conclusion, so that no line runs behind a neighbour.
    const [conclusion, premise] = [graph.node(edge.v), graph.node(edge.w)];
    const bends = (graph.edge(edge).points as Point[]).slice(1, -1);
    const reach = conclusion.width / 2 - PADDING;
    const offset = Math.max(-reach, Math.min(reach, (bends[0].x - conclusion.x) / 4));
    const end = { x: conclusion.x + offset, y: conclusion.y + NODE_HEIGHT / 2 };
    const points = [{ x: premise.x, y: premise.y - NODE_HEIGHT / 2 }, ...bends.reverse(), end];
    return `<polyline points="${points.map(({ x, y }) => `${round(x)},${round(y)}`).join(" ")}" marker-end="url(#arrow)"/>`;
  });
  const nodes = [...drawn].map((position) => {
    const { x, y, width, label } = graph.node(`${position}`);
    const { kind, verbalization } = steps[position];
    const box = `<rect x="${round(x - width / 2)}" y="${round(y - NODE_HEIGHT / 2)}" width="${round(width)}" height="${NODE_HEIGHT}" rx="6"/>`;
    const text = `<text x="${round(x)}" y="${round(y)}">${escapeHtml(label)}</text>`;
    return `<a href="#step-${position}" class="${kind}"><title>${escapeHtml(printable(verbalization))}</title>${box}${text}</a>`;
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

function labelOf(fact: string): string {
  const characters = [...printable(fact.slice(0, 4 * MAX_LABEL_LENGTH))];
  return characters.length > MAX_LABEL_LENGTH
    ? `${characters.slice(0, MAX_LABEL_LENGTH - 1).join("")}…`
    : characters.join("");
}

function round(coordinate: number): string {
  return coordinate.toFixed(1);
}
