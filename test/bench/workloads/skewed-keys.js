import { byFirstColumn } from "../direct.js";
import { distinctRows, seeded } from "../random.js";

const RULES = `
  exposed(Buyer,Supplier) :- buys(Buyer,Product), madeBy(Product,Supplier).`;

/** A join in which a few buyers and a few products have most of the rows. */
export function generate(scale) {
  const random = seeded(4);
  const size = Math.ceil(100_000 * scale);
  // The chance of the key k falls as 1/k.
  const skewed = () => Math.floor(size ** (random(2 ** 30) / 2 ** 30));
  const buys = distinctRows(3 * size, () => [skewed(), skewed()]);
  const madeBy = distinctRows(size, () => [random(50) === 0 ? skewed() : random(size), random(size)]);
  const makers = byFirstColumn(madeBy);
  let pairs = 0;
  for (const bought of byFirstColumn(buys).values()) {
    pairs += new Set(bought.flatMap(([, product]) => (makers.get(product) ?? []).map(([, maker]) => maker))).size;
  }
  return {
    inputs: { buys, madeBy },
    rules: `${RULES}\nsize(N) :- exposed(B,S), N = mcount().`,
    souffle: `.decl exposed(buyer:number, supplier:number)${RULES}\n.printsize exposed`,
    answers: { size: [[pairs]] },
  };
}
