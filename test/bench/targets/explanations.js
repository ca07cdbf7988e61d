import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { vadalogCommand } from "../measure.js";
import { seeded, times } from "../random.js";

const TURNS = 9;

const CONTROL = `
  holds(X,X) :- stake(X,_,_).
  holds(X,Z) :- holds(X,Y), stake(Y,Z,Part), Sum = msum(Part,<Y>), Sum > 0.505.
  governs(X,Y) :- holds(X,Y), X != Y.
  @output("governs").`;

const CLASSIFICATION = `
  kindOf(C,C) :- parent(C,_).
  kindOf(C,E) :- kindOf(C,D), parent(D,E).
  kindOf(C,Both) :- kindOf(C,A), kindOf(C,B), meet(A,B,Both).
  related(C,D) :- kindOf(C,Whole), has(Whole,D).
  kindOf(C,Whole) :- related(C,D), kindOf(D,E), part(Whole,E).
  @output("kindOf").`;

/** Each company is partly owned by one of the few before it, so majorities form short chains. */
function companies(input, scale) {
  const random = seeded(29);
  const stakes = times(100_000 * scale, (at) => [Math.max(0, at - random(30)), at + 1, `0.${10 + random(85)}`]);
  return input("stake", stakes) + CONTROL;
}

/** A taxonomy with long names, some of whose classes are defined by two others or by a part. */
function ontology(input, scale) {
  const random = seeded(31);
  const size = 30_000 * scale;
  const name = (at) => `http://example.org/anatomy#Class${at}`;
  const parents = times(size, (at) => [name(at + 1), name(random(at + 1))]);
  // Defined classes have no parent, or each would pass on a whole branch and every class would soon be every other.
  const meets = times(size / 4, (at) => [name(random(size / 30)), name(random(size / 30)), name(2 * size + at)]);
  const parts = times(size / 2, (at) => [name(3 * size + at), name(size / 100 + random(size * 0.99))]);
  const has = times(size / 2, () => [name(size / 100 + random(size * 0.99)), name(random(size))]);
  return input("parent", parents) + input("meet", meets) + input("part", parts) + input("has", has) + CLASSIFICATION;
}

/** The workload of this name under the folder in WORKLOADS, if there is one, or else a generated one of its kind. */
function workload(name, kind, generate, { folder, input, scale }) {
  const supplied = resolve(process.env.WORKLOADS ?? folder, name);
  if (existsSync(join(supplied, "main.vada"))) return { name, program: ["-C", supplied, "main.vada"] };
  writeFileSync(join(folder, `${name}.vada`), generate(input, scale));
  return { name: kind, program: ["-C", folder, `${name}.vada`] };
}

function printedBy(...args) {
  const [executable, ...rest] = vadalogCommand(...args);
  return execFileSync(executable, rest, { encoding: "utf8", maxBuffer: 2 ** 30 });
}

export async function run(tools) {
  const measured = (args, stdout, repeats) => tools.node(vadalogCommand(...args).slice(1), { stdout, repeats });
  const explainingOne = async ({ name, program }) => {
    const output = printedBy("run", ...program);
    const fact = output.slice(output.lastIndexOf("\n", output.length - 2) + 1, -2);
    const tree = printedBy("explain", ...program, fact);
    if (!tree.startsWith(`${fact}  [by `)) throw new Error(`${fact} was not derived:\n${tree}`);
    const plain = await measured(["run", ...program], output);
    const one = await measured(["explain", ...program, fact], tree);
    const figures = [
      {
        what: `explaining one fact of ${name}, time against the plain run`,
        value: one.seconds / plain.seconds,
        atMost: 2,
      },
      {
        what: `explaining one fact of ${name}, memory against the plain run`,
        value: one.megabytes / plain.megabytes,
        atMost: 2,
      },
    ];
    return { output, figures };
  };

  const classification = await explainingOne(workload("galen", "an ontology", ontology, tools));
  const control = workload("company-control", "a company graph", companies, tools);
  const { output, figures } = await explainingOne(control);
  const annotation = `@explain("csv","${tools.folder}","why.csv").`;
  const all = () => measured(["run", ...control.program, "-e", annotation], output, 1);
  const plain = () => measured(["run", ...control.program], output, 1);
  return [
    ...classification.figures,
    ...figures,
    {
      what: `explaining all of ${control.name} to a file, time against the plain run`,
      value: await tools.inTurns(TURNS, all, plain),
      atMost: 5,
    },
  ];
}
