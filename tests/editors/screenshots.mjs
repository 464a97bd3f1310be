// Pictures of the examples in the real editors. `screenshots` runs this.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { launchBrowser } from "./support/browser.mjs";
import { eventually, root } from "./support/common.mjs";
import { Neovim } from "./support/neovim.mjs";
import { VSCode } from "./support/vscode.mjs";

const examples = path.join(root, "examples");
const image = (name) => path.join(process.argv[2], `${name}.png`);
const isLight = process.argv[3] === "light";
const scale = 1.5;

// The examples are a copy, and their feed gets a mistake.
const stopTimes = path.join(examples, "gtfs/feed/stop_times.txt");
fs.writeFileSync(stopTimes, fs.readFileSync(stopTimes, "utf8").replace("island", "islnad"));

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
  "workbench.colorTheme": `Default ${isLight ? "Light" : "Dark"} Modern`,
};

/** The number of the first line of an example that starts with `text`. */
function lineOf(file, text) {
  const lines = fs.readFileSync(path.join(examples, file), "utf8").split("\n");
  return lines.findIndex((line) => line.startsWith(text)) + 1;
}

/** Pictures the editors, down to just below `last`. */
async function shoot(code, name, last, options) {
  const area = await code.page.locator(".part.editor").boundingBox();
  const { y, height } = await last.boundingBox({ timeout: 5000 });
  const clip = { ...area, height: Math.min(area.height, y + height + 14 - area.y) };
  await code.page.screenshot({ path: image(name), clip, ...options });
}

/** VS Code closes a hover when hints or lenses arrive. */
function shootHover(code, name, pattern) {
  const hover = code.page.locator(".monaco-editor .monaco-hover:visible");
  return eventually(async () => {
    await code.hover(pattern);
    await shoot(code, name, hover);
    assert.ok(await hover.isVisible());
  });
}

async function pictureHovers(code) {
  const line = lineOf("paper/store.forest", "d1 =");
  await code.open("store.forest", line);
  await code.shows(/d1Skin.*1 file/);
  await shootHover(code, "vscode-hover", /d1_rep/);

  await code.press("Escape", "Control+End");
  await code.insert("typo = d @ date(<>)");
  await code.squiggles(1);
  await code.press("F8");
  const problem = code.page.locator(".marker-widget");
  await code.sees(problem, /does not fit/);
  await code.press(...Array(2 * line).fill("Control+ArrowUp"));
  await code.shows(/^import/);
  await shoot(code, "vscode-error", problem);
  await code.command("View: Revert and Close Editor");
}

async function pictureData(code) {
  await code.open("gtfs.forest", lineOf("gtfs/gtfs.forest", "  stops is"), 4);
  await code.shows(/level_ids\); +1 file/);
  await shootHover(code, "vscode-values", /Harbour, pier 1/);

  await code.press("Escape");
  await code.open("stop_times.txt");
  await code.squiggles(1);
  await code.press("F8");
  const problem = code.page.locator(".marker-widget");
  await code.sees(problem, /stops\.txt/);
  await shoot(code, "vscode-data-error", code.editor.locator(".view-line").last());
  await code.press("Escape");
}

async function pictureExplorer(code) {
  await code.page.setViewportSize({ width: 1300, height: 560 });
  await code.open("gtfs.forest", lineOf("gtfs/gtfs.forest", "overview"));
  await code.command("iForest: Explore the Filestore");
  const row = (text) => code.page.locator(".customview-tree .monaco-list-row", { hasText: text });
  await row(/^overview/).waitFor();
  const side = await code.page.locator(".part.sidebar").boundingBox();
  await drag(code, side.x + side.width, 620);
  for (const field of [/^stop_times/, /^routes/]) {
    await row(field).locator(".monaco-tl-twistie").click();
  }
  await row(/^3:\d+/).waitFor();
  await row(/^\[0\].*F1/).waitFor();
  await code.open("gtfs.forest", lineOf("gtfs/gtfs.forest", "overview"));
  await code.shows(/@ network.*→/);
  const { y, height } = await code.page.locator(".part.editor").boundingBox();
  const clip = { x: 0, y, width: 1300, height };
  await code.page.screenshot({ path: image("vscode-explorer"), clip, scale: "css" });
  await code.command("View: Close Primary Side Bar");
  await code.command("View: Close All Editors");
}

/** Moves the border between two parts of the window. */
async function drag({ page: { mouse } }, from, to) {
  await mouse.move(from, 400);
  await mouse.down();
  await mouse.move(to, 400);
  await mouse.up();
  await mouse.move(0, 0);
}

async function pictureDelayTree(code) {
  await code.page.setViewportSize({ width: 1560, height: 960 });
  await code.open("swat.forest", lineOf("swat/swat.forest", "swatICB"));
  await code.command("iForest: Show Delay Tree");
  await code.sees(code.panel.locator("header"), /swatICB[^]*measured/);
  await code.shows(/inCalib.*→ \d+ files/);
  const sash = await code.page.locator(".part.editor .monaco-sash.vertical").first().boundingBox();
  await drag(code, sash.x + 2, 930);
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

async function pictureNeovim(name, file, size, arrange) {
  const config = `vim.cmd('set termguicolors nowrap noruler | colorscheme ${isLight ? "morning" : "habamax"}')
    vim.cmd('hi! link LspInlayHint Comment | hi! link WinSeparator NonText')
    vim.opt.fillchars = { eob = ' ' }`;
  const { dir, base } = path.parse(path.join(examples, file));
  const editor = await Neovim.start(dir, base, { config, ...size });
  const browser = await launchBrowser();
  try {
    await editor.attached();
    await arrange(editor);
    const page = await browser.newPage();
    await page.setContent("<!doctype html>");
    const body = page.locator("body");
    const highlights = Object.fromEntries(editor.highlights);
    await body.evaluate(drawScreen, { grid: editor.grid.slice(0, -1), highlights });
    await body.screenshot({ path: image(name) });
  } finally {
    await Promise.all([editor.quit(), browser.close()]);
  }
}

await pictureNeovim("neovim", "swat/swat.forest", { columns: 184, rows: 45 }, async (editor) => {
  await editor.keys("/^swatIn<CR>zt:nohlsearch | Iforest tree swatICB<CR>");
  await editor.sees(/measured/);
  await editor.command("vertical resize 106");
  await editor.sees(/Validate \(/);
  await editor.sees(/inCalib.*→ \d+ files/);
});
await pictureNeovim(
  "neovim-explorer",
  "gtfs/gtfs.forest",
  { columns: 170, rows: 28 },
  async (editor) => {
    await editor.keys("G:Iforest explore overview<CR>");
    await editor.sees(/▸ stop_times/);
    await editor.keys("/▸ stop_times<CR><CR>:nohlsearch<CR>");
    await editor.sees(/3:\d+: /);
    await editor.sees(/@ network.*→/);
  },
);
const code = new VSCode();
try {
  await code.start(examples, { settings, scale, viewport: { width: 900, height: 720 } });
  await code.command("View: Close Primary Side Bar");
  await pictureHovers(code);
  await pictureData(code);
  await pictureExplorer(code);
  await pictureDelayTree(code);
} finally {
  await code.quit();
}
