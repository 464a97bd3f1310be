// The command that writes a `(* filestore: … *)` comment above a spec.

import * as vscode from "vscode";
import { positionParams, reportNoSpec } from "./documents";
import * as protocol from "./protocol";
import type { Server } from "./server";

export async function attachFilestore(server: Server, editor: vscode.TextEditor): Promise<void> {
  const { document } = editor;
  const client = await server.client();
  const here = () => positionParams(document, editor.selection.active);
  const spec = await client.sendRequest(protocol.delayTree, here());
  if (!spec) {
    reportNoSpec();
    return;
  }
  const picked = await vscode.window.showOpenDialog({
    title: `Filestore of ${spec.name}`,
    openLabel: "Attach",
    canSelectFiles: false,
    canSelectFolders: true,
    ...(document.isUntitled ? {} : { defaultUri: vscode.Uri.joinPath(document.uri, "..") }),
  });
  if (!picked?.[0]) return;
  const edit = await client.sendRequest(protocol.attachFilestore, {
    ...here(),
    path: picked[0].fsPath,
  });
  if (!edit) {
    reportNoSpec();
    return;
  }
  if (
    !(await vscode.workspace.applyEdit(await client.protocol2CodeConverter.asWorkspaceEdit(edit)))
  ) {
    throw new Error("The filestore comment could not be added. Is the file read-only?");
  }
  explainIfNotMeasured();
}

function explainIfNotMeasured(): void {
  const explain = (when: string) =>
    void vscode.window.showInformationMessage(`The filestore will be measured once ${when}.`);
  if (!vscode.workspace.isTrusted) explain("you trust this workspace");
  else if (vscode.workspace.getConfiguration("iforest").get("measure.enable") === false) {
    explain("iforest.measure.enable is on");
  }
}
