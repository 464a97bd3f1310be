// The page that says what a diagnostic's code means.

import path from "node:path";
import * as vscode from "vscode";
import * as protocol from "./protocol";
import type { Server } from "./server";

const scheme = "iforest-explain";

export class Explanations implements vscode.TextDocumentContentProvider {
  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    context.subscriptions.push(vscode.workspace.registerTextDocumentContentProvider(scheme, this));
  }

  /** A code action gives the code. From the palette it is the one at the cursor, or is asked for. */
  async show(given: unknown): Promise<void> {
    const code = typeof given === "string" ? given : (codeAtCursor() ?? (await askForCode()));
    if (!code) return;
    if ((await this.page(code)) === undefined) {
      void vscode.window.showInformationMessage(`iForest has no diagnostic with the code ${code}.`);
      return;
    }
    const page = vscode.Uri.from({ scheme, path: `/${code}.md` });
    await vscode.commands.executeCommand("markdown.showPreviewToSide", page);
  }

  async provideTextDocumentContent(page: vscode.Uri): Promise<string> {
    return (await this.page(path.posix.basename(page.path, ".md"))) ?? "";
  }

  private async page(code: string): Promise<string | undefined> {
    const client = await this.server.client();
    return (await client.sendRequest(protocol.explain, { code }))?.markdown;
  }
}

/** Of the diagnostic at the cursor, or else of the first on its line. */
function codeAtCursor(): string | undefined {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return undefined;
  const cursor = editor.selection.active;
  const ours = vscode.languages
    .getDiagnostics(editor.document.uri)
    .filter(({ source }) => source === "iforest");
  const found =
    ours.find(({ range }) => range.contains(cursor)) ??
    ours.find(({ range }) => range.start.line === cursor.line);
  return typeof found?.code === "string" ? found.code : undefined;
}

async function askForCode(): Promise<string | undefined> {
  const options = { prompt: "The code to explain", placeHolder: "skin-mismatch" };
  return (await vscode.window.showInputBox(options))?.trim();
}
