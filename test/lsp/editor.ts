import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";
import {
  createProtocolConnection,
  type Diagnostic,
  type Location,
  StreamMessageReader,
  StreamMessageWriter,
  type TextEdit,
} from "vscode-languageserver-protocol/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { EXECUTABLE } from "../support/cli.js";
import { type Files, folderWith } from "../support/folder.js";

/** Starts `vadalog lsp` on a fresh folder, and talks to it with the protocol's own client library. */
export async function startEditor(files: Files = {}, args: string[] = []) {
  const folder = folderWith(files);
  const child = spawn(process.execPath, [EXECUTABLE, "lsp", "--stdio", ...args], { cwd: folder });
  onTestFinished(() => void child.kill("SIGKILL"));
  const connection = createProtocolConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  const uriOf = (name: string) => (name.includes(":") ? name : pathToFileURL(join(folder, name)).href);
  const nameOf = (uri: string) => (uri.startsWith("file:") ? relative(folder, fileURLToPath(uri)) : uri);
  const buffers = new Map<string, string>();
  const textOf = (name: string) => buffers.get(name) ?? readFileSync(join(folder, name), "utf8");
  const documentOf = (name: string) => TextDocument.create(uriOf(name), "vadalog", 0, textOf(name));
  const diagnostics: Record<string, Diagnostic[]> = {};
  let version = 0;

  connection.onNotification("textDocument/publishDiagnostics", (published) => {
    diagnostics[nameOf(published.uri)] = published.diagnostics;
  });
  connection.listen();
  const workspaceFolders = [{ uri: pathToFileURL(folder).href, name: "rules" }];
  await connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {}, workspaceFolders });
  await connection.sendNotification("initialized", {});

  /** Sends a request about a file. In `place`, a piece of the file's text, `|` marks the cursor. */
  const ask = <Answer>(method: string, name: string, place = "|", more = {}) => {
    const start = textOf(name).indexOf(place.replace("|", ""));
    if (start < 0) throw new Error(`${name} has no ${place}`);
    const position = documentOf(name).positionAt(start + place.indexOf("|"));
    return connection.sendRequest<Answer>(`textDocument/${method}`, {
      textDocument: { uri: uriOf(name) },
      position,
      ...more,
    });
  };
  const applied = (name: string, edits: TextEdit[]) => TextDocument.applyEdits(documentOf(name), edits);

  return {
    folder,
    child,
    ask,
    applied,
    /** The latest diagnostics of each file. */
    diagnostics,
    open(name: string, text = textOf(name)) {
      buffers.set(name, text);
      const textDocument = { uri: uriOf(name), languageId: "vadalog", version: ++version, text };
      return connection.sendNotification("textDocument/didOpen", { textDocument });
    },
    /** Replaces a piece of an open file, as an incremental change. */
    type(name: string, piece: string, text: string) {
      const document = documentOf(name);
      const start = document.getText().indexOf(piece);
      const range = { start: document.positionAt(start), end: document.positionAt(start + piece.length) };
      buffers.set(name, applied(name, [{ range, newText: text }]));
      const textDocument = { uri: uriOf(name), version: ++version };
      return connection.sendNotification("textDocument/didChange", { textDocument, contentChanges: [{ range, text }] });
    },
    close(name: string) {
      buffers.delete(name);
      return connection.sendNotification("textDocument/didClose", { textDocument: { uri: uriOf(name) } });
    },
    /** Locations as `file:line:column`, counted from 1. */
    async locate(method: string, name: string, place: string, includeDeclaration = true) {
      const locations = await ask<Location[]>(method, name, place, { context: { includeDeclaration } });
      return locations.map(({ uri, range: { start } }) => `${nameOf(uri)}:${start.line + 1}:${start.character + 1}`);
    },
    async hover(name: string, place: string) {
      return (await ask<{ contents: { value: string } } | null>("hover", name, place))?.contents.value;
    },
    /** The new text of each file that the rename changes. */
    async rename(name: string, place: string, newName: string) {
      const { changes } = await ask<{ changes: Record<string, TextEdit[]> }>("rename", name, place, { newName });
      return Object.fromEntries(
        Object.entries(changes).map(([uri, edits]) => [nameOf(uri), applied(nameOf(uri), edits)]),
      );
    },
    async quit() {
      await connection.sendRequest("shutdown");
      const exited = once(child, "exit");
      await connection.sendNotification("exit");
      return (await exited)[0];
    },
  };
}
