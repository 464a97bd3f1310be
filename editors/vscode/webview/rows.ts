// Lays a tree out as rows.

import type { DelayNode } from "../src/protocol";

export interface Row {
  node: DelayNode;
  /** The labels from the root down. Unlike an id, it stays the same across edits. */
  path: string;
  index: number;
  parent: Row | undefined;
  /** For each level below the root, down to this row: whether more siblings follow there. */
  continues: boolean[];
  isFolded: boolean;
}

export interface Layout {
  rows: Row[];
  /** For every node's id: the node, and its own row or that of the folded node that hides it. */
  places: Map<number, { node: DelayNode; row: Row }>;
}

export function layOut(root: DelayNode, folded: ReadonlySet<string>): Layout {
  const layout: Layout = { rows: [], places: new Map() };
  const hide = (node: DelayNode, row: Row) => {
    layout.places.set(node.id, { node, row });
    for (const child of node.children) hide(child, row);
  };
  const show = (node: DelayNode, parent: Row | undefined, continues: boolean[]) => {
    const path = `${parent?.path ?? ""}/${node.label}`;
    const isFolded = node.children.length > 0 && folded.has(path);
    const row = { node, path, index: layout.rows.length, parent, continues, isFolded };
    layout.rows.push(row);
    layout.places.set(node.id, { node, row });
    node.children.forEach((child, at) => {
      if (isFolded) hide(child, row);
      else show(child, row, [...continues, at + 1 < node.children.length]);
    });
  };
  show(root, undefined, []);
  return layout;
}
