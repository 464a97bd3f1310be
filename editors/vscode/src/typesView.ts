// A read-only document with the types that a definition generates, in OCaml, Rust or Python.

import path from "node:path";
import * as vscode from "vscode";
import { positionParams } from "./documents";
import * as protocol from "./protocol";
import type { Server } from "./server";

const scheme = "iforest-types";

interface Choice extends vscode.QuickPickItem {
  language: protocol.Language;
  /** Of the view's name, which gives it its colours. */
  extension: string;
  comment: (text: string) => string;
}

const choices: Choice[] = [
  {
    label: "OCaml",
    description: "the rep and md declarations",
    language: "ocaml",
    extension: ".forest-types",
    comment: (text) => `(* ${text} *)\n`,
  },
  {
    label: "Rust",
    description: "a module with structs and typed cursors",
    language: "rust",
    extension: ".rs",
    comment: (text) => `// ${text}\n`,
  },
  {
    label: "Python",
    description: "a module with TypedDicts",
    language: "python",
    extension: ".py",
    comment: (text) => `# ${text}\n`,
  },
];

interface Source {
  view: vscode.Uri;
  document: vscode.TextDocument;
  /** Moves with edits, so that the view stays on the same definition. */
  offset: number;
}

export class TypesView implements vscode.TextDocumentContentProvider {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;
  /** By the URI of the view. Each file has one view for each language. */
  private readonly sources = new Map<string, Source>();

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    context.subscriptions.push(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(scheme, this),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.sources.delete(uri.toString())),
      vscode.workspace.onDidChangeTextDocument((edit) => {
        this.follow(edit);
      }),
      server.onDidAnalyze(() => {
        for (const { view, document } of this.sources.values()) {
          if (!document.isClosed) this.changed.fire(view);
        }
      }),
    );
  }

  async show({ document, selection }: vscode.TextEditor): Promise<void> {
    const choice = await vscode.window.showQuickPick(choices, { placeHolder: "Show the types in" });
    if (!choice) return;
    const name = path.posix.parse(document.uri.path).name + choice.extension;
    const view = vscode.Uri.from({ scheme, path: name, query: document.uri.toString() });
    this.sources.set(view.toString(), {
      view,
      document,
      offset: document.offsetAt(selection.active),
    });
    this.changed.fire(view);
    await vscode.window.showTextDocument(view, {
      viewColumn: vscode.ViewColumn.Beside,
      preserveFocus: true,
    });
  }

  async provideTextDocumentContent(view: vscode.Uri): Promise<string> {
    const source = this.sources.get(view.toString());
    const choice = choices.find(({ extension }) => view.path.endsWith(extension));
    if (!choice) return "";
    const { language, comment } = choice;
    if (!source) return comment("Run “iForest: Show Generated Types” again to fill this view.");
    const { document, offset } = source;
    const client = await this.server.client();
    try {
      const params = positionParams(document, document.positionAt(offset));
      const types = await client.sendRequest(protocol.types, { ...params, language });
      return types?.text ?? comment("This file generates no types.");
    } catch (error) {
      if (protocol.isOvertaken(error)) return this.provideTextDocumentContent(view);
      throw error;
    }
  }

  private follow({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    for (const source of this.sources.values()) {
      if (source.document !== document) continue;
      for (const { rangeOffset, rangeLength, text } of contentChanges) {
        if (rangeOffset + rangeLength <= source.offset) source.offset += text.length - rangeLength;
        else source.offset = Math.min(source.offset, rangeOffset + text.length);
      }
    }
  }
}
