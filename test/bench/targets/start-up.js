import { median } from "../measure.js";

const TURNS = 15;

export async function run({ node, vadalog }) {
  const program = 'owns("a","b").\nownedBy(Y,X) :- owns(X,Y).\n@output("ownedBy").\n';
  const ratios = [];
  for (let turn = 0; turn < TURNS; turn++) {
    const bare = await node(["-e", "0"]);
    const small = await vadalog(program, 'ownedBy("b","a").\n');
    ratios.push(small.seconds / bare.seconds);
  }
  return [{ what: "a three-line program against node -e 0", value: median(ratios), atMost: 3.5 }];
}
