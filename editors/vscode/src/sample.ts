// The folder of data that the walkthrough works on.

import * as vscode from "vscode";

const name = "weather";

/** Copies it into the first workspace folder. Nothing is overwritten. */
export async function addSample(context: vscode.ExtensionContext): Promise<void> {
  const home = vscode.workspace.workspaceFolders?.[0]?.uri;
  if (!home) {
    const message = "The sample needs a folder to go into. An empty one will do.";
    if (await vscode.window.showInformationMessage(message, "Open a Folder")) {
      await vscode.commands.executeCommand("vscode.openFolder");
    }
    return;
  }
  const { fs } = vscode.workspace;
  const copy = vscode.Uri.joinPath(home, name);
  if (await fs.stat(copy).then(Boolean, () => false)) {
    void vscode.window.showInformationMessage(`“${name}” exists already, and was left as it is.`);
  } else {
    await fs.copy(vscode.Uri.joinPath(context.extensionUri, "walkthrough", name), copy);
  }
  await vscode.commands.executeCommand("revealInExplorer", copy);
}
