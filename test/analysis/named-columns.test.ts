import { describe, expect, it } from "vitest";
import { explain } from "../explain/support.js";
import { printed, run } from "../support/run.js";

const firms = `@model("firm","['id(ID):int','name:string','Legal form:string']").
  firm(1,"Alder","Ltd"). firm{"legal FORM": "plc", id: 1 + 1, name: "Birch"}.`;

describe("named columns of a model or mapping", () => {
  it.each([
    ['q(Name) :- firm{Name, "Legal form": "plc"}.', ['q("Birch").']],
    ["q(N) :- firm{name: N}, not firm{name: N, ID: 1}.", ['q("Birch").']],
    ["q(N) :- firm{}, N = mcount().", ["q(2)."]],
    ['q(Id) :- firm{Id, name:"Alder"} ; firm{Id}, firm{id: Id - 1}.', ["q(1).", "q(2)."]],
    [`@model("q","['a:int','b:int']"). q{b:-1, A} :- firm{id: A}.`, ["q(1,-1).", "q(2,-1)."]],
    ['@mapping("q",1,"b","int"). @mapping("q",0,"a","int"). q{b: 5, a: 6}@[1,2].', ["q(6,5)@[1,2]."]],
    [`@model("t","['a:int','b:int']"). t(1,2)@[0,1]. q(B) :- <->[1,1] t{B}.`, ["q(2)@[1,2]."]],
  ])("%s", async (rules, expected) => {
    expect(await printed(`${firms} ${rules} @output("q").`)).toEqual(expected);
  });

  it("leaves out the columns that a temporal mapping takes", async () => {
    const mappings = ["from", "to"].map((name, at) => `@mapping("job",${at},"${name}","int").`).join(" ");
    const text = `@bind("job","csv",".","job.csv"). ${mappings} @mapping("job",2,"who","string").
      @temporalMappings("job",0,1,-1,-1,"[_,_)"). q(Who) :- job{Who}. @output("q").`;
    expect(await printed(text, { files: { "job.csv": "from,to,who\n1,3,Ada\n" } })).toEqual(['q("Ada")@[1,3).']);
  });

  it.each([
    ["q(N) :- firm{nmae: N}.", "did you mean name?"],
    ["q(N) :- firm{town: N}.", 'its columns are id, name and "Legal form"'],
    ['q(N) :- firm{"name.first": N}.', 'struct:path(S,"first")'],
    ["q(N) :- firm{name: N, NAME: _}.", "names the column NAME twice"],
    ['firm{id: 3, name: "Cedar"}.', 'this leaves out "Legal form" of firm'],
    ["q{a: 1}.", "the columns of q have no names"],
    ["q(N) :- frim{name: N}.", "did you mean firm?"],
    [`@model("q","['a:int']"). q(1,2). r(A) :- q{A}.`, "its @model has 1, and it has 2"],
    [`@model("q","['a:int']"). q{A} <- SELECT 1.`, "gives its columns by position"],
    ["q(N) :- firm(name: N).", "columns are named in braces"],
    ["q(N) :- firm{name = N}.", "followed by a colon"],
    ["q(N) :- firm{name.first: N}.", "stands in quotes"],
  ])("refuses %s", async (rules, message) => {
    expect(await run(`${firms} ${rules} @output("firm").`)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(message),
    });
  });

  it("keeps the names in explanations, and takes them in the question", async () => {
    const text = `${firms} q(N) :- firm{name: N}, not firm{name: N, id: 2}.`;
    const { stdout } = await explain(text, 'q("Alder")');
    expect(stdout).toContain('firm{id: 1, name: "Alder", "Legal form": "Ltd"}');
    expect(stdout).toContain('not firm{id: 2, name: "Alder"}');
    expect((await explain(text, "firm{id: 1}")).stdout).toContain('"Alder"');
  });

  it("explains from stored chase rows as from the run", async () => {
    const models = `@model("pay","['who:string','sum:int']","[who] pays [sum]"). @model("due","['who:string','sum:int']","[who] owes [sum]").`;
    const rules = `${models} pay{sum: 5, who: "a, b: c"}. due{Sum, Who} :- pay{Who, Sum}, not pay{sum: 6}. @output("due").`;
    const direct = await run(`${rules} @explain("console"). @chase("csv",".","chase.csv").`, { files: {} });
    const stored = `${models} @bind("rows","csv useHeaders=true",".","chase.csv"). @input("rows"). @output("all").
      all(A,B,C,D) :- rows(A,B,C,D). @explain("console chase=false, predicates=due").`;
    expect(direct.stdout).toContain("a, b: c owes 5");
    expect((await run(stored, { workingDirectory: direct.folder })).stdout).toBe(direct.stdout);
  });
});

describe("names from the source", () => {
  const files = {
    "tx.csv": "Status,Account,Note,Amount (EUR)\nbooked,A,rent,99\nbooked,A,rent,99\nopen,B,fee,5\n",
    "more.tsv": "amount (eur)\taccount\n99\tA\n",
  };
  const bound = '@bind("tx","csv",".","tx.csv"). @output("q").';
  const total = 'q(Account,S) :- tx{Account, "Amount (EUR)": V}, S = msum(V).';

  it("counts each row of each source", async () => {
    const text = `${bound} @bind("tx","tsv",".","more.tsv"). ${total}`;
    expect(await run(text, { files })).toMatchObject({ stdout: 'q("A",297).\nq("B",5).\n', stderr: "" });
  });

  it("implies the header of a file from the command line", async () => {
    const options = { files, inputs: new Map([["tx", ["tx.csv"]]]), suppliedPredicates: ["tx"] };
    expect(await printed(`${total} @output("q").`, options)).toEqual(['q("A",198).', 'q("B",5).']);
  });

  it("gives the row's number a name under rowNumber=true", async () => {
    const text =
      '@bind("tx","csv rowNumber=true",".","tx.csv"). q(N) :- tx{rowNumber: N, status: "open"}. @output("q").';
    expect(await printed(text, { files })).toEqual(["q(3)."]);
  });

  it("refuses two spellings that are two columns of the source", async () => {
    const text = '@bind("t","csv",".","t.csv"). q(A,B) :- t{id: A}, t{ID: B}. @output("q").';
    expect((await run(text, { files: { "t.csv": "id,ID\n1,2\n" } })).stderr).toContain('has both "id" and "ID"');
  });

  it("shows the names in a violation", async () => {
    const { stderr } = await run(`${bound} #F :- tx{Account, status: "open"}.`, { files });
    expect(stderr).toContain('by the fact tx{Account: "B", status: "open"}');
  });

  it("never reads a misspelt column by its position", async () => {
    const { exitCode, stderr } = await run(`${bound}\nq(S) :- tx{stauts: S}.`, { files });
    expect([exitCode, stderr]).toEqual([4, expect.stringMatching(/main.vada:2:12.*did you mean "Status"/s)]);
  });

  it.each([
    ["q(A) :- tx{Account: A}, tx(_,A,_,_).", "counts their positions"],
    ['@input("tx"). @output("tx"). q(A) :- tx{Account: A}.', "would lose the others"],
    ['@timeMapping("tx",0,1,#T,#T). q(A) :- tx{Account: A}.', "its temporal mapping counts"],
  ])("refuses %s", async (rules, message) => {
    expect(await run(`${bound} ${rules}`, { files })).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(message),
    });
  });
});
