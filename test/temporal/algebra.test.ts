import fc from "fast-check";
import { expect, test } from "vitest";
import { type Image, mirrorMotion, motionOf, span } from "../../src/temporal/operators.js";
import { Timeline } from "../../src/temporal/timeline.js";
import { addInterval, intersect, mirror, rank, subtract, type Times } from "../../src/temporal/times.js";
import { applied, contains, type Range, steps, type Truth } from "./model.js";
import { ranges } from "./programs.js";

const SETTINGS = { seed: 9, numRuns: 300 };
const SAMPLES = steps(-12, 30, 0.5);
const timeline = new Timeline({
  kind: "int",
  isDeclared: false,
  granularity: "days",
  numbers: [],
  timed: new Set(),
  mappings: new Map(),
});

const lists = fc.array(ranges(12, 4, true), { maxLength: 6 });
const endsOf = ({ from, to, fromClosed, toClosed }: Range) => ({
  start: from,
  end: to,
  startClosed: fromClosed,
  endClosed: toClosed,
});
const truthOf =
  (list: Range[]): Truth =>
  (time) =>
    list.some((range) => contains(range, time));

function setOf(list: Range[]) {
  const times: number[] = [];
  for (const range of list) addInterval(times, ...timeline.cutsOf(endsOf(range)));
  return times;
}

function imageOf(times: Times, image: Image) {
  const result: number[] = [];
  for (let at = 0; at < times.length; at += 2) {
    const [start, end] = image(times[at], times[at + 1]);
    if (start < end) addInterval(result, start, end);
  }
  return result;
}

function expectSame(times: Times, truth: Truth) {
  expect(times.every((cut, at) => at === 0 || times[at - 1] < cut)).toBe(true);
  expect(SAMPLES.filter((time) => rank(times, timeline.cutAt(time)) % 2 === 1)).toEqual(SAMPLES.filter(truth));
}

test("union, intersection, difference and mirror agree with the model, and give maximal intervals", () => {
  fc.assert(
    fc.property(lists, lists, (a, b) => {
      expectSame(setOf([...a, ...b]), (time) => truthOf(a)(time) || truthOf(b)(time));
      expectSame(intersect(setOf(a), setOf(b)), (time) => truthOf(a)(time) && truthOf(b)(time));
      expectSame(subtract(setOf(a), setOf(b)), (time) => truthOf(a)(time) && !truthOf(b)(time));
      expectSame(mirror(setOf(a)), (time) => truthOf(a)(-time));
    }),
    SETTINGS,
  );
});

test("adding an interval tells where its first new part starts", () => {
  fc.assert(
    fc.property(lists, ranges(12, 4), (list, range) => {
      const [start, end] = setOf([range]);
      expect(addInterval(setOf(list), start, end)).toBe(subtract([start, end], setOf(list))[0] ?? end);
    }),
    SETTINGS,
  );
});

test.for([
  ["<->", "oncePast"],
  ["[-]", "alwaysPast"],
  ["<+>", "onceFuture"],
  ["[+]", "alwaysFuture"],
] as const)("%s agrees with the model, also in a mirror", ([op, kind]) => {
  fc.assert(
    fc.property(lists, ranges(4, 3, true), (list, range) => {
      const motion = motionOf({ kind, range: endsOf(range) }, timeline);
      const truth = applied(op, range, truthOf(list), truthOf(list), 50);
      expectSame(imageOf(setOf(list), motion.image), truth);
      expectSame(mirror(imageOf(mirror(setOf(list)), mirrorMotion(motion).image)), truth);
    }),
    SETTINGS,
  );
});

test.for([
  ["<S>", "since"],
  ["<U>", "until"],
] as const)("%s agrees with the model", ([op, kind]) => {
  fc.assert(
    fc.property(lists, lists, ranges(3, 3, true), (left, right, range) => {
      const { image } = motionOf({ kind, range: endsOf(range) }, timeline);
      const result = contains(range, 0) ? setOf(right) : [];
      span(setOf(left), setOf(right), image, [-Infinity, Infinity], (start, end) => {
        if (start < end) addInterval(result, start, end);
      });
      expectSame(result, applied(op, range, truthOf(left), truthOf(right), 45));
    }),
    { ...SETTINGS, numRuns: 150 },
  );
});
