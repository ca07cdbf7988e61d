import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import {
  createProtocolConnection,
  type InitializeResult,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver-protocol/node";
import { ROOT, start } from "../support/cli.js";
import { documentedFile } from "./documented.js";

const manifest = JSON.parse(documentedFile("package.json"));

test("the documented VS Code extension gives .vada files the grammar that the package ships", () => {
  const { languages, grammars } = manifest.contributes;
  const [{ language, scopeName, path }] = grammars;
  expect(languages).toContainEqual(expect.objectContaining({ id: language, extensions: [".vada"] }));
  expect(JSON.parse(readFileSync(join(ROOT, "dist", path), "utf8")).scopeName).toBe(scopeName);
});

test("its code starts a server for each language that activates it, and stops it", async () => {
  const seen: Record<string, unknown> = {};
  // It stands in for the client library, which loads only inside VS Code.
  class LanguageClient {
    private readonly process;
    private readonly connection;

    constructor(_id: string, { command, args }, { documentSelector }) {
      seen.events = documentSelector.map((language: string) => `onLanguage:${language}`);
      this.process = start(command, args, { stdin: null });
      const { stdout, stdin } = this.process.child;
      this.connection = createProtocolConnection(
        new StreamMessageReader(stdout, "utf-8"),
        new StreamMessageWriter(stdin),
      );
    }

    async start() {
      this.connection.listen();
      const request = { processId: process.pid, rootUri: null, capabilities: {} };
      seen.server = (await this.connection.sendRequest<InitializeResult>("initialize", request)).serverInfo?.name;
    }

    async stop() {
      await this.connection.sendRequest("shutdown");
      await this.connection.sendNotification("exit");
      seen.exitCode = (await this.process.ended).exitCode;
    }
  }
  const exports: Record<string, () => Promise<void>> = {};
  const require = (name: string) => ({ "vscode-languageclient/node": { LanguageClient } })[name];
  runInNewContext(documentedFile(manifest.main), { exports, require, process });
  await exports.activate();
  await exports.deactivate();
  expect(seen).toEqual({ events: manifest.activationEvents, server: "vadalog", exitCode: 0 });
});
