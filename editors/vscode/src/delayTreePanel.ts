// The panel that draws one spec's delay tree. The drawing itself is in ../webview.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { positionParams, reportNoSpec } from "./documents";
import type { FromPage, Subject, ToPage } from "./messages";
import { delayTree, isOvertaken, type DelayNode, type DelayTree } from "./protocol";
import { messageOf, type Server } from "./server";

const viewType = "iforest.delayTree";

export class DelayTreePanel implements vscode.WebviewPanelSerializer<Subject | undefined> {
  private panel: vscode.WebviewPanel | undefined;
  private subject: Subject | undefined;
  private tree: DelayTree | undefined;
  private sourceColumn = vscode.ViewColumn.One;
  /** Counts requests, so that a slow answer cannot replace a newer one. */
  private requests = 0;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    context.subscriptions.push(
      vscode.window.registerWebviewPanelSerializer(viewType, this),
      server.onDidAnalyze(() => void this.refresh()),
    );
  }

  async show({ document, selection, viewColumn }: vscode.TextEditor): Promise<void> {
    const client = await this.server.client();
    const tree = await client.sendRequest(delayTree, positionParams(document, selection.active));
    if (!tree) {
      reportNoSpec();
      return;
    }
    this.subject = { uri: tree.location.uri, name: tree.name };
    this.sourceColumn = viewColumn ?? vscode.ViewColumn.One;
    if (this.panel) {
      this.panel.reveal(undefined, true);
      await this.refresh();
    } else {
      const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      this.adopt(
        vscode.window.createWebviewPanel(viewType, "Delay tree", beside, {
          enableFindWidget: true,
        }),
      );
    }
  }

  deserializeWebviewPanel(panel: vscode.WebviewPanel, subject: Subject | undefined): Promise<void> {
    if (this.panel || !subject) {
      panel.dispose();
    } else {
      this.subject = subject;
      this.adopt(panel);
    }
    return Promise.resolve();
  }

  private adopt(panel: vscode.WebviewPanel): void {
    const dist = vscode.Uri.joinPath(this.context.extensionUri, "dist");
    this.panel = panel;
    panel.onDidDispose(() => {
      this.panel = this.subject = this.tree = undefined;
    });
    // A hidden panel loses its page; the new one says `ready` when the panel is shown again.
    panel.webview.onDidReceiveMessage((message: FromPage) =>
      message.kind === "ready" ? this.refresh() : this.reveal(message.id),
    );
    panel.webview.options = { enableScripts: true, localResourceRoots: [dist] };
    panel.webview.html = page(panel.webview, dist);
  }

  private async refresh(): Promise<void> {
    if (!this.subject || !this.panel?.visible) return;
    const request = ++this.requests;
    const message = await this.ask(this.subject);
    if (message && request === this.requests) await this.post(message);
  }

  private async ask(subject: Subject): Promise<ToPage | undefined> {
    const { uri, name } = subject;
    try {
      // The user may have closed the file, and the server forgotten it.
      await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
      const client = await this.server.client();
      const tree = await client.sendRequest(delayTree, { textDocument: { uri }, name });
      if (tree) return { kind: "tree", subject, tree };
      return { kind: "stale", reason: `The file no longer defines ${name}.` };
    } catch (error) {
      return isOvertaken(error) ? undefined : { kind: "stale", reason: messageOf(error) };
    }
  }

  private async post(message: ToPage): Promise<void> {
    if (!this.panel) return;
    if (message.kind === "tree") {
      this.tree = message.tree;
      this.panel.title = `Delay tree: ${message.tree.name}`;
    }
    await this.panel.webview.postMessage(message);
  }

  private async reveal(id: number): Promise<void> {
    const node = this.tree && find(this.tree.root, id);
    if (!node) return;
    const client = await this.server.client();
    const { uri, range } = client.protocol2CodeConverter.asLocation(node.location);
    const showing = vscode.window.visibleTextEditors.find(
      (editor) => editor.document.uri.toString() === uri.toString(),
    );
    await vscode.window.showTextDocument(uri, {
      viewColumn: showing?.viewColumn ?? this.sourceColumn,
      selection: new vscode.Range(range.start, range.start),
    });
  }
}

function find(root: DelayNode, id: number): DelayNode | undefined {
  const nodes = [root];
  for (const node of nodes) {
    if (node.id === id) return node;
    nodes.push(...node.children);
  }
  return undefined;
}

/** Holds nothing from a spec or a disk: that arrives in messages, and is drawn as text. */
function page(webview: vscode.Webview, dist: vscode.Uri): string {
  const url = (file: string) => webview.asWebviewUri(vscode.Uri.joinPath(dist, file)).toString();
  const nonce = randomUUID();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="stylesheet" href="${url("style.css")}">
    <title>Delay tree</title>
  </head>
  <body><script nonce="${nonce}" src="${url("webview.js")}"></script></body>
</html>`;
}
