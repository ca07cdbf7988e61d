const REPEATS = 15;

export async function run({ node, vadalog }) {
  const bare = await node(["-e", "0"], { repeats: REPEATS });
  const program = 'owns("a","b").\nownedBy(Y,X) :- owns(X,Y).\n@output("ownedBy").\n';
  const small = await vadalog(program, 'ownedBy("b","a").\n', { repeats: REPEATS });
  return [{ what: "a three-line program against node -e 0", value: small.seconds / bare.seconds, atMost: 3.5 }];
}
