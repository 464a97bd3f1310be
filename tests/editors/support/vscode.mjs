// Real VS Code (code-server, in Chromium) with the built .vsix installed, driven as a user would.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { test } from "node:test";
import { launchBrowser } from "./browser.mjs";
import { binary, eventually, extension, folderWith } from "./common.mjs";

/** Nothing that pops up by itself, types by itself or uses the network. */
const quiet = {
  "chat.commandCenter.enabled": false,
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.suggestOnTriggerCharacters": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "files.refactoring.autoSave": false,
  "git.enabled": false,
  "json.schemaDownload.enable": false,
  "remote.autoForwardPorts": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "workbench.editor.enablePreview": false,
  "workbench.hover.delay": 3_600_000,
  "workbench.startupEditor": "none",
};

export class VSCode {
  page;
  #server;
  #browser;

  /** Call `quit` afterwards, even if this fails. */
  async start(folder, { settings, viewport = { width: 1400, height: 800 }, scale = 1 } = {}) {
    const home = folderWith({
      "data/User/settings.json": JSON.stringify({ ...quiet, ...settings }),
    });
    const address = await this.#serve(home);
    this.#browser = await launchBrowser();
    this.page = await this.#browser.newPage({ viewport, deviceScaleFactor: scale });
    this.page.setDefaultTimeout(45_000);
    await this.page.goto(`${address}?folder=${encodeURIComponent(folder)}`, { timeout: 120_000 });
    await this.page.locator(".explorer-item").first().waitFor({ timeout: 120_000 });
  }

  async #serve(home) {
    const vsix = path.join(home, "iforest.vsix");
    execFileSync("node", [path.join(extension, "package.mjs"), "--server", binary, "--out", vsix]);
    const env = {
      ...process.env,
      EXTENSIONS_GALLERY: "{}",
      XDG_CONFIG_HOME: home,
      XDG_DATA_HOME: home,
    };
    // In VS Code's own terminal, this would send the commands to the user's window.
    delete env.VSCODE_IPC_HOOK_CLI;
    const common = [process.env.IFOREST_CODE_SERVER, "--user-data-dir", `${home}/data`];
    execFileSync("node", [...common, "--install-extension", vsix], { env });

    const flags = "--auth none --bind-addr 127.0.0.1:0 --disable-telemetry --disable-update-check";
    this.#server = spawn("node", [...common, ...flags.split(" ")], { env, detached: true });
    // Its own process group lets one signal stop all that it starts, also if the test is cut short.
    process.once("exit", () => this.#killServer());
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
    let log = "";
    for (const stream of [this.#server.stdout, this.#server.stderr]) {
      stream.on("data", (chunk) => (log += chunk));
    }
    const listening = /listening on (http:\/\/127\.0\.0\.1:\d+\/)/;
    await eventually(() => assert.match(log, listening), 120);
    return listening.exec(log)[1];
  }

  #killServer() {
    if (this.#server) process.kill(-this.#server.pid, "SIGKILL");
    this.#server = undefined;
  }

  async quit() {
    await this.#browser?.close();
    if (this.#server?.exitCode !== null) return;
    const exited = once(this.#server, "exit");
    this.#killServer();
    await exited;
  }

  /** Defines a test that leaves a picture of its failure, and the files as they were. */
  test(name, body) {
    test(`VS Code: ${name}`, async (t) => {
      try {
        await body();
      } catch (error) {
        const picture = path.join(process.env.IFOREST_FAILURES, `${name.replace(/\W+/g, "-")}.png`);
        await this.page.screenshot({ path: picture });
        t.diagnostic(`The window is pictured in ${picture}`);
        await this.press("Escape");
        throw error;
      } finally {
        await this.revertAll();
      }
    });
  }

  async revertAll() {
    const edited = this.page.locator(".tab.dirty");
    for (let left = await edited.count(); left > 0; left--) {
      await edited.first().click();
      await this.command("File: Revert File");
      await eventually(async () => assert.ok((await edited.count()) < left));
    }
  }

  /** The text editor of the group that has the focus. */
  get editor() {
    return this.page.locator(".editor-group-container.active .editor-instance > .monaco-editor");
  }

  /** The page inside the delay tree's panel. */
  get panel() {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Inserts text as it is, with no closing brackets added. */
  insert(text) {
    return this.page.keyboard.insertText(text);
  }

  /** Types `text` into the quick input, and takes the first entry once it holds `entry`. */
  async #pick(text, entry) {
    const input = this.page.locator(".quick-input-widget input[type=text]");
    const row = this.page.locator(".quick-input-list .monaco-list-row.focused", { hasText: entry });
    // The list does not gain a command that turns up while it is open.
    await eventually(async () => {
      await this.press("F1");
      await input.fill(text, { timeout: 5000 });
      await row.waitFor({ timeout: 5000 });
    });
    await this.press("Enter");
  }

  command(name) {
    return this.#pick(`>${name}`, name);
  }

  /** Shows a file in the first group, with the cursor at a line and column. */
  async open(file, line = 1, column = 1) {
    await this.press("Control+1");
    await this.#pick(`${file}:${line}:${column}`, file);
    await this.editor.and(this.page.locator(`.focused[data-uri$="/${file}"]`)).waitFor();
    await this.cursorIsAt(`Ln ${line}, Col ${column}`);
  }

  cursorIsAt(place) {
    return this.sees(this.page.locator("#status\\.editor\\.selection"), new RegExp(place));
  }

  /** The lines of the editor, hints included. The page does not hold them in order. */
  async text() {
    const lines = await this.editor
      .locator(".view-line")
      .evaluateAll((all) =>
        all.sort((a, b) => a.offsetTop - b.offsetTop).map((line) => line.textContent),
      );
    return plain(lines.join("\n"));
  }

  shows(pattern) {
    return eventually(async () => assert.match(await this.text(), pattern));
  }

  sees(locator, pattern) {
    return eventually(async () =>
      assert.match(plain((await locator.allInnerTexts()).join("\n")), pattern),
    );
  }

  /** Opens the hover at the cursor, and returns its HTML. VS Code may close one, so this retries. */
  hover(pattern) {
    const hover = this.page.locator(".monaco-editor .monaco-hover:visible");
    return eventually(async () => {
      if (!(await hover.isVisible())) await this.press("Control+k", "Control+i");
      const read = (shown) => [shown.innerText, shown.innerHTML];
      const [text, html] = await hover.evaluate(read, undefined, { timeout: 5000 });
      assert.match(plain(text), pattern);
      return html;
    });
  }

  squiggles(count) {
    const squiggles = this.editor.locator(".squiggly-error");
    return eventually(async () => assert.equal(await squiggles.count(), count), 90);
  }
}

/** The editor draws spaces with other characters. */
function plain(text) {
  return text.replace(/[\u00a0\u200a]/g, " ").replaceAll("\u200c", "");
}
