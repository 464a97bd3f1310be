import * as vscode from "vscode";
import { attachFilestore } from "./attachFilestore";
import { followDataFiles } from "./dataFiles";
import { DelayTreePanel } from "./delayTreePanel";
import { isForest, positionParams } from "./documents";
import { Explanations } from "./explain";
import { Explorer } from "./explorer";
import { Comparisons, inferSpec, showFolder, validate } from "./filestoreCommands";
import type { SpecParams } from "./protocol";
import { addSample } from "./sample";
import { Server } from "./server";
import { TypesView } from "./typesView";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  const panel = new DelayTreePanel(context, server);
  const types = new TypesView(context, server);
  const explanations = new Explanations(context, server);
  const explorer = new Explorer(context, server);
  const comparisons = new Comparisons(context, server);
  context.subscriptions.push(
    vscode.commands.registerCommand("iforest.getStarted", () =>
      vscode.commands.executeCommand(
        "workbench.action.openWalkthrough",
        `${context.extension.id}#start`,
      ),
    ),
    vscode.commands.registerCommand("iforest.addSample", () => addSample(context)),
    vscode.commands.registerCommand("iforest.restart", () => server.restart()),
    vscode.commands.registerCommand("iforest.showLog", () => {
      server.log.show();
    }),
    vscode.commands.registerCommand("iforest.explain", (code: unknown) => explanations.show(code)),
    editorCommand("iforest.showDelayTree", (editor) => panel.show(editor)),
    editorCommand("iforest.showTypes", (editor) => types.show(editor)),
    editorCommand("iforest.attachFilestore", (editor) => attachFilestore(server, editor)),
    specCommand("iforest.validate", (spec) => validate(server, spec)),
    specCommand("iforest.explore", (spec) => explorer.show(spec)),
    specCommand("iforest.compareCosts", (spec) => comparisons.show(spec)),
    vscode.commands.registerCommand("iforest.inferSpec", (it: unknown) => inferSpec(server, it)),
    vscode.commands.registerCommand("iforest.showFolder", showFolder),
  );
  followDocuments(context, server);
  followDataFiles(context, server);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

/** Unlike `registerTextEditorCommand`, this lets VS Code show the user why a command failed. */
function editorCommand(
  id: string,
  run: (editor: vscode.TextEditor) => Promise<void>,
): vscode.Disposable {
  return vscode.commands.registerCommand(id, (clicked: unknown) => inEditor(clicked, run));
}

/** A code lens names its spec. Anything else means the one at the cursor. */
function specCommand(id: string, run: (spec: SpecParams) => Promise<void>): vscode.Disposable {
  return vscode.commands.registerCommand(id, (given: SpecParams | vscode.Uri | undefined) =>
    given && "textDocument" in given
      ? run(given)
      : inEditor(given, ({ document, selection }) =>
          run(positionParams(document, selection.active)),
        ),
  );
}

async function inEditor(
  clicked: unknown,
  run: (editor: vscode.TextEditor) => Promise<void>,
): Promise<void> {
  // A button in an editor's title passes its file, which need not be the active one.
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const editor =
    clicked instanceof vscode.Uri
      ? editors.find((each) => each?.document.uri.toString() === clicked.toString())
      : vscode.window.activeTextEditor;
  if (editor && isForest(editor.document)) await run(editor);
  else void vscode.window.showInformationMessage("Open a file with iForest specs first.");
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
