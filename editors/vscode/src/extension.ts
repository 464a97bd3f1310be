import * as vscode from "vscode";
import { attachFilestore } from "./attachFilestore";
import { DelayTreePanel } from "./delayTreePanel";
import { isForest } from "./documents";
import { Explanations } from "./explain";
import { Server } from "./server";
import { TypesView } from "./typesView";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  const panel = new DelayTreePanel(context, server);
  const types = new TypesView(context, server);
  const explanations = new Explanations(context, server);
  context.subscriptions.push(
    vscode.commands.registerCommand("iforest.restart", () => server.restart()),
    vscode.commands.registerCommand("iforest.showLog", () => {
      server.log.show();
    }),
    vscode.commands.registerCommand("iforest.explain", (code: unknown) => explanations.show(code)),
    editorCommand("iforest.showDelayTree", (editor) => panel.show(editor)),
    editorCommand("iforest.showTypes", (editor) => types.show(editor)),
    editorCommand("iforest.attachFilestore", (editor) => attachFilestore(server, editor)),
  );
  followDocuments(context, server);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

/** Unlike `registerTextEditorCommand`, this lets VS Code show the user why a command failed. */
function editorCommand(
  id: string,
  run: (editor: vscode.TextEditor) => Promise<void>,
): vscode.Disposable {
  return vscode.commands.registerCommand(id, async (clicked: unknown) => {
    // A button in an editor's title passes its file, which need not be the active one.
    const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
    const editor =
      clicked instanceof vscode.Uri
        ? editors.find((each) => each?.document.uri.toString() === clicked.toString())
        : vscode.window.activeTextEditor;
    if (editor && isForest(editor.document)) await run(editor);
    else void vscode.window.showInformationMessage("Open a file with iForest specs first.");
  });
}

/** Starts the server at the first iForest code, and offers the commands where they apply. */
function followDocuments(context: vscode.ExtensionContext, server: Server): void {
  let offered: boolean | undefined;
  const notice = (document: vscode.TextDocument | undefined) => {
    const applies = document !== undefined && isForest(document);
    if (applies) void server.start();
    if (document !== vscode.window.activeTextEditor?.document) return;
    const hasSpecs = applies && ["forest", "ocaml"].includes(document.languageId);
    if (hasSpecs === offered) return;
    offered = hasSpecs;
    void vscode.commands.executeCommand("setContext", "iforest.hasSpecs", hasSpecs);
  };
  vscode.workspace.textDocuments.forEach(notice);
  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(notice),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      notice(document);
    }),
    vscode.window.onDidChangeActiveTextEditor((editor) => {
      notice(editor?.document);
    }),
  );
}
