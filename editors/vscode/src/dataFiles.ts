// Sends the server the unsaved text of the files in a filestore, so they are checked as they are
// typed. It reads saved ones itself, in their own encodings.

import * as vscode from "vscode";
import {
  DidChangeTextDocumentNotification,
  DidCloseTextDocumentNotification,
  DidOpenTextDocumentNotification,
  type LanguageClient,
} from "vscode-languageclient/node";
import { selector } from "./documents";
import type { Server } from "./server";

/** Typing must pause this many milliseconds, since each change sends the whole text. */
const settle = 150;
const maxLength = 16 << 20;

export function followDataFiles(context: vscode.ExtensionContext, server: Server): void {
  let folders: string[] = [];
  /** The version that each server has of each document, by URI. */
  const sent = new WeakMap<LanguageClient, Map<string, number>>();
  let timer: NodeJS.Timeout | undefined;

  const isWanted = (document: vscode.TextDocument) =>
    document.isDirty &&
    vscode.languages.match(selector, document) === 0 &&
    folders.some((folder) => `${document.uri.toString()}/`.startsWith(folder)) &&
    document.offsetAt(new vscode.Position(document.lineCount, 0)) < maxLength;

  const send = async () => {
    const client = await server.start();
    if (!client?.isRunning()) return;
    const known = sent.get(client) ?? new Map<string, number>();
    const wanted = vscode.workspace.textDocuments.filter(isWanted);
    const now = new Map(wanted.map(({ uri, version }) => [uri.toString(), version]));
    sent.set(client, now);
    for (const uri of known.keys()) {
      if (now.has(uri)) continue;
      void client.sendNotification(DidCloseTextDocumentNotification.type, {
        textDocument: { uri },
      });
    }
    for (const document of wanted) {
      const [uri, { version, languageId }] = [document.uri.toString(), document];
      if (known.get(uri) === version) continue;
      if (!known.has(uri)) {
        void client.sendNotification(DidOpenTextDocumentNotification.type, {
          textDocument: { uri, languageId, version: 0, text: "" },
        });
      }
      void client.sendNotification(DidChangeTextDocumentNotification.type, {
        textDocument: { uri, version },
        contentChanges: [{ text: document.getText() }],
      });
    }
  };
  const sendSoon = () => {
    clearTimeout(timer);
    timer = setTimeout(() => void send(), settle);
  };
  const noticeDocument = () => {
    if (folders.length > 0) sendSoon();
  };

  context.subscriptions.push(
    server.onDidAnalyze(({ filestores }) => {
      folders = filestores.map((uri) => vscode.Uri.parse(uri).toString().replace(/\/?$/, "/"));
      sendSoon();
    }),
    vscode.workspace.onDidChangeTextDocument(noticeDocument),
    vscode.workspace.onDidSaveTextDocument(noticeDocument),
    vscode.workspace.onDidCloseTextDocument(noticeDocument),
    new vscode.Disposable(() => {
      clearTimeout(timer);
    }),
  );
}
