// The user's settings, limited by how far the workspace is trusted.

import * as vscode from "vscode";
import type { Places } from "./locate";

/** The `iforest` section, as the server reads it. */
export function serverSettings(): object {
  const isOn = (key: string) => vscode.workspace.getConfiguration("iforest").get(key) !== false;
  return {
    hints: {
      definitionCost: isOn("hints.definitionCost"),
      innerCost: isOn("hints.innerCost"),
      fieldNames: isOn("hints.fieldNames"),
    },
    // A filestore comment can name any folder, so only trusted code is measured.
    measure: { enable: vscode.workspace.isTrusted && isOn("measure.enable") },
  };
}

export function serverPlaces(context: vscode.ExtensionContext): Places {
  const { isTrusted, workspaceFolders } = vscode.workspace;
  // The manifest restricts this setting: VS Code hides an untrusted workspace's value.
  const setting = vscode.workspace.getConfiguration("iforest").get("server.path");
  return {
    setting: typeof setting === "string" ? setting : "",
    workspace: isTrusted ? workspaceFolders?.[0]?.uri.fsPath : undefined,
    bundle: context.asAbsolutePath("dist"),
    searchPath: process.env.PATH ?? "",
  };
}
