// A newcomer's first minutes: the walkthrough as it is written, the icons, and typing.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { eventually, extension, folderWith, typedSpec } from "./support/common.mjs";
import { VSCode } from "./support/vscode.mjs";

const folder = folderWith({ "new.forest": "", "new.skin": "", "new.layout": "" });
const code = new VSCode();
const settings = { "security.workspace.trust.enabled": false, "editor.inlayHints.enabled": "on" };

before(() => code.start(folder, { settings, viewport: { width: 2000, height: 900 } }));
after(() => code.quit());

function inVSCode(name, body) {
  test(`VS Code: ${name}`, () =>
    body().catch(async (error) => {
      const picture = `${name.replace(/\W+/g, "-")}.png`;
      await code.page.screenshot({ path: path.join(process.env.IFOREST_FAILURES, picture) });
      throw error;
    }));
}

const type = (text) => code.page.keyboard.type(text);

async function saved(name, wanted) {
  await code.press("Control+s");
  await eventually(() => assert.equal(fs.readFileSync(path.join(folder, name), "utf8"), wanted));
  await code.page.locator(".tab.dirty").waitFor({ state: "detached" });
}

inVSCode("each kind of source has an icon", async () => {
  for (const [name, icon] of [
    ["new.forest", "forest"],
    ["new.skin", "forest-skin"],
    ["new.layout", "forest-layout"],
  ]) {
    const item = code.page.locator(".explorer-item", { hasText: name });
    const drawn = (it) =>
      it.ownerDocument.defaultView.getComputedStyle(it, "::before").backgroundImage;
    await eventually(async () =>
      assert.match(await item.evaluate(drawn), new RegExp(`${icon}\\.svg`)),
    );
  }
});

inVSCode("a comment is typed as it reads", async () => {
  await code.open("new.skin");
  await type("(* all (of it) *) h = map(<>)");
  await saved("new.skin", "(* all (of it) *) h = map(<>)");
});

inVSCode("Enter indents as fmt does", async () => {
  await code.open("new.forest");
  await code.insert("a");
  await code.squiggles(1);
  await code.press("Backspace");
  const status = code.page.locator("#status\\.editor\\.selection");
  for (const [index, line] of typedSpec.split("\n").entries()) {
    const text = line.trimStart();
    const column = line.length - text.length + 1;
    // Typing on would cancel the server's answer, so each is waited for.
    if (/^[\]}]/.test(text)) {
      await code.press("End", "ArrowDown", "End");
      await code.insert(text.slice(1));
      continue;
    }
    if (index > 0) await code.press("Enter");
    if (text.startsWith("|")) await type("|");
    const place = text.startsWith("|") ? column + 1 : column;
    if (!text.startsWith("where"))
      await code.sees(status, new RegExp(`Ln ${index + 1}, Col ${place}$`));
    const [, middle, opener] = /^\|?(.*?)([[{]?)$/.exec(text);
    await code.insert(middle);
    await type(opener);
    if (text.startsWith("where")) {
      await code.press("Enter");
      await code.shows(/^ {4}where/m);
      await code.press("Control+Shift+k", "ArrowUp");
    }
  }
  await saved("new.forest", typedSpec);
});

inVSCode("the walkthrough goes from a folder to a spec, a fault and a skin", async () => {
  const page = code.page.locator(".gettingStartedContainer");
  /** Opens a step, checks that its page is drawn, and returns the code that it shows. */
  async function step(id) {
    const markdown = fs.readFileSync(path.join(extension, `walkthrough/${id}.md`), "utf8");
    await page.locator(`[data-step-id$="#${id}"] .step-title`).click();
    await code.sees(code.panel.locator("h1"), new RegExp(/^# (.*)/.exec(markdown)[1]));
    return /```\w+\n(.*)\n/.exec(markdown)[1];
  }
  const button = (name) => page.getByRole("button", { name, exact: true }).click();
  const spec = code.page.locator('.monaco-editor[data-uri$="/weather.forest"] .view-lines');
  await code.command("View: Close All Editors");
  await code.command("iForest: Get Started");

  await step("folder");
  await button("Add the Sample Folder");
  await code.page.locator(".explorer-item", { hasText: "weather" }).waitFor();

  const inferred = await step("spec");
  await button("Write a Spec");
  const entry = code.page.locator(".quick-input-list .monaco-list-row", { hasText: "weather" });
  await entry.click();
  await entry.waitFor({ state: "detached" });
  await code.page
    .locator(".quick-input-widget")
    .getByRole("button", { name: "Write a Spec" })
    .click();
  await spec.waitFor();
  assert.ok(fs.readFileSync(path.join(folder, "weather.forest"), "utf8").endsWith(`${inferred}\n`));

  const rule = await step("fault");
  await spec.click();
  await code.press("Control+End", "ArrowUp", "Shift+End");
  await code.insert(rule);
  await button("Show Problems");
  await code.sees(code.page.locator(".markers-panel"), /birch\.csv[^]*too cold[^]*Ln 3, Col 12/);

  const skin = await step("skin");
  await spec.click();
  await code.press("Control+End");
  await code.insert(skin);
  await code.sees(spec, /4 files.*→ 1 file/);
  await button("Show the Delay Tree");
  const tree = code.page
    .locator("iframe.webview")
    .last()
    .contentFrame()
    .frameLocator("#active-frame");
  await code.sees(tree.locator(".row.delayed"), /logs/);
  await eventually(async () => assert.equal(await page.locator(".codicon.complete").count(), 4));
});
