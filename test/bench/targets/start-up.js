const TURNS = 15;

export async function run({ node, vadalog, inTurns }) {
  const program = 'owns("a","b").\nownedBy(Y,X) :- owns(X,Y).\n@output("ownedBy").\n';
  const small = () => vadalog(program, 'ownedBy("b","a").\n');
  const value = await inTurns(TURNS, small, () => node(["-e", "0"]));
  return [{ what: "a three-line program against node -e 0", value, atMost: 3.5 }];
}
