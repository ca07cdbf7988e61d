export const STYLE: string = `
:root { color-scheme: light dark; --blue: #4285f4; --green: #34a853; --red: #ea4335; --grey: light-dark(#666, #aaa); }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 1.5rem auto; padding: 0 1rem; }
h1 { font-size: 1.35rem; overflow-wrap: anywhere; }
h2 { font-size: 1.05rem; margin: 1.75rem 0 0.5rem; }
code, svg text { font-family: ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace; }
.given, .matched { --tone: var(--green); }
.derived { --tone: var(--blue); }
.missing, .failed { --tone: var(--red); }
.absent, .condition, .note, .attempt { --tone: var(--grey); }
h1 + p { margin-top: -0.6rem; }
small, .aside { color: var(--grey); }
small a { color: inherit; }
li { padding: 0.1rem 0; overflow-wrap: anywhere; }
li small { margin-left: 0.4rem; }
#steps { padding-left: 3.2em; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: baseline; padding: 0.25rem 1rem 0.25rem 0; border-bottom: 1px solid #8885; }
th { white-space: nowrap; }
td code { font-size: 0.85em; white-space: pre-wrap; overflow-wrap: anywhere; }
#graph { overflow: auto; max-height: 85vh; border: 1px solid #8885; border-radius: 8px; }
svg { display: block; margin: auto; height: auto; max-width: 100%; max-height: 84vh; }
svg.zoomed { width: var(--width); max-width: none; max-height: none; }
svg rect { fill: color-mix(in srgb, var(--tone) 14%, Canvas); stroke: var(--tone); }
svg .absent rect, svg .condition rect { stroke-dasharray: 4 3; }
svg text { font-size: 12px; text-anchor: middle; dominant-baseline: central; fill: CanvasText; white-space: pre; }
svg polyline { fill: none; stroke: var(--grey); stroke-linejoin: round; }
svg marker { fill: var(--grey); }
svg .found rect { fill: #fbbc0499; }
.tools { display: flex; gap: 0.5rem; align-items: center; flex-wrap: wrap; margin-bottom: 0.75rem; }
.tools input, .tools button { font: inherit; padding: 0.2rem 0.6rem; }
#tree > * { margin-bottom: 0.75rem; }
#tree details > :not(summary) { margin-left: 0.3rem; padding-left: 1.1rem; border-left: 1px solid #8885; }
#tree details > div.step { padding-left: 2.1rem; }
summary { cursor: pointer; }
.step { padding: 0.1rem 0; overflow-wrap: anywhere; }
.step code { font-size: 0.9em; padding: 0.1rem 0.35rem; border-radius: 4px; white-space: pre-wrap; background: color-mix(in srgb, var(--tone) 16%, Canvas); }
.step.found code { background: #fbbc0499; }
.step:target code { outline: 2px solid var(--tone); }
.prose { white-space: pre-wrap; overflow-wrap: anywhere; }
@page { size: A4; margin: 18mm 16mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt system-ui, sans-serif; } }
@media print {
  :root { color-scheme: light; }
  body { font-size: 10pt; max-width: none; margin: 0; padding: 0; }
  .tools, section.folded { display: none; }
  h2 { break-after: avoid; }
  li, tr, .step, #drawing { break-inside: avoid; }
  a { text-decoration: none; }
  #graph { overflow: visible; max-height: none; border: 0; }
  svg, svg.zoomed { width: auto; max-width: 100%; max-height: 225mm; }
}
`;

/** It reads the page's own elements and builds none, so no fact can become markup. */
export const SCRIPT: string = `
const steps = [...document.querySelectorAll(".step")];
const branches = [...document.querySelectorAll("#tree details")];
const search = document.getElementById("search");

function reveal(step) {
  for (let branch = step.closest("details"); branch; branch = branch.parentElement.closest("details")) branch.open = true;
}

search.addEventListener("input", () => {
  const wanted = search.value.trim().toLowerCase();
  const found = new Set(wanted ? steps.filter((step) => step.textContent.toLowerCase().includes(wanted)) : []);
  const links = new Set([...found].map((step) => "#" + step.id));
  for (const step of steps) step.classList.toggle("found", found.has(step));
  for (const node of document.querySelectorAll("svg a")) node.classList.toggle("found", links.has(node.getAttribute("href")));
  found.forEach(reveal);
  document.getElementById("count").textContent = wanted ? found.size + " found" : "";
});
search.addEventListener("keydown", ({ key }) => {
  if (key === "Enter") document.querySelector(".step.found")?.scrollIntoView({ block: "center" });
});
for (const [id, open] of [["unfold", true], ["fold", false]]) {
  document.getElementById(id).addEventListener("click", () => branches.forEach((branch) => (branch.open = open)));
}
document.addEventListener("click", ({ target }) => {
  const step = document.getElementById(target.closest("a")?.getAttribute("href").slice(1));
  if (step) reveal(step);
});

const frame = document.getElementById("graph");
const drawing = frame.querySelector("svg");

function zoom(factor) {
  const box = drawing.getBoundingClientRect();
  const { width, height } = drawing.viewBox.baseVal;
  const scale = Math.min(box.width / width, box.height / height);
  const next = Math.min(4, Math.max(0.05, scale * factor));
  const centre = (offset, size) => ((offset + size / 2) * next) / scale - size / 2;
  const [left, top] = [centre(frame.scrollLeft, frame.clientWidth), centre(frame.scrollTop, frame.clientHeight)];
  drawing.style.setProperty("--width", width * next + "px");
  drawing.classList.add("zoomed");
  frame.scrollTo(left, top);
}

document.getElementById("zoom-in").addEventListener("click", () => zoom(1.5));
document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / 1.5));
document.getElementById("fit").addEventListener("click", () => drawing.classList.remove("zoomed"));
frame.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15);
}, { passive: false });
`;
