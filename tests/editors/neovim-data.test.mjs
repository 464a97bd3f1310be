// The data, in Neovim.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { eventually, folderWith } from "./support/common.mjs";
import { harbour } from "./support/harbour.mjs";
import { Neovim } from "./support/neovim.mjs";

/** A Lua error at any point fails the test. */
function inNeovim(name, body, file = "harbour.forest") {
  test(`Neovim: ${name}`, async () => {
    const folder = folderWith(harbour);
    const editor = await Neovim.start(folder, file, { columns: 170 });
    try {
      if (file.endsWith(".forest")) await editor.sees(/Explore/);
      await body(editor, folder);
      const messages = await editor.lua("return vim.fn.execute('messages')");
      assert.doesNotMatch(messages, /stack traceback|\bE\d+:/);
    } finally {
      await editor.quit();
    }
  });
}

function hasFaults(editor, expected) {
  const code = `return vim.tbl_map(function(it) return { it.lnum + 1, it.col + 1 } end,
    vim.diagnostic.get(vim.fn.bufadd('port/berths.csv')))`;
  return eventually(async () => assert.deepEqual(await editor.lua(code), expected));
}

const isIn = (editor, file, line) =>
  eventually(async () =>
    assert.deepEqual(await editor.lua("return { vim.fn.expand('%:.'), vim.fn.line('.') }"), [
      file,
      line,
    ]),
  );

async function act(editor, text, title) {
  const code = `local text, title = ...
    vim.fn.search(text)
    vim.lsp.buf.code_action({
      apply = true, filter = function(action) return vim.startswith(action.title, title) end })`;
  await editor.lua(code, text, title);
}

/** Runs the lens of this line whose title starts so. */
function runLens(editor, line, title) {
  const code = `local line, title = ...
    vim.ui.select = function(items, options, choose)
      choose(vim.iter(items):find(function(it) return vim.startswith(options.format_item(it), title) end))
    end
    vim.fn.cursor(line, 1)
    vim.lsp.codelens.run()`;
  return editor.lua(code, line, title);
}

inNeovim("a fault shows in its file, as it is typed and saved", async (editor, folder) => {
  await hasFaults(editor, [[3, 13]]);
  await editor.command("edit port/berths.csv");
  await editor.sees(/^E <img src=x>,deep/m);
  await editor.keys("/deep<CR>cw9<Esc>");
  await hasFaults(editor, []);
  await editor.keys("2GAx<Esc>");
  await hasFaults(editor, [[2, 7]]);
  await editor.command("write");
  await hasFaults(editor, [[2, 7]]);
  await editor.command("buffer harbour.forest | bunload berths.csv");
  fs.writeFileSync(path.join(folder, "port/berths.csv"), "name,depth\n");
  await editor.sees(/Validate \(1 error/);
  await hasFaults(editor, []);
});

inNeovim("a path completes, and leads to its file", async (editor) => {
  await editor.keys('7Gci"pi<C-x><C-o>');
  await editor.sees(/tides is "pilots\.json"/);
  await editor.keys("<Esc><C-]>");
  await isIn(editor, "port/pilots.json", 1);
});

inNeovim("K shows rows, and what a glob matches", async (editor) => {
  await editor.keys("5G^K");
  await editor.sees(/has errors[^]*North,12\.5[^]*<img src=x>,deep/);
  await editor.keys("8Gf*K");
  await editor.sees(/2 names match in .*logs[^]*mon\.log[^]*tue\.log/);
});

inNeovim("actions describe a file, make an entry optional and add one", async (editor) => {
  await act(editor, "calls is", "Describe");
  await editor.sees(/type call = \{ number : int; ship : string \}[^]*:: csv call;/);
  await act(editor, "tides is", "Make this optional");
  await editor.sees(/"tides\.txt" :: text option;/);
  await act(editor, "dir {", "Add the entries");
  await editor.sees(/pilots is "pilots\.json" :: json /);
});

inNeovim(
  "a spec is written for the folder under the cursor of a file tree",
  async (editor, folder) => {
    await editor.keys("/^yard<CR>:Iforest infer<CR>");
    await editor.sees(/\(\* filestore: yard \*\)[^]*csv crane[^]*tons : int/);
    await editor.sees(/Validate \(no errors in 1 file\)/);
    assert.equal(fs.existsSync(path.join(folder, "yard.forest")), false);
  },
  ".",
);

inNeovim("lenses validate and compare", async (editor) => {
  await editor.sees(/Validate \(2 errors in 4 files\)/);
  await runLens(editor, 4, "Validate");
  await editor.sees(/iforest: harbour: 2 errors in 4 files/);
  await runLens(editor, 4, "Compare");
  await editor.sees(/harbour +4 .*100%[^]*quick +2 .*50%/);
});

inNeovim(
  "validating shows its progress, and is cancelled",
  async (editor) => {
    await editor.command("Iforest validate");
    await editor.sees(/validating endless: \d+ entr.*:Iforest cancel/);
    await editor.command("Iforest cancel");
    await editor.sees(/iforest: cancelled/);
    const pending = `return vim.tbl_count(vim.tbl_filter(function(it) return it.method == 'iforest/validate'
      and it.type == 'pending' end, vim.lsp.get_clients()[1].requests))`;
    assert.equal(await editor.lua(pending), 0);
  },
  "endless.forest",
);

inNeovim("the explorer opens cursors, pages, and files, and follows edits", async (editor) => {
  await runLens(editor, 11, "Explore");
  await editor.sees(/▾ quick +2 errors[^]*▸ berths +1 error[^]*▸ logs +cursor: 2 files, 10 B/);
  await editor.keys("/▸ logs<CR><CR>");
  await editor.sees(/▾ logs +loaded: 2 files[^]*mon\.log +"calm/);
  await editor.keys("/▸ calls<CR><CR>");
  await editor.sees(/▾ calls/);
  await editor.keys("/31 more<CR><CR>");
  await editor.sees(/101 +"99,Ship 99"/);
  await editor.keys("?▾ calls<CR><CR>gg/▸ berths<CR><CR>");
  await editor.sees(/3:13: .*deep/);
  await editor.keys("j<CR>");
  await isIn(editor, "port/berths.csv", 3);
  await editor.keys("cw9<Esc>");
  await editor.sees(/▾ quick +1 error[^]*▾ berths +2 rows/);
});
