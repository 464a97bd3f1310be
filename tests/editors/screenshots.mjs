// Pictures of the examples in the real editors. `screenshots` runs this.

import fs from "node:fs";
import path from "node:path";
import { launchBrowser } from "./support/browser.mjs";
import { root } from "./support/common.mjs";
import { Neovim } from "./support/neovim.mjs";
import { VSCode } from "./support/vscode.mjs";

const examples = path.join(root, "examples");
const image = (name) => path.join(process.argv[2], `${name}.png`);
const scale = 1.5;

/** Only the editors, with nothing around them. */
const settings = {
  "breadcrumbs.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.fontSize": 13,
  "editor.hover.above": false,
  "editor.lightbulb.enabled": "off",
  "editor.occurrencesHighlight": "off",
  "editor.stickyScroll.enabled": false,
  "security.workspace.trust.enabled": false,
  "workbench.activityBar.location": "hidden",
  "workbench.colorTheme": "Default Dark Modern",
};

/** The number of the first line of an example that starts with `text`. */
function lineOf(file, text) {
  const lines = fs.readFileSync(path.join(examples, file), "utf8").split("\n");
  return lines.findIndex((line) => line.startsWith(text)) + 1;
}

/** Pictures the editors, down to just below `last`. */
async function shoot(code, name, last, options) {
  const area = await code.page.locator(".part.editor").boundingBox();
  const { y, height } = await last.boundingBox();
  const clip = { ...area, height: Math.min(area.height, y + height + 14 - area.y) };
  await code.page.screenshot({ path: image(name), clip, ...options });
}

async function pictureHovers(code) {
  const hover = code.page.locator(".monaco-editor .monaco-hover:visible");
  const line = lineOf("paper/store.forest", "d1 =");
  await code.open("store.forest", line);
  await code.shows(/d1Skin.*1 file/);
  await code.hover(/d1_rep/);
  await shoot(code, "vscode-hover", hover);

  await code.press("Escape", "Control+End");
  await code.insert("typo = d @ date(<>)");
  await code.squiggles(1);
  await code.press("F8");
  const problem = code.page.locator(".marker-widget");
  await code.sees(problem, /does not fit/);
  await code.press(...Array(line).fill("Control+ArrowUp"));
  await code.shows(/^import/);
  await shoot(code, "vscode-error", problem);
  await code.command("View: Revert and Close Editor");
}

async function pictureDelayTree(code) {
  await code.page.setViewportSize({ width: 1560, height: 742 });
  await code.open("swat.forest", lineOf("swat/swat.forest", "swatICB"));
  await code.command("iForest: Show Delay Tree");
  await code.sees(code.panel.locator("header"), /swatICB[^]*measured/);
  await code.shows(/inCalib.*→ \d+ files/);
  const sash = await code.page.locator(".part.editor .monaco-sash.vertical").first().boundingBox();
  await code.page.mouse.move(sash.x + 2, 400);
  await code.page.mouse.down();
  await code.page.mouse.move(930, 400);
  await code.page.mouse.up();
  await code.page.mouse.move(0, 0);
  await code.open("swat.forest");
  const above = lineOf("swat/swat.forest", "(* filestore") - 1;
  await code.press(...Array(above).fill("Control+ArrowDown"));
  await code.shows(/^\(\* filestore[^]*inCalib.*→ \d+ files/m);
  await shoot(code, "vscode-delay-tree", code.editor, { scale: "css" });
}

/** Runs in the page: draws Neovim's screen cell by cell, as a terminal would. */
function drawScreen(body, { grid, highlights }) {
  const colour = (rgb) => `#${rgb.toString(16).padStart(6, "0")}`;
  const normal = highlights[0];
  body.style.cssText = `margin: 0; padding: 8px; width: max-content; white-space: pre;
    font: 13.3px/16px "DejaVu Sans Mono"; background: ${colour(normal.background)}`;
  for (const row of grid) {
    const line = body.appendChild(body.ownerDocument.createElement("div"));
    line.style.display = "flex";
    for (const { text, highlight } of row) {
      const { foreground, background, reverse, bold, italic, underline } = {
        ...normal,
        ...highlights[highlight],
      };
      const cell = line.appendChild(body.ownerDocument.createElement("span"));
      cell.textContent = text;
      Object.assign(cell.style, {
        width: "8px",
        color: colour(reverse ? background : foreground),
        background: colour(reverse ? foreground : background),
        fontWeight: bold ? "bold" : "",
        fontStyle: italic ? "italic" : "",
        textDecoration: underline ? "underline" : "",
      });
    }
  }
}

async function pictureNeovim() {
  const config = `vim.cmd('set termguicolors nowrap noruler | colorscheme habamax')
    vim.cmd('hi! link LspInlayHint Comment | hi! link WinSeparator NonText')
    vim.opt.fillchars = { eob = ' ' }`;
  const editor = await Neovim.start(path.join(examples, "swat"), "swat.forest", {
    config,
    columns: 184,
    rows: 37,
  });
  const browser = await launchBrowser();
  try {
    await editor.attached();
    await editor.keys("/^swatIn<CR>zt:nohlsearch | Iforest tree swatICB<CR>");
    await editor.sees(/measured/);
    await editor.command("vertical resize 106");
    await editor.sees(/inCalib.*→ \d+ files/);
    const page = await browser.newPage();
    await page.setContent("<!doctype html>");
    const body = page.locator("body");
    const highlights = Object.fromEntries(editor.highlights);
    await body.evaluate(drawScreen, { grid: editor.grid.slice(0, -1), highlights });
    await body.screenshot({ path: image("neovim") });
  } finally {
    await Promise.all([editor.quit(), browser.close()]);
  }
}

await pictureNeovim();
const code = new VSCode();
try {
  await code.start(examples, { settings, scale, viewport: { width: 900, height: 640 } });
  await code.command("View: Close Primary Side Bar");
  await pictureHovers(code);
  await pictureDelayTree(code);
} finally {
  await code.quit();
}
