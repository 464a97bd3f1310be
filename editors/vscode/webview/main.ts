// The delay tree's page: its state, and what the mouse and keyboard do.

import type { FromPage, Subject, ToPage } from "../src/messages";
import type { DelayTree } from "../src/protocol";
import { highlightArrows } from "./arrows";
import { element } from "./dom";
import { drawPicture } from "./picture";
import { layOut, type Row } from "./rows";

declare function acquireVsCodeApi(): {
  postMessage(message: FromPage): void;
  setState(subject: Subject): void;
};

const editor = acquireVsCodeApi();
const notice = element("p", "notice");
const main = element("main", "");
const folded = new Set<string>();
let tree: DelayTree | undefined;
let rows: Row[] = [];
/** The path of the one row that Tab stops at. */
let current = "";

function draw(): void {
  if (!tree) return;
  const hadFocus = document.hasFocus() && main.contains(document.activeElement);
  const layout = layOut(tree.root, folded);
  rows = layout.rows;
  main.replaceChildren(...drawPicture(tree, layout));
  select(rows.find((row) => row.path === current) ?? rows[0], hadFocus);
}

function select(row: Row | undefined, focus = true): void {
  if (!row) return;
  current = row.path;
  main.querySelectorAll<HTMLElement>(".row").forEach((drawn, index) => {
    drawn.tabIndex = index === row.index ? 0 : -1;
    if (focus && index === row.index) drawn.focus();
  });
}

function toggleFold(row: Row): void {
  if (!folded.delete(row.path)) folded.add(row.path);
  draw();
}

function reveal(row: Row): void {
  editor.postMessage({ kind: "reveal", id: row.node.id });
}

function rowOf({ target }: Event): Row | undefined {
  const drawn = target instanceof Element ? target.closest<HTMLElement>(".row") : null;
  return drawn ? rows[Number(drawn.dataset.index)] : undefined;
}

/** Does what the key does in the editor's own trees, and says whether it was one of theirs. */
function press(key: string, row: Row): boolean {
  const isOpen = row.node.children.length > 0 && !row.isFolded;
  if (key === "Enter") reveal(row);
  else if (key === "ArrowUp") select(rows[row.index - 1]);
  else if (key === "ArrowDown" || (key === "ArrowRight" && isOpen)) select(rows[row.index + 1]);
  else if (key === "ArrowRight" && row.isFolded) toggleFold(row);
  else if (key === "ArrowLeft" && isOpen) toggleFold(row);
  else if (key === "ArrowLeft") select(row.parent);
  else if (key === "Home") select(rows[0]);
  else if (key === "End") select(rows.at(-1));
  else return false;
  return true;
}

main.addEventListener("keydown", (event) => {
  const row = rowOf(event);
  if (row && press(event.key, row)) event.preventDefault();
});

main.addEventListener("click", (event) => {
  const row = rowOf(event);
  if (!row) return;
  select(row);
  if (event.target instanceof Element && event.target.matches(".fold")) toggleFold(row);
  else reveal(row);
});

for (const type of ["mouseover", "mouseleave", "focusin"]) {
  main.addEventListener(type, (event) => {
    highlightArrows(main, rowOf(event)?.index);
  });
}

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  main.classList.toggle("stale", data.kind === "stale");
  notice.textContent = data.kind === "stale" ? data.reason : "";
  if (data.kind !== "tree") return;
  editor.setState(data.subject);
  // Most edits change nothing here, and drawing again would drop a click in progress.
  if (JSON.stringify(data.tree) === JSON.stringify(tree)) return;
  tree = data.tree;
  draw();
});

notice.role = "status";
document.body.append(notice, main);
editor.postMessage({ kind: "ready" });
