import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { run } from "../../support/run.js";
import { reader, showing } from "./helpers.js";

const { facts } = reader("t.ttl");
const XSD = "http://www.w3.org/2001/XMLSchema#";

async function copied(turtle: string, rule = "u(S,P,O) :- t(S,P,O).") {
  const program = `@bind("t","rdf",".","t.ttl"). ${rule} @output("u"). @bind("u","rdf",".","u.nt").`;
  const { folder, stderr } = await run(program, { files: { "t.ttl": turtle } });
  expect(stderr).toBe("");
  const text = readFileSync(join(folder, "u.nt"), "utf8").replaceAll(pathToFileURL(folder).href, "HERE");
  return text.trimEnd().split("\n").sort();
}

test("a copied literal keeps its spelling, datatype and language", async () => {
  const typed = [
    '"5"^^<#int>',
    '"5"^^<#integer>',
    '"1.50"^^<#decimal>',
    '"1"^^<#boolean>',
    '"2024-03-14T00:00:00+01:00"^^<#dateTime>',
    '"x"^^<#int>',
  ];
  const objects = [
    ...typed.map((literal) => literal.replace("#", XSD)),
    '"urn:a"',
    "<urn:a>",
    '"\\"a\\"@en"',
    '"a"@en',
  ];
  const triples = objects.map((object, at) => `<urn:s${at}> <urn:p> ${object} .`);
  expect(await copied(triples.join("\n"))).toEqual(triples);
});

test("also under a new subject or predicate, and a computed value does not borrow one", async () => {
  const literal = `"5"^^<${XSD}int>`;
  const rules = 'u("urn:b",P,O) :- t(_,P,O). u(S,"urn:q",O) :- t(S,_,O). u("urn:c","urn:r",5).';
  expect(await copied(`<urn:a> <urn:p> ${literal} .`, rules)).toEqual([
    `<urn:a> <urn:q> ${literal} .`,
    `<urn:b> <urn:p> ${literal} .`,
    `<urn:c> <urn:r> "5"^^<${XSD}integer> .`,
  ]);
});

test("a relative IRI stays so in a fact, and is copied as a whole one", async () => {
  const turtle = '<#me> <knows> <bob>, </top> . <bob> <name> "bob" .';
  expect(await facts(turtle, "rdf", 3)).toEqual([
    'u("#me","knows","/top").',
    'u("#me","knows","bob").',
    'u("bob","name","bob").',
  ]);
  expect(await copied(turtle)).toEqual([
    '<HERE/bob> <HERE/name> "bob" .',
    "<HERE/t.ttl#me> <HERE/knows> <HERE/bob> .",
    "<HERE/t.ttl#me> <HERE/knows> <file:///top> .",
  ]);
});

test("base resolves relative IRIs, and two files that share one are told of", async () => {
  expect(await facts("<#a> <../p> <> .", "rdf base='http://x.test/d/f'", 3)).toEqual([
    'u("http://x.test/d/f#a","http://x.test/p","http://x.test/d/f").',
  ]);
  const files = { "a.ttl": "<#me> <urn:p> 1 .", "b.ttl": "<#me> <urn:p> 2 ." };
  expect((await run(showing("rdf", "*.ttl", 3), { files })).stderr).toMatch(/b\.ttl:1: warning.*base=/s);
});

test("no label is the name of an anonymous node", async () => {
  const labelled = Array.from({ length: 300 }, (_, at) => `_:n3-${at} <urn:p> 1 .`).join("\n");
  expect(await facts(`${labelled} [] <urn:p> 1 .`, "rdf", 3)).toHaveLength(301);
});
