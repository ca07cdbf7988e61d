import { expect, test } from "vitest";
import { decodeText, encodingNamed, StreamDecoder } from "../../src/system/encoding.js";

const PADDING = "id,name\n".repeat(200);
const TEXT = `${PADDING}1,Zoë € 😀\n`;
const utf16be = (text: string) => Buffer.from(text, "utf16le").swap16();

function inChunks(bytes: Buffer, size: number) {
  const decoder = new StreamDecoder(undefined, "data.csv");
  let text = "";
  for (let at = 0; at < bytes.length; at += size) text += decoder.write(bytes.subarray(at, at + size));
  return text + decoder.end();
}

test.each([
  ["UTF-8", Buffer.from(TEXT), TEXT],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`), TEXT],
  ["UTF-16LE", Buffer.from(TEXT, "utf16le"), TEXT],
  ["UTF-16LE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le"), TEXT],
  ["UTF-16BE", utf16be(TEXT), TEXT],
  ["UTF-16BE with a mark", utf16be("\ufeff名前"), "名前"],
  ["Windows-1252", Buffer.from(`${PADDING}\x80 \x93Zo\xeb\x94 caf\xe9`, "latin1"), `${PADDING}€ “Zoë” café`],
  ["Windows-1252 in the last byte", Buffer.from(`${PADDING}\xe9`, "latin1"), `${PADDING}é`],
  ["nothing", Buffer.alloc(0), ""],
])("%s, whole and in chunks of any size", (_, bytes, text) => {
  expect(decodeText(bytes)).toBe(text);
  for (const size of [1, 2, 3, 7, 1025]) expect(inChunks(bytes, size)).toBe(text);
});

test("a file that turns out not to be UTF-8 after all is an error with the line", () => {
  const bytes = Buffer.concat([Buffer.from(`é\n${PADDING}`), Buffer.from("\xe9,\n", "latin1")]);
  const diagnostics = [expect.objectContaining({ code: "bad-encoding", place: { path: "data.csv", line: 202 } })];
  for (const size of [5, 9999]) expect(() => inChunks(bytes, size)).toThrow(expect.objectContaining({ diagnostics }));
});

test.each(["Köln", "it’s", "Київ"])(
  "a stray byte above %s in UTF-8 is an error, not a sign of Windows-1252",
  (word) => {
    const bytes = Buffer.concat([Buffer.from(`${PADDING}Zo\xeb,\n`, "latin1"), Buffer.from(`${word}\n`)]);
    const diagnostics = [expect.objectContaining({ code: "bad-encoding", place: { path: "data.csv", line: 201 } })];
    expect(() => inChunks(bytes, 1025)).toThrow(expect.objectContaining({ diagnostics }));
    expect(decodeText(Buffer.from("\x84Gru\xdf\x93 \xabcaf\xe9\xa0\xbb", "latin1"))).toBe("„Gruß“ «café\u00a0»");
  },
);

test("a given encoding is obeyed and checked", () => {
  expect(decodeText(Buffer.from("é"), "cp1252")).toBe("Ã©");
  expect(decodeText(Buffer.of(0xa4), "ISO-8859-15")).toBe("€");
  expect(() => decodeText(Buffer.of(0xe9), "UTF8")).toThrow("line 1 is not valid UTF-8");
  expect(() => decodeText(Buffer.of(0x61), "utf-16")).toThrow("not valid UTF-16LE");
  expect(() => decodeText(Buffer.of(), "morse")).toThrow('no encoding named "morse"');
  expect(["UTF_16BE", "latin-1", "utf-8-sig"].map(encodingNamed)).toEqual(["utf-16be", "windows-1252", "utf-8"]);
});
