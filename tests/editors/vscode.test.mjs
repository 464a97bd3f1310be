// One window serves all the tests, since it is slow to start. It is untrusted until the last few.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import { binary, eventually, folderWith, shop } from "./support/common.mjs";
import { VSCode } from "./support/vscode.mjs";

const folder = folderWith({
  ...shop,
  "odd.forest": 'odd = dir { all is [f :: file | f <- $["<img src=x>"] @ words "a"$] }\n',
  "measured.forest": '(* filestore: stock *)\nall = [f :: file | f <- matches GL "*"]\n',
  "part.forest": "part = link\n",
  "whole.forest": 'import "part.forest"\n\nwhole = "w" :: part\n',
  "silent-server": '#!/bin/sh\ncat > "$0.log"\n',
  "own-server": `#!/bin/sh\necho started >> "$0.log"\nexec '${binary}' "$@"\n`,
});
const ownServerStarts = () => {
  const log = path.join(folder, "own-server.log");
  return fs.existsSync(log) ? fs.readFileSync(log, "utf8").match(/started/g).length : 0;
};

function setWorkspaceSettings(settings) {
  const all = { "iforest.server.path": path.join(folder, "own-server"), ...settings };
  fs.mkdirSync(path.join(folder, ".vscode"), { recursive: true });
  fs.writeFileSync(path.join(folder, ".vscode/settings.json"), JSON.stringify(all));
}

const code = new VSCode();
const row = (label) =>
  code.panel.locator(".row").filter({ has: code.panel.getByText(label, { exact: true }) });
const dimmed = (expected) =>
  eventually(async () =>
    assert.deepEqual(
      await code.panel.locator(".row.delayed > .name > .label").allInnerTexts(),
      expected,
    ),
  );

before(() => {
  setWorkspaceSettings({});
  return code.start(folder);
});
after(() => code.quit());

const inVSCode = code.test.bind(code);

async function replaceSkin(text) {
  await code.open("lazy.skin", 1, 9);
  await code.press("Shift+End");
  await code.insert(text);
}

inVSCode("a block in OCaml is checked as it is typed", async () => {
  await code.open("host.ml", 4, 62);
  await code.squiggles(1);
  await code.press("Control+d");
  await code.insert("file");
  await code.squiggles(0);
  await code.shows(/\} +2 files/);
});

inVSCode("a typo in a skin shows there, with its spec closed", async () => {
  const files = code.page.locator('.markers-panel .monaco-list-row[aria-level="1"]');
  const spec = files.filter({ hasText: /^shop\.forest/ });
  await replaceSkin("item(<>)");
  await code.squiggles(1);
  await code.command("View: Focus Problems");
  await spec.waitFor();
  assert.equal(await code.page.locator(".tab", { hasText: "shop.forest" }).count(), 0);
  await replaceSkin("items(<>)");
  await code.squiggles(0);
  await spec.waitFor({ state: "detached" });
  await code.press("Control+j");
});

inVSCode("a diagnostic is explained on a page", async () => {
  await code.open("host.ml", 4, 62);
  await code.squiggles(1);
  await code.command("iForest: Explain This Diagnostic");
  await code.sees(code.panel.locator("h1"), /unknown-name \(error\)/);
  await code.open("host.ml");
  await code.command("View: Close Editors in Other Groups");
});

inVSCode("renaming a file updates its closed importer", async () => {
  await code.page.locator(".explorer-item", { hasText: "part.forest" }).click();
  await code.press("F2");
  await code.page.locator(".explorer-item input").fill("piece.forest");
  await code.press("Enter");
  await code.page.locator(".monaco-dialog-box").getByRole("button", { name: "OK" }).click();
  await code.page.locator(".explorer-item", { hasText: "piece.forest" }).waitFor();
  await code.open("whole.forest");
  await code.shows(/^import "piece\.forest"/);
  await code.press("Control+s");
  await code.page.locator(".tab.dirty").waitFor({ state: "detached" });
  await code.squiggles(0);
});

inVSCode("hints show costs", async () => {
  await code.open("shop.forest");
  await code.shows(/^\} +1 \+ \|lines index\| files/m);
});

inVSCode("an unsaved skin edit makes a squiggle in the spec, and the fix clears it", async () => {
  await replaceSkin("item(<>)");
  await code.open("shop.forest");
  await code.squiggles(1);
  await replaceSkin("items(<>)");
  await code.open("shop.forest");
  await code.squiggles(0);
  await code.shows(/@ later.* 1 file$/m);
});

inVSCode("hover shows types and documentation", async () => {
  await code.open("shop.forest", 4, 2);
  const hover = await code.hover(
    /shop_rep = \{ index : string; items : string list \}[^]*What is in stock\./,
  );
  // Only coloured code has a span for each word.
  assert.match(hover, />shop_rep</);
  await code.press("Escape");
});

inVSCode("completion offers a skin from another file", async () => {
  await code.open("shop.forest", 10, 1);
  await code.insert("other = shop @ lat");
  await code.press("Control+Space");
  await code.sees(code.page.locator(".suggest-widget .monaco-list-row.focused"), /^later/);
  await code.press("Enter");
  await code.shows(/^other = shop @ later/m);
});

inVSCode("rename reaches the skin's file", async () => {
  await code.open("shop.forest", 6, 4);
  await code.press("F2");
  await code.page.locator("input.rename-input:focus").fill("goods");
  await code.press("Enter");
  await code.shows(/goods is \[/);
  await code.open("lazy.skin");
  await code.shows(/later = goods\(<>\)/);
});

async function showTypesIn(language) {
  await code.open("shop.forest", 9, 1);
  await code.command("iForest: Show Generated Types");
  await code.page.locator(".quick-input-list").getByText(language, { exact: true }).click();
}

inVSCode("the generated types can be shown in Rust and in Python", async () => {
  const view = (name) => code.page.locator(`.monaco-editor[data-uri*="${name}"] .view-lines`);
  await showTypesIn("Rust");
  await code.sees(view("shop.rs"), /pub struct Quick/);
  await showTypesIn("Python");
  await code.sees(view("shop.py"), /It needs Python 3/);
  await code.command("View: Close Editors in Other Groups");
});

inVSCode("the generated types open beside the spec, and follow edits", async () => {
  await showTypesIn("OCaml");
  const types = code.page.locator('.monaco-editor[data-uri^="iforest-types"] .view-lines');
  await code.sees(types, /type quick_rep =/);
  await code.open("shop.forest", 5, 1);
  await code.insert("added is link;\n\n\n");
  await code.sees(types, /added : filepath/);
  await code.sees(types, /type quick_rep =/);
  await code.command("View: Close Editors in Other Groups");
});

inVSCode("the panel draws delays, arrows and bars, and follows the skin", async () => {
  await code.open("shop.forest", 9, 1);
  await code.command("iForest: Show Delay Tree");
  await code.sees(code.panel.locator("header"), /quick\s+1 file/);
  await dimmed(["items"]);
  assert.equal(await code.panel.locator('.arrow[data-source="2"][data-target="1"]').count(), 1);
  assert.ok((await row("index").locator(".fill").boundingBox()).width > 0);
  assert.equal(await row("items").locator(".fill").count(), 0);
  await replaceSkin("index(<>)");
  await code.sees(row("index"), /forced/);
  await dimmed([]);
});

inVSCode("the panel folds, and a click goes to the source", async () => {
  await row("quick").locator(".fold").click();
  await row("items").waitFor({ state: "detached" });
  await code.press("ArrowRight");
  await row("items").locator(".label").click();
  await code.cursorIsAt("Ln 6,");
  await code.shows(/shop = dir/);
});

inVSCode("the panel says when its spec is gone", async () => {
  await code.open("shop.forest", 9, 1);
  await code.insert("very");
  await code.sees(code.panel.locator(".notice"), /no longer defines quick/);
  await code.press("Control+z");
  await code.panel.locator(".notice").waitFor({ state: "hidden" });
});

inVSCode("the panel keeps markup as text, under a content security policy", async () => {
  await code.open("odd.forest");
  await code.command("iForest: Show Delay Tree");
  await code.sees(row("all"), /<img src=x>/);
  assert.equal(await code.panel.locator("img").count(), 0);
  const policy = code.panel.locator('meta[http-equiv="Content-Security-Policy"]');
  assert.match(
    await policy.getAttribute("content"),
    /^default-src 'none';.* script-src 'nonce-[^ ]+'$/,
  );
});

inVSCode("the panel follows the theme", async () => {
  for (const [theme, background] of [
    ["Default Dark Modern", "rgb(31, 31, 31)"],
    ["Default Light Modern", "rgb(255, 255, 255)"],
  ]) {
    setWorkspaceSettings({ "workbench.colorTheme": theme });
    const colour = (body) => body.ownerDocument.defaultView.getComputedStyle(body).backgroundColor;
    await eventually(async () =>
      assert.equal(await code.panel.locator("body").evaluate(colour), background),
    );
  }
  await code.command("View: Close Editors in Other Groups");
});

inVSCode("a setting turns off one kind of hint", async () => {
  await code.open("shop.forest");
  await code.shows(/^\} +1 \+/m);
  setWorkspaceSettings({ "iforest.hints.definitionCost": false });
  await code.shows(/\$\] +\|lines index\| files *\n\}$/m);
  setWorkspaceSettings({});
  await code.shows(/^\} +1 \+/m);
});

inVSCode("an untrusted workspace is not measured, and cannot choose the server", async () => {
  await code.open("measured.forest", 2, 1);
  await code.command("iForest: Show Delay Tree");
  await code.sees(code.panel.locator("header"), /all[^]*from the spec alone/);
  await code.shows(/\] .*\| files/);
  assert.doesNotMatch(await code.text(), /3 files/);
  assert.equal(ownServerStarts(), 0);
});

inVSCode("trust turns on both", async () => {
  await code.command("Workspaces: Manage Workspace Trust");
  await code.page
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await eventually(() => assert.equal(ownServerStarts(), 1));
  await code.open("measured.forest");
  await code.shows(/\] .*3 files/);
  await code.sees(code.panel.locator("header"), /3 files[^]*measured/);
});

inVSCode("the panel comes back after a reload", async () => {
  const reloaded = code.page.waitForEvent("load");
  await code.command("Developer: Reload Window");
  await reloaded;
  await code.panel.locator("header", { hasText: "3 files" }).waitFor({ timeout: 120_000 });
  await code.open("measured.forest");
  await code.command("View: Close Editors in Other Groups");
});

inVSCode("attaching a filestore measures the spec", async () => {
  await code.open("shop.forest", 4, 1);
  await code.command("iForest: Attach a Filestore");
  const entry = (name) =>
    code.page.locator(".quick-input-list .monaco-list-row", { hasText: name });
  await entry("stock").click();
  await entry("stock").waitFor({ state: "detached" });
  await code.page.locator(".quick-input-widget").getByRole("button", { name: "Attach" }).click();
  await code.shows(/\(\* filestore: (\.\/)?stock \*\)/);
  await code.shows(/^\}.* 3 files/m);
});

inVSCode("restart starts a new server, and the log says which", async () => {
  const starts = ownServerStarts();
  await code.command("iForest: Restart Server");
  await eventually(() => assert.equal(ownServerStarts(), starts + 1));
  await code.open("host.ml");
  await code.squiggles(1);
  await code.command("iForest: Show Log");
  await code.sees(code.page.locator(".output-view .view-lines"), /Starting .*own-server/);
});

inVSCode("a wrong server path is explained, and the fix takes effect at once", async () => {
  await code.open("host.ml");
  setWorkspaceSettings({ "iforest.server.path": "./silent-server" });
  await eventually(() => assert.ok(fs.existsSync(path.join(folder, "silent-server.log"))));
  setWorkspaceSettings({ "iforest.server.path": "./nowhere" });
  await code.sees(code.page.locator(".notification-toast"), /there is no program at .*nowhere/);
  await code.squiggles(0);
  setWorkspaceSettings({});
  await code.squiggles(1);
});
