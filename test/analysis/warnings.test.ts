import { describe, expect, test } from "vitest";
import { diagnose } from "../../src/runtime/compile.js";
import { type Files, folderWith } from "../support/folder.js";

/** The message and hint of each warning with this code. */
async function warnings(code: string, text: string, files?: Files): Promise<string[]> {
  const workingDirectory = files ? folderWith(files) : import.meta.dirname;
  const { diagnostics } = await diagnose({ entries: [{ path: "main.vada", text }], workingDirectory });
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return diagnostics.filter((one) => one.code === code).map(({ message, hint }) => `${message} | ${hint}`);
}

describe("a variable that is used once", () => {
  test.for([
    ["p(C) :- owns(Holder,C), listed(Hodler).", "Hodler", "Holder"],
    ["p(Holder) :- owns(Holder,C), not listed(Holdr,C).", "Holdr", "Holder"],
    ["p(Firm,N) :- firm(Firm), staff(Firms,N).", "Firms", "Firm"],
    ["p(Id) :- a(Id,X), b(ID,X).", "ID", "Id"],
    ["p(Person) :- a(Person,X), b(Persen,X).", "Persen", "Person"],
    ["p(Acount,X) :- a(Account,X), b(Account).", "Acount", "Account"],
    ["p(C) :- (a(Holder,C) ; b(Holder,C)), <->[0,1] listed(Hodler).", "Hodler", "Holder"],
    ["q(Owner) :- b(Owner). p(C) :- a(Ownr,C), b(Owner).", "Ownr", "Owner"],
  ])("is a slip in %s", async ([rule, slip, meant]) => {
    expect(await warnings("misspelt-variable", rule)).toEqual([
      expect.stringContaining(`${slip} is used only once, and is one typo from ${meant}`),
    ]);
  });

  test.for([
    "p(Owner) :- owns(Owner,Owned).",
    "p(Payer) :- sent(Payer,T), got(Payee,T).",
    "p(X,Y) :- at(X,CityA), at(Y,CityB).",
    "p(Date) :- sale(Date,X), tax(X,Rate).",
    "p(State) :- order(O,State), step(O,Stage).",
    "p(Country) :- born(P,Country), lives(P,County).",
    "p(X) :- a(X,Lat), b(Y,Lon), Y > X.",
    "p(Holder) :- a(Holder), b(_Hodler).",
    "p(Conf1) :- a(Conf1), b(Conf2).",
  ])("is none in %s", async (rule) => {
    expect(await warnings("misspelt-variable", rule)).toEqual([]);
  });

  test("has one warning where the head has the slip", async () => {
    const rule = "p(Hodler) :- a(Holder).";
    expect([await warnings("likely-typo", rule), await warnings("misspelt-variable", rule)]).toEqual([
      [expect.any(String)],
      [],
    ]);
  });
});

describe("types that never match", () => {
  const FACTS = `@input("holds"). @model("holds","['Firm:string','Share:double','Since:date']").
    code("07"). size(7). open(#T). mixed(1). mixed("a"). made(Z) :- size(_). @input("unknown").`;

  test.for([
    ["holds(X,50,_)", "write 50.0"],
    ["size(X), not code(7)", 'write "7"'],
    ['holds(X,_,D), D == "1996-04-26"', "write 1996-04-26"],
    ['holds(X,_,D), D = "1996-04-26"', "compares a date with a string"],
    ['size(X), open("true")', "write #T"],
    ["code(X), size(X)", "X is a string in code, and an integer in size"],
    ["size(X), holds(_,X,_)", "X is an integer in size, and a double in holds"],
    ["size(X), not code(X)", "this join never matches"],
    ["size(X), holds(_,X + 1,_)", "this is an integer, and never matches a double in holds"],
    ["code(X), X in [7,8]", "compares a string with an integer"],
    ['size(X), X == "1" || X == "2"', "this test never holds"],
  ])("in %s", async ([body, message]) => {
    expect(await warnings("never-matches", `${FACTS} p(X) :- ${body}.`)).toEqual([expect.stringContaining(message)]);
  });

  test.for([
    "holds(X,S,_), S == 50",
    'mixed(X), code(X), mixed("b")',
    "unknown(X), size(X), unknown(1.5)",
    'size(X), made("a")',
    'size(X), X == 7 || X == "7"',
    'size(X), X != "n/a"',
    "(code(X) ; size(X)), (code(X) ; size(X))",
    "size(N), code(X), X == as_string(N)",
  ])("are not in %s", async (body) => {
    expect(await warnings("never-matches", `${FACTS} p(X) :- ${body}.`)).toEqual([]);
  });
});

test("a dot before a field's name is a slip, and one before the next statement is none", async () => {
  expect(await warnings("field-dot", "p(N) :- a(D), N = D.name.")).toEqual([
    expect.stringContaining('struct:get("name",D)'),
  ]);
  expect(await warnings("field-dot", "p(N) :- a(D), N = D.a(1).q(N) :- a(D), N = D. done.r :- a(D).ok.")).toEqual([]);
});

test.for([
  ["p(C) :- a(K), C = #count(K), C > 1.", ["is not the aggregate count"]],
  ["p(C) :- a(K), C = #size(K), 1 <= C.", ["neither less nor greater"]],
  ["p(C) :- a(K), C = #account(K), K > 1.", []],
] as const)("the Skolem term in %s", async ([rule, messages]) => {
  expect(await warnings("skolem-as-value", rule)).toEqual(messages.map((text) => expect.stringContaining(text)));
});

test.for([
  ["%% @exports flag\nmajor(1). flag(X) :- major(X).", 1],
  ["major(1).\n%% @exports\nflag(X) :- major(X).", 1],
  ["%% @exports flag, major\nmajor(1). flag(X) :- major(X).", 0],
  ['%% @exports flag\n@private("major"). major(1). flag(X) :- major(X).', 0],
  ["%% @exports flag\nflag(X) :- major(X).", 0],
  ["major(1). flag(X) :- major(X).", 0],
] as const)("another file defines major beside the module %j", async ([module, count]) => {
  expect(await warnings("shared-helper", '@include("kyc"). major(2).', { "kyc.vada": module })).toHaveLength(count);
});

test("@allow silences one code, for its rule or for its file", async () => {
  const slip = "p(C) :- a(Holder,C), b(Hodler).";
  const count = async (text: string, files?: Files) => (await warnings("misspelt-variable", text, files)).length;
  expect(await count(`${slip} @allow("misspelt-variable") ${slip} @allow("field-dot") ${slip}`)).toBe(2);
  expect(await count(`${slip} ${slip} @allow("misspelt-variable").`)).toBe(0);
  expect(await count('@include("m"). @allow("misspelt-variable").', { "m.vada": slip })).toBe(1);
});
