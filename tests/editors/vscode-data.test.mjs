// The data, in VS Code. One window serves all the tests, since it is slow to start.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import { eventually, folderWith } from "./support/common.mjs";
import { harbour } from "./support/harbour.mjs";
import { VSCode } from "./support/vscode.mjs";

const folder = folderWith({
  ...harbour,
  "host.ml": `[%%skin {| skinned = {_, <>} |}]
[%%forest {|
  all = directory { index is "index" :: file; rest is [f :: file | f <- $words (String.trim index)$] }
  some = all @ skinned
|}]
`,
});
const code = new VSCode();
const find = (selector, hasText) => code.page.locator(selector, { hasText });
const lens = (title) => code.editor.locator(".codelens-decoration a", { hasText: title });
const toast = (text) => find(".notification-toast", text);
const row = (label) =>
  code.page.locator(".customview-tree .monaco-list-row", {
    has: code.page.getByText(label, { exact: true }),
  });
const isIn = (file) => code.editor.and(code.page.locator(`[data-uri$="/${file}"]`)).waitFor();

before(() =>
  code.start(folder, {
    settings: { "security.workspace.trust.enabled": false },
    viewport: { width: 1400, height: 1000 },
  }),
);
after(() => code.quit());

async function act(line, column, title) {
  await code.open("harbour.forest", line, column);
  const action = find(".action-widget .monaco-list-row", title);
  await eventually(async () => {
    await code.press("Escape", "Control+.");
    await action.waitFor({ timeout: 5000 });
  });
  const focused = action.and(code.page.locator(".focused"));
  while ((await focused.count()) === 0) await code.press("ArrowDown");
  await code.press("Enter");
}

code.test("the spec's warning leads to the fault, which goes as it is typed", async () => {
  await code.open("harbour.forest");
  await lens("2 errors").waitFor();
  await code.press("F8");
  await find(".marker-widget .filename", "berths.csv").click();
  await isIn("berths.csv");
  await code.cursorIsAt("Ln 3, Col 13");
  await code.squiggles(1);
  await code.open("berths.csv", 3, 13);
  await code.press("Shift+End");
  await code.insert("9");
  await code.squiggles(0);
  await code.insert("x");
  await code.squiggles(1);
});

code.test("a path completes, and leads to its file", async () => {
  await code.open("harbour.forest", 7, 13);
  await code.press(...Array("tides.txt".length).fill("Delete"));
  await code.insert("pi");
  await code.press("Control+Space");
  await code.sees(code.page.locator(".suggest-widget .monaco-list-row.focused"), /^pilots\.json/);
  await code.press("Enter");
  await code.shows(/tides is "pilots\.json" ::/);
  await code.press("F12");
  await isIn("pilots.json");
});

code.test("hover shows rows as text, and what a glob matches", async () => {
  await code.open("harbour.forest", 5, 4);
  assert.doesNotMatch(await code.hover(/has errors[^]*North,12\.5\n<img src=x>,/), /<img/);
  await code.press("Escape");
  await code.open("harbour.forest", 8, 53);
  await code.hover(/2 names match in port\/logs[^]*mon\.log\ntue\.log/);
  await code.press("Escape");
});

code.test("actions make an entry optional, add one, and describe a file", async () => {
  await act(7, 4, "Make this optional");
  await code.shows(/"tides\.txt" :: text option;/);
  await act(6, 4, "Describe this file");
  await code.shows(/type call = \{ number : int; ship : string \}[^]*:: csv call;/);
  await act(6, 12, "Add the entries");
  await code.shows(/pilots is "pilots\.json" :: json /);
});

code.test("the link on the comment reveals the folder", async () => {
  await code.open("harbour.forest");
  await code.editor.locator(".detected-link").click({ modifiers: ["Control"] });
  await find(".explorer-folders-view .monaco-list-row.selected", /^port/).waitFor();
  assert.equal(await find(".tab", /^port/).count(), 0);
});

code.test("the file tree writes a spec for a folder", async () => {
  await find(".explorer-item", "yard").click({ button: "right" });
  await find(".monaco-menu .action-item", "Write a Spec").click({ delay: 200 });
  await isIn("yard.forest");
  await lens("Validate (no errors in 1 file)").waitFor();
  assert.match(fs.readFileSync(path.join(folder, "yard.forest"), "utf8"), /tons : int/);
});

code.test("lenses validate and compare", async () => {
  await code.open("harbour.forest");
  await lens("Validate (2 errors").click();
  await toast("harbour: 2 errors in 4 files").waitFor();
  await lens("Compare the costs of 1 skin").click();
  const table = code.page.locator('.monaco-editor[data-uri^="iforest-costs"] .view-lines');
  await code.sees(table, /harbour +4 .*100%[^]*quick +2 .*50%/);
  await code.command("View: Close Editors in Other Groups");
});

code.test("the explorer opens cursors, pages, and files, and follows the folder", async () => {
  await code.open("harbour.forest");
  await lens("Explore").last().click();
  await code.sees(row("quick"), /2 errors/);
  await code.sees(row("logs"), /cursor: 2 files, 10 B/);
  await row("logs").locator(".monaco-tl-twistie").click();
  await code.sees(row("logs"), /loaded: 2 files/);
  await row("tue.log").click();
  await isIn("tue.log");

  await row("berths").locator(".monaco-tl-twistie").click();
  await find(".customview-tree .monaco-list-row", /3:13: .*deep/).click();
  await isIn("berths.csv");
  await code.cursorIsAt("Ln 3,");
  fs.writeFileSync(path.join(folder, "port/tides.txt"), "high\n");
  await code.sees(row("quick"), /1 error/);

  await row("calls").locator(".monaco-tl-twistie").click();
  await row("1").waitFor();
  const reach = (label) =>
    eventually(async () => {
      await code.page.mouse.wheel(0, 2000);
      await row(label).waitFor({ timeout: 500 });
    });
  await reach("31 more");
  await row("31 more").click();
  await reach("131");
});

code.test("hints in a .ml file are not cut", async () => {
  await code.open("host.ml");
  await code.shows(/@ skinned +1 \+ \|words \(String\.trim index\)\| files → 1 file$/m);
});

code.test("a narrow delay tree keeps its costs", async () => {
  await code.open("harbour.forest", 4, 1);
  await code.command("iForest: Show Delay Tree");
  await code.sees(code.panel.locator("header"), /measured/);
  await code.page.setViewportSize({ width: 900, height: 700 });
  const isWhole = (cost) =>
    cost.scrollWidth <= cost.clientWidth &&
    cost.getBoundingClientRect().right <= cost.ownerDocument.defaultView.innerWidth &&
    cost.ownerDocument.defaultView.innerWidth < 320;
  await eventually(async () =>
    assert.ok(await code.panel.locator(".cost").first().evaluate(isWhole)),
  );
  await code.page.setViewportSize({ width: 1400, height: 1000 });
  await code.open("harbour.forest");
  await code.command("View: Close Editors in Other Groups");
});

code.test("validating shows its progress, and is cancelled", async () => {
  await code.open("endless.forest");
  await lens("Validate").click();
  const progress = toast(/validating endless: \d+ entr/).filter({ hasText: "Cancel" });
  await progress.getByRole("button", { name: "Cancel" }).click();
  await progress.waitFor({ state: "detached" });
});
