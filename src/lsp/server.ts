import {
  type Connection,
  createConnection,
  MarkupKind,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
  TextDocumentSyncKind,
  TextDocuments,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { format, VadalogError } from "../index.js";
import { complete } from "./completion.js";
import { describe } from "./descriptions.js";
import { Checker } from "./diagnostics.js";
import { findDefinitions, findIncluded, findReferences, locationOf, outlineOf, type Target } from "./navigation.js";
import { Programs } from "./programs.js";
import { rename, requireRenamable } from "./rename.js";
import type { Source } from "./source.js";
import { pathOf, Workspace } from "./workspace.js";

/** The paths are absolute. */
export interface LanguageServerOptions {
  readonly includeFolders: readonly string[];
  readonly configFile?: string;
}

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  documentSymbolProvider: true,
  completionProvider: { triggerCharacters: ["@", "#", '"', "{"] },
  renameProvider: { prepareProvider: true },
  documentFormattingProvider: true,
};

/** Serves one editor on stdin and stdout. The protocol library ends the process when the editor is done. */
export function startLanguageServer({ includeFolders, configFile }: LanguageServerOptions): void {
  const connection = createConnection(process.stdin, process.stdout);
  const workspace = new Workspace(includeFolders);
  connection.onInitialize(({ workspaceFolders, rootUri }) => {
    const uris = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
    workspace.folders = uris.map(pathOf);
    return { capabilities: CAPABILITIES, serverInfo: { name: "vadalog" } };
  });
  followChanges(connection, workspace, new Checker(workspace, connection, configFile));
  answerRequests(connection, workspace);
  connection.listen();
}

function followChanges(connection: Connection, workspace: Workspace, checker: Checker): void {
  const documents = new TextDocuments(TextDocument);
  const onDiskChange = (): void => {
    workspace.searchAgain();
    checker.schedule();
  };
  documents.onDidChangeContent(({ document }) => {
    workspace.edit(document.uri, document.getText());
    checker.schedule();
  });
  documents.onDidClose(({ document }) => {
    workspace.close(document.uri);
    checker.schedule();
  });
  documents.onDidSave(onDiskChange);
  connection.onDidChangeWatchedFiles(onDiskChange);
  documents.listen(connection);
}

function answerRequests(connection: Connection, workspace: Workspace): void {
  type InFile = { readonly textDocument: TextDocumentIdentifier };
  const inSource =
    <Request extends InFile, Answer>(answer: (source: Source, request: Request) => Promise<Answer>) =>
    async (request: Request): Promise<Answer | null> => {
      const source = workspace.source(pathOf(request.textDocument.uri));
      return source ? answer(source, request) : null;
    };
  const atName = <Request extends TextDocumentPositionParams, Answer>(
    answer: (target: Target, request: Request) => Promise<Answer>,
  ): ((request: Request) => Promise<Answer | null>) =>
    inSource(async (source, request: Request) => {
      const mention = await source.mentionAt(request.position);
      return mention ? answer({ source, mention, programs: await Programs.of(workspace) }, request) : null;
    });

  connection.onHover(
    atName(async (target) => {
      const value = await describe(target);
      return value ? { contents: { kind: MarkupKind.Markdown, value }, range: locationOf(target).range } : null;
    }),
  );
  connection.onDefinition(
    atName(async (target) =>
      target.mention.kind === "include"
        ? findIncluded(target, workspace)
        : (await findDefinitions(target)).map(locationOf),
    ),
  );
  connection.onReferences(
    atName(async (target, { context }) =>
      (await findReferences(target))
        .filter(({ mention }) => context.includeDeclaration || !mention.role)
        .map(locationOf),
    ),
  );
  connection.onPrepareRename(atName((target) => requireRenamable(target).then(() => locationOf(target).range)));
  connection.onRenameRequest((request) => {
    // A rename must not miss a file that is new since the last search.
    workspace.searchAgain();
    return atName((target) => rename(target, request.newName))(request);
  });
  connection.onCompletion(inSource((source, { position }) => complete(source, position, workspace)));
  connection.onDocumentSymbol(inSource(outlineOf));
  connection.onDocumentFormatting(
    inSource(async (source) => {
      const text = await format({ name: source.path, text: source.text }).catch((cause: unknown) => {
        if (cause instanceof VadalogError) return source.text;
        throw cause;
      });
      const whole = source.rangeOf({ start: 0, end: source.text.length });
      return text === source.text ? [] : [{ range: whole, newText: text }];
    }),
  );
}
