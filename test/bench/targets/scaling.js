import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { times } from "../random.js";

const lines = (count, line) => times(count, (at) => `${line(at)}\n`).join("");
const list = (count, item) => times(count, item).join(",");
const output = (name) => `@output("${name}").\n`;
const ROWS = 1000;

/** For each way to grow: the larger size, and a program of a given size with what it prints. */
const SHAPES = {
  "rules in a chain": {
    size: 5000,
    make: (n) => [`p0(1).\n${lines(n, (at) => `p${at + 1}(X) :- p${at}(X).`)}${output(`p${n}`)}`, `p${n}(1).\n`],
  },
  "rules in one recursion": {
    size: 5000,
    make: (n) => [
      `p0(1).\n${lines(n, (at) => `p${(at + 1) % n}(X) :- p${at}(X).`)}${output(`p${n - 1}`)}`,
      `p${n - 1}(1).\n`,
    ],
  },
  "aggregates in one recursion": {
    size: 2000,
    make: (n) => [
      `p0(1,2).\n${lines(n, (at) => `p${(at + 1) % n}(X,M) :- p${at}(X,Y), M = mmin(Y).`)}${output(`p${n - 1}`)}`,
      `p${n - 1}(1,2).\n`,
    ],
  },
  "atoms in a recursive body": {
    size: 1000,
    make: (n) => [
      `e(0,1). e(1,1). e(2,0).\ne(X0,X${n}) :- ${list(n, (at) => `e(X${at},X${at + 1})`)}.\n${output("e")}`,
      "e(0,1).\ne(1,1).\ne(2,0).\ne(2,1).\n",
    ],
  },
  facts: {
    size: 300_000,
    make: (n) => [
      `${lines(n, (at) => `e(${at},${at + 1}).`)}last(Y) :- e(_,Y), not e(Y,_).\n${output("last")}`,
      `last(${n}).\n`,
    ],
  },
  columns: {
    size: 250,
    make: (n) => {
      const rows = (name) => lines(ROWS, (row) => `${name}(${list(n, (at) => row + at)}).`);
      const variables = list(n, (at) => `X${at}`);
      return [
        `${rows("a")}${rows("b")}p(${variables}) :- a(${variables}), b(${variables}).\n${output("p")}`,
        rows("p"),
      ];
    },
  },
  modules: {
    size: 3000,
    make: (n, folder) => {
      for (let at = 0; at < n; at++) {
        const next = at + 1 < n ? `@include("m${at + 1}").\n` : "";
        writeFileSync(join(folder, `m${at}.vada`), `${next}q${at}(${at}).\np(X) :- q${at}(X).\n`);
      }
      return [`@include("m0").\n${output("p")}`, lines(n, (at) => `p(${at}).`)];
    },
  },
  outputs: {
    size: 5000,
    make: (n) => {
      const name = (at) => `p${String(at).padStart(6, "0")}`;
      const rules = lines(n, (at) => `${name(at)}(X) :- e(X). ${output(name(at))}`);
      return [`e(1).\n${rules}`, lines(n, (at) => `${name(at)}(1).`)];
    },
  },
  "printed facts": {
    size: 1_000_000,
    make: (n) => [`n(1).\nn(X+1) :- n(X), X < ${n}.\n${output("n")}`, lines(n, (at) => `n(${at + 1}).`)],
  },
};

export async function run({ vadalog, folder, scale }) {
  const figures = [];
  for (const [name, { size, make }] of Object.entries(SHAPES)) {
    // Some of the sizes are at a fixed limit, so they can only be scaled down.
    const small = Math.max(2, Math.round((size / 10) * Math.min(scale, 1)));
    const tenth = await vadalog(...make(small, folder));
    const whole = await vadalog(...make(10 * small, folder));
    const what = `${(10 * small).toLocaleString("en")} ${name} against ${small.toLocaleString("en")}`;
    figures.push({ what, value: whole.seconds / tenth.seconds, atMost: 12 });
  }
  return figures;
}
