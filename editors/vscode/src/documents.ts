// Which documents hold iForest code.

import * as vscode from "vscode";
import type { TextDocumentPositionParams } from "vscode-languageclient/node";

const languages = ["forest", "forest-skin", "forest-layout", "ocaml"];
const schemes = ["file", "untitled"];

export const selector = languages.flatMap((language) =>
  schemes.map((scheme) => ({ language, scheme })),
);

/** False for OCaml with no block, so that other OCaml projects never start the server. */
export function isForest(document: vscode.TextDocument): boolean {
  return (
    vscode.languages.match(selector, document) > 0 &&
    (document.languageId !== "ocaml" || /\[%%\s*(?:forest|skin|pads)\b/.test(document.getText()))
  );
}

export function positionParams(
  document: vscode.TextDocument,
  { line, character }: vscode.Position,
): TextDocumentPositionParams {
  return { textDocument: { uri: document.uri.toString() }, position: { line, character } };
}

export function reportNoSpec(): void {
  void vscode.window.showInformationMessage(
    "There is no spec here. Put the cursor in a definition such as d = dir { … }.",
  );
}
