// The tree view of a spec's loaded value. The server words each row; this only asks and draws.

import * as vscode from "vscode";
import * as protocol from "./protocol";
import { messageOf, type Server } from "./server";

interface Branch {
  kind: "row";
  row: protocol.Row;
  /** Kept until the filestore or the spec changes. */
  children?: Promise<Element[]> | undefined;
}

type Element =
  | Branch
  | { kind: "fault"; fault: protocol.Fault }
  | { kind: "rest"; label: string; parent: Branch | undefined };

const icons: Record<protocol.Row["kind"], string> = {
  directory: "folder",
  list: "symbol-array",
  file: "file",
  nothing: "circle-slash",
  value: "symbol-field",
};

export class Explorer implements vscode.TreeDataProvider<Element> {
  private readonly changed = new vscode.EventEmitter<Element | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view: vscode.TreeView<Element>;
  private spec: protocol.SpecParams | undefined;
  private root: Branch | undefined;
  /** By row: how many of its pages are shown, where that is more than one. */
  private readonly pages = new Map<string, number>();
  /** Goes up with each spec that is shown, so that its cursors start closed. */
  private generation = 0;
  private isRefreshing = false;
  private isStale = false;

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    const options = { treeDataProvider: this, showCollapseAll: true };
    this.view = vscode.window.createTreeView("iforest.explorer", options);
    context.subscriptions.push(
      this.changed,
      this.view,
      server.onDidAnalyze(() => {
        this.isStale = true;
        void this.refresh();
      }),
      this.view.onDidChangeVisibility(() => void this.refresh()),
      vscode.commands.registerCommand("iforest.explorer.more", (parent: Branch) => {
        this.pages.set(this.idOf(parent), (this.pages.get(this.idOf(parent)) ?? 1) + 1);
        parent.children = undefined;
        this.changed.fire(parent);
      }),
      vscode.commands.registerCommand("iforest.explorer.reveal", ({ row }: Branch) =>
        vscode.commands.executeCommand("iforest.showFolder", row.location?.uri),
      ),
    );
  }

  async show(spec: protocol.SpecParams): Promise<void> {
    const page = await (await this.server.client()).sendRequest(protocol.explore, spec);
    this.spec = { textDocument: page.textDocument, name: page.name };
    this.pages.clear();
    this.generation++;
    this.view.description = page.name;
    this.setRoot(page);
    await vscode.commands.executeCommand("setContext", "iforest.isExploring", true);
    await vscode.commands.executeCommand("iforest.explorer.focus");
  }

  getChildren(parent?: Element): Promise<Element[]> | Element[] {
    if (!parent) return this.root ? [this.root] : [];
    return parent.kind === "row" ? (parent.children ??= this.load(parent)) : [];
  }

  getTreeItem(element: Element): vscode.TreeItem {
    if (element.kind === "row") return this.itemOf(element);
    if (element.kind === "fault") {
      const { message, isWarning, location } = element.fault;
      return item(message, { iconPath: mark(isWarning), ...opening(location) });
    }
    const command = { command: "iforest.explorer.more", title: "", arguments: [element.parent] };
    const iconPath = new vscode.ThemeIcon("ellipsis");
    return item(element.label, element.parent ? { iconPath, command } : { iconPath });
  }

  private itemOf(branch: Branch): vscode.TreeItem {
    const { row } = branch;
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    const plain = row.isCursor
      ? new vscode.ThemeIcon("debug-pause", new vscode.ThemeColor("charts.blue"))
      : new vscode.ThemeIcon(icons[row.kind]);
    return item(row.label, {
      id: this.idOf(branch),
      description: row.description,
      tooltip: `${row.label}  ${row.description}`,
      iconPath: row.errors + row.warnings > 0 ? mark(row.errors === 0) : plain,
      collapsibleState: !row.hasChildren ? None : branch === this.root ? Expanded : Collapsed,
      ...(row.isFolder ? { contextValue: "folder" } : opening(row.location)),
    });
  }

  private idOf({ row }: Branch): string {
    return [this.generation, ...row.node].join("/");
  }

  /** `first` is the first page, if that is at hand. */
  private async load(branch: Branch, first?: protocol.Page): Promise<Element[]> {
    const children: Element[] = [];
    try {
      let page = first ?? (await this.page(branch, 0));
      if (branch.row.isCursor) setTimeout(this.changed.fire.bind(this.changed), 0, branch);
      branch.row = page.row;
      children.push(...page.faults.map((fault) => ({ kind: "fault", fault }) as const));
      for (let left = this.pages.get(this.idOf(branch)) ?? 1; ; left--) {
        children.push(...page.children.map((row) => ({ kind: "row", row }) as const));
        if (left === 1 || page.next === null) break;
        page = await this.page(branch, page.next);
      }
      const parent = page.next === null ? undefined : branch;
      if (page.rest !== null) children.push({ kind: "rest", label: page.rest, parent });
    } catch (error) {
      children.push({ kind: "rest", label: messageOf(error), parent: undefined });
    }
    return children;
  }

  private async page({ row }: Branch, start: number): Promise<protocol.Page> {
    if (!this.spec) throw new Error("No spec is being explored.");
    const params = { ...this.spec, node: row.node, start };
    return (await this.server.client()).sendRequest(protocol.explore, params);
  }

  private setRoot(page: protocol.Page): void {
    const root: Branch = { kind: "row", row: page.row };
    root.children = this.load(root, page);
    this.root = root;
    this.view.message = "";
    this.changed.fire(undefined);
  }

  /** One at a time, and only while the view can be seen. A spec with an error keeps its old tree. */
  private async refresh(): Promise<void> {
    if (this.isRefreshing) return;
    this.isRefreshing = true;
    while (this.isStale && this.view.visible && this.root) {
      const { generation } = this;
      this.isStale = false;
      try {
        const page = await this.page(this.root, 0);
        if (generation === this.generation) this.setRoot(page);
      } catch (error) {
        if (generation === this.generation) this.view.message = `Out of date: ${messageOf(error)}`;
      }
    }
    this.isRefreshing = false;
  }
}

function item(label: string, rest: Partial<vscode.TreeItem>): vscode.TreeItem {
  return Object.assign(new vscode.TreeItem(label), rest);
}

function mark(isWarning: boolean): vscode.ThemeIcon {
  const name = isWarning ? "warning" : "error";
  return new vscode.ThemeIcon(name, new vscode.ThemeColor(`list.${name}Foreground`));
}

function opening(location: protocol.Row["location"] | undefined): Pick<vscode.TreeItem, "command"> {
  if (!location) return {};
  const { start, end } = location.range;
  const selection = new vscode.Range(start.line, start.character, end.line, end.character);
  const target = [vscode.Uri.parse(location.uri), { selection, preserveFocus: true }];
  return { command: { command: "vscode.open", title: "Open", arguments: target } };
}
