// Draws a delay tree: a heading, a row for each node, and a key.

import type { DelayTree } from "../src/protocol";
import { drawArrows, rowHeight } from "./arrows";
import { element } from "./dom";
import type { Layout, Row } from "./rows";

export function drawPicture(tree: DelayTree, layout: Layout): HTMLElement[] {
  const rows = element("div", "rows", ...layout.rows.map((row) => drawRow(row, layout)));
  rows.role = "tree";
  rows.ariaLabel = `Delay tree of ${tree.name}`;
  rows.style.setProperty("--row-height", `${rowHeight}px`);
  const heading = element(
    "header",
    "",
    element("h1", "", tree.name),
    element("span", "total", tree.cost),
    element("span", "note", tree.measured ? "measured" : "from the spec alone"),
  );
  return [heading, element("div", "picture", drawArrows(layout), rows), drawKey(tree, layout)];
}

function drawRow(row: Row, layout: Layout): HTMLElement {
  const { node } = row;
  const name = element(
    "span",
    "name",
    ...drawBranches(row),
    element("span", node.children.length > 0 ? "fold" : "leaf"),
    element("span", "label", node.label),
    element("span", "summary", node.summary),
  );
  if (node.forced) name.append(element("span", "forced", "forced"));
  const fill = element("span", "fill");
  fill.style.width = `${node.share * 100}%`;
  const bar = element("span", "bar", ...(node.share > 0 ? [fill] : []));

  const drawn = element("div", "row", name, bar, element("span", "cost", node.cost));
  drawn.classList.toggle("delayed", node.delayed && !node.forced);
  drawn.dataset.index = String(row.index);
  drawn.tabIndex = -1;
  drawn.title = describe(row, layout);
  drawn.role = "treeitem";
  drawn.ariaLevel = String(row.continues.length + 1);
  if (node.children.length > 0) drawn.ariaExpanded = String(!row.isFolded);
  return drawn;
}

function drawBranches({ continues }: Row): HTMLElement[] {
  return continues.map((more, level) => {
    const branch = element("span", "branch");
    branch.classList.toggle("continues", more);
    branch.classList.toggle("joins", level === continues.length - 1);
    return branch;
  });
}

/** What the picture says about a row, in words, for tooltips and screen readers. */
function describe({ node }: Row, { places }: Layout): string {
  const needs = node.dependsOn.flatMap((id) => places.get(id)?.node.label ?? []);
  const lines = [`${node.label} ${node.summary}`.trim()];
  if (node.cost !== "") lines.push(`Cost: ${node.cost}`);
  if (node.forced) lines.push("Delayed, but loaded anyway: something undelayed depends on it");
  else if (node.delayed) lines.push("Delayed: not loaded until it is forced");
  if (needs.length > 0) lines.push(`Depends on ${needs.join(", ")}`);
  return lines.join("\n");
}

/** Explains only the marks that this tree has. */
function drawKey(tree: DelayTree, { places }: Layout): HTMLElement {
  const nodes = [...places.values()].map(({ node }) => node);
  const key = element("footer", "");
  const explain = (...parts: (Node | string)[]) => {
    key.append(element("span", "", ...parts));
  };
  if (nodes.some((node) => node.dependsOn.length > 0)) {
    explain("→ depends on");
  }
  if (nodes.some((node) => node.delayed && !node.forced)) {
    explain(element("span", "delayed", "dimmed"), " is not loaded");
  }
  if (nodes.some((node) => node.forced)) {
    explain(element("span", "forced", "forced"), " is delayed, but a dependency loads it");
  }
  if (tree.isCut) explain("This tree is large, so only part of it is shown.");
  return key;
}
