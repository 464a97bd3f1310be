// Validating a filestore, comparing the costs of its skins, and writing a spec for a folder.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { WorkDoneProgress } from "vscode-languageclient/node";
import * as protocol from "./protocol";
import type { Server } from "./server";

/** Shows work that the user can cancel. Gives `undefined` if they do. */
function cancellable<T>(
  title: string,
  work: (token: vscode.CancellationToken, report: (message: string) => void) => Promise<T>,
): Thenable<T | undefined> {
  const options = { title, cancellable: true, location: vscode.ProgressLocation.Notification };
  return vscode.window.withProgress(options, async (progress, token) => {
    try {
      return await work(token, (message) => {
        progress.report({ message });
      });
    } catch (error) {
      if (token.isCancellationRequested) return undefined;
      throw error;
    }
  });
}

export async function validate(server: Server, spec: protocol.SpecParams): Promise<void> {
  const client = await server.client();
  const verdict = await cancellable("Filestore", async (token, report) => {
    const workDoneToken = randomUUID();
    const listening = client.onProgress(WorkDoneProgress.type, workDoneToken, (progress) => {
      if (progress.message !== undefined) report(progress.message);
    });
    try {
      return await client.sendRequest(protocol.validate, { ...spec, workDoneToken }, token);
    } finally {
      listening.dispose();
    }
  });
  if (verdict?.isValid) void vscode.window.showInformationMessage(verdict.message);
  else if (verdict) void offerProblems(verdict.message);
}

async function offerProblems(message: string): Promise<void> {
  if (await vscode.window.showWarningMessage(message, "Show Problems")) {
    await vscode.commands.executeCommand("workbench.actions.view.problems");
  }
}

/** Read-only documents, each with the table of one spec. */
export class Comparisons implements vscode.TextDocumentContentProvider {
  private static readonly scheme = "iforest-costs";
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;
  private readonly tables = new Map<string, string>();

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    const provider = vscode.workspace.registerTextDocumentContentProvider(Comparisons.scheme, this);
    context.subscriptions.push(this.changed, provider);
  }

  async show(spec: protocol.SpecParams): Promise<void> {
    const client = await this.server.client();
    const table = await cancellable("Measuring", (token) =>
      client.sendRequest(protocol.compareCosts, spec, token),
    );
    if (!table) return;
    const view = vscode.Uri.from({ scheme: Comparisons.scheme, path: `Costs of ${table.name}` });
    this.tables.set(view.toString(), table.text);
    this.changed.fire(view);
    const options = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    await vscode.window.showTextDocument(view, options);
  }

  provideTextDocumentContent(view: vscode.Uri): string {
    return this.tables.get(view.toString()) ?? "Run “iForest: Compare the Costs of Skins” again.\n";
  }
}

/** The file tree gives the folder. From the palette it is asked for. */
export async function inferSpec(server: Server, clicked: unknown): Promise<void> {
  const folder = clicked instanceof vscode.Uri ? clicked : await askForFolder();
  if (!folder) return;
  const client = await server.client();
  const spec = await cancellable("Reading the folder", (token) =>
    client.sendRequest(protocol.inferSpec, { uri: folder.toString() }, token),
  );
  if (!spec) return;
  const [uri, edit] = [vscode.Uri.parse(spec.uri), new vscode.WorkspaceEdit()];
  edit.createFile(uri, { contents: Buffer.from(spec.text) });
  if (!(await vscode.workspace.applyEdit(edit))) throw new Error(`Cannot create ${uri.fsPath}.`);
  // The walkthrough opens an empty group beside itself, and may take the focus back meanwhile.
  const empty = vscode.window.tabGroups.all.find((group) => group.tabs.length === 0);
  const viewColumn = empty?.viewColumn ?? vscode.ViewColumn.Active;
  await vscode.window.showTextDocument(uri, { viewColumn });
}

async function askForFolder(): Promise<vscode.Uri | undefined> {
  const defaultUri = vscode.workspace.workspaceFolders?.[0]?.uri;
  const picked = await vscode.window.showOpenDialog({
    title: "The folder to write a spec for",
    openLabel: "Write a Spec",
    canSelectFiles: false,
    canSelectFolders: true,
    ...(defaultUri && { defaultUri }),
  });
  return picked?.[0];
}

/** A filestore is mostly a folder, which no editor tab can show. */
export async function showFolder(target: unknown): Promise<void> {
  if (typeof target !== "string") return;
  const uri = vscode.Uri.parse(target);
  const stat = await vscode.workspace.fs.stat(uri).then(undefined, () => undefined);
  if (!stat) {
    void vscode.window.showInformationMessage("This filestore does not exist.");
  } else if (!(stat.type & vscode.FileType.Directory)) {
    await vscode.commands.executeCommand("vscode.open", uri);
  } else if (vscode.workspace.getWorkspaceFolder(uri)) {
    await vscode.commands.executeCommand("revealInExplorer", uri);
  } else {
    const message = "This folder is outside the workspace.";
    if (await vscode.window.showInformationMessage(message, "Open in a New Window")) {
      await vscode.commands.executeCommand("vscode.openFolder", uri, { forceNewWindow: true });
    }
  }
}
