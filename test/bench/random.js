/** A seeded source of integers below a bound: a counter, scrambled by multiplications and shifts. */
export function seeded(seed) {
  let counter = seed;
  return (bound) => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32) * bound);
  };
}

export function times(count, make) {
  return Array.from({ length: Math.ceil(count) }, (_, at) => make(at));
}

/** `count` different rows from `draw`, which must be able to give that many. */
export function distinctRows(count, draw) {
  const rows = new Map();
  while (rows.size < count) {
    const row = draw();
    rows.set(row.join(), row);
  }
  return [...rows.values()];
}
