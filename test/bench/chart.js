import { figure } from "./report.js";

const COLOURS = ["#0b5cad", "#86b6e6", "#e08a00", "#a64d00", "#7a7a7a", "#1d8a63"];
const WIDTH = 800;
const LEFT = 150;
const RIGHT = 110;
const TOP = 64;
const BAR = 12;
const GAP = 14;

const escaped = (text) => text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);

function label(x, y, text, attributes = "") {
  return `<text x="${x.toFixed(1)}" y="${y}" ${attributes}>${escaped(text)}</text>`;
}

function box(x, y, width, colour) {
  return `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR - 2}" fill="${colour}"/>`;
}

/** A bar for each engine that finished a workload. Each workload has its own scale, set by its slowest engine. */
export function drawChart({ engines, workloads }) {
  const colourOf = (engine) => COLOURS[engines.indexOf(engine) % COLOURS.length];
  const shapes = [label(12, 22, "Whole-process time; shorter is faster. Each workload has its own scale.")];
  engines.forEach((engine, at) => {
    shapes.push(box(12 + at * 130, 35, BAR, colourOf(engine)), label(30 + at * 130, 44, engine));
  });
  let y = TOP;
  for (const { name, runs } of workloads) {
    const tried = engines.filter((engine) => !runs[engine].skipped);
    const slowest = Math.max(...tried.map((engine) => runs[engine].seconds ?? 0));
    shapes.push(label(LEFT - 10, y + BAR - 2, name, 'text-anchor="end"'));
    for (const engine of tried) {
      const { seconds, failure } = runs[engine];
      const width = failure ? 0 : Math.max(1, (seconds / slowest) * (WIDTH - LEFT - RIGHT));
      const text = failure ? `${engine}: ${failure.split(":")[0]}` : `${figure(seconds)} s`;
      shapes.push(box(LEFT, y, width, colourOf(engine)), label(LEFT + width + 5, y + BAR - 3, text, 'font-size="10"'));
      y += BAR;
    }
    y += GAP;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y}" font-family="sans-serif" font-size="13">`,
    "<title>Time of each engine on each workload</title>",
    `<rect width="${WIDTH}" height="${y}" fill="#fff"/>`,
    ...shapes,
    "</svg>\n",
  ].join("\n");
}
