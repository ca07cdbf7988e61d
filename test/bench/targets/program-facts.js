import { seeded, times } from "../random.js";

export async function run({ vadalog, scale }) {
  const random = seeded(21);
  const withFacts = (count) => {
    const facts = times(count, (at) => `holds(${at},"company ${random(count)}",${random(100)}.5).\n`);
    const program = `${facts.join("")}size(N) :- holds(A,B,C), N = mcount().\n@output("size").\n`;
    return vadalog(program, `size(${facts.length}).\n`);
  };
  const tenth = await withFacts(100_000 * scale);
  const whole = await withFacts(1_000_000 * scale);
  return [
    { what: "1,000,000 facts in a program against 100,000", value: whole.seconds / tenth.seconds, atMost: 12 },
    { what: "1,000,000 facts in a program", value: whole.seconds, unit: "s" },
    { what: "1,000,000 facts in a program, peak memory", value: whole.megabytes, unit: "MB", atMost: 1000 },
  ];
}
