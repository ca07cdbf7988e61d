import { type Atom, atom, type Program, type Rule } from "./program.js";
import { Random } from "./random.js";

/** A body that closes a cycle, over edges with hubs, so that multiway joins and choices of order pay. */
export function cyclicProgram(seed: number): Program {
  const random = new Random(seed);
  const nodes = random.between(25, 70);
  const end = () => `${random.below(random.chance(0.4) ? 3 : nodes)}`;
  const facts = ["e", "f"].flatMap((name) => random.some(450, 700, () => atom(name, end(), end())));
  facts.push(...random.some(450, 700, () => atom("labelled", end(), end(), `${random.below(2)}`)));

  const corners = ["X", "Y", "Z", "W"].slice(0, random.pick([3, 3, 3, 4]));
  const link = (name: string, from: string, to: string): Atom => atom(name, ...random.shuffled([from, to]));
  const sides = corners.map((corner, at) => {
    const next = corners[(at + 1) % corners.length];
    // An atom with a second free variable cannot be intersected, so the join chooses an order for each key.
    return random.chance(0.35) ? atom("labelled", corner, next, `L${at}`) : link(random.pick(["e", "f"]), corner, next);
  });
  const chords = corners.length > 3 && random.chance(0.5) ? [link("e", "X", "Z")] : [];
  const [one, other] = random.shuffled(corners);
  const matching: Omit<Rule, "heads"> = {
    body: random.shuffled([...sides, ...chords]),
    negated: random.chance(0.2) ? [link("f", one, other)] : [],
    conditions: random.chance(0.3) ? [[one, random.pick(["<", "!="] as const), other]] : [],
  };

  const uses: Rule[][] = [
    [{ ...matching, heads: [atom("p", ...random.shuffled(corners).slice(0, random.between(1, 3)))] }],
    [{ ...matching, heads: [atom("p", one, "T")], aggregates: [{ result: "T", name: "mcount", value: other }] }],
    [
      { heads: [atom("p", "X", "Y")], body: [atom("f", "X", "Y")] },
      { ...matching, heads: [atom("p", one, other)], body: [link("p", "X", "Y"), ...sides.slice(1), ...chords] },
    ],
  ];
  return { facts, rules: random.pick(uses), outputs: ["p"] };
}
