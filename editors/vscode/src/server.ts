// The server's life: starting it, restarting it and telling it about settings.

import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  RevealOutputChannelOn,
  type Middleware,
  type StaticFeature,
} from "vscode-languageclient/node";
import { selector } from "./documents";
import { locateServer } from "./locate";
import { didAnalyze, type Analysis } from "./protocol";
import { serverPlaces, serverSettings } from "./settings";

const experimental: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = {
      iforestDataCommands: true,
      iforestDidAnalyze: true,
      iforestExplain: true,
      iforestMisreadsLatin1: true,
      iforestOpensOnlyFiles: true,
    };
  },
  initialize: () => undefined,
  clear: () => undefined,
  getState: () => ({ kind: "static" }),
};

/** VS Code has no OCaml grammar of its own, so types in hovers would be plain for most users. */
const colourTypes: Required<Middleware>["provideHover"] = async (document, at, token, next) => {
  const hover = await next(document, at, token);
  for (const part of hover?.contents ?? []) {
    if (!(part instanceof vscode.MarkdownString)) continue;
    part.value = part.value.replace(/^(`{3,})ocaml$/gm, "$1forest-types");
  }
  return hover;
};

/** Only the link of a `filestore:` comment has a tooltip. */
const revealFolders: Required<Middleware>["provideDocumentLinks"] = async (
  document,
  token,
  next,
) => {
  const links = await next(document, token);
  for (const link of links ?? []) {
    if (link.tooltip === undefined || !link.target) continue;
    // VS Code decodes the query once more.
    const query = encodeURIComponent(JSON.stringify([link.target.toString()]));
    link.target = vscode.Uri.from({ scheme: "command", path: "iforest.showFolder", query });
  }
  return links;
};

export class Server {
  readonly log = vscode.window.createOutputChannel("iForest", { log: true });
  private readonly analyzed = new vscode.EventEmitter<Analysis>();
  /** Fires when the server's answers may have changed. */
  readonly onDidAnalyze = this.analyzed.event;
  /** Absent until something needs the server. */
  private started: Promise<LanguageClient | undefined> | undefined;
  /** The client that is running or starting. */
  private current: LanguageClient | undefined;
  private isStopping = false;

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(
      this.log,
      this.analyzed,
      vscode.workspace.onDidGrantWorkspaceTrust(() => {
        if (this.started) void this.restart();
      }),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (!this.started) return;
        if (change.affectsConfiguration("iforest.server.path")) void this.restart();
        else if (change.affectsConfiguration("iforest")) void this.sendSettings();
      }),
    );
  }

  /** Starts the server the first time. A failure is reported once, not once for each file. */
  start(): Promise<LanguageClient | undefined> {
    return (this.started ??= this.launch());
  }

  /** Requests that come together, as when trust is granted, make one restart. */
  async restart(): Promise<void> {
    if (!this.isStopping) {
      this.isStopping = true;
      this.started = this.stop().then(() => {
        this.isStopping = false;
        return this.launch();
      });
    }
    await this.started;
  }

  /** Does not wait for a start to finish: a wrong program may never answer. */
  async stop(): Promise<void> {
    const client = this.current;
    this.current = undefined;
    try {
      await client?.dispose();
    } catch (error) {
      this.log.warn(`The server did not stop cleanly: ${messageOf(error)}`);
    }
  }

  async client(): Promise<LanguageClient> {
    const client = await this.start();
    if (client?.isRunning()) return client;
    throw new Error("The iForest server is not running. Try “iForest: Restart Server”.");
  }

  private async launch(): Promise<LanguageClient | undefined> {
    let client: LanguageClient | undefined;
    try {
      const command = locateServer(serverPlaces(this.context));
      this.log.info(`Starting ${command}`);
      client = this.current = this.newClient(command);
      await client.start();
      return client;
    } catch (error) {
      if (client === this.current) void this.reportFailure(messageOf(error));
      return undefined;
    }
  }

  private newClient(command: string): LanguageClient {
    const client = new LanguageClient(
      "iforest",
      "iForest",
      { command, args: ["lsp"] },
      {
        documentSelector: selector,
        initializationOptions: serverSettings,
        middleware: {
          provideHover: colourTypes,
          provideDocumentLinks: revealFolders,
          // VS Code's own answer would ignore whether the workspace is trusted.
          workspace: { configuration: ({ items }) => items.map(serverSettings) },
        },
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
      },
    );
    client.registerFeature(experimental);
    client.onNotification(didAnalyze, (analysis) => {
      this.analyzed.fire(analysis);
    });
    return client;
  }

  private async sendSettings(): Promise<void> {
    const client = await this.started;
    if (!client?.isRunning()) return;
    const settings = { iforest: serverSettings() };
    await client.sendNotification(DidChangeConfigurationNotification.type, { settings });
  }

  private async reportFailure(message: string): Promise<void> {
    this.log.error(message);
    const choice = await vscode.window.showErrorMessage(message, "Open Settings", "Try Again");
    if (choice === "Try Again") await this.restart();
    if (choice === "Open Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "iforest.server.path");
    }
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
