// Installing the plugin, and what it does before and besides the server's features.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { binary, eventually, folderWith, root, shop, typedSpec } from "./support/common.mjs";
import { Neovim } from "./support/neovim.mjs";

function inNeovim(name, file, options, body) {
  test(`Neovim: ${name}`, async () => {
    const editor = await Neovim.start(folderWith(shop), file, options);
    try {
      await body(editor);
      assert.doesNotMatch(await editor.lua("return vim.fn.execute('messages')"), /traceback|E\d+:/);
    } finally {
      await editor.quit();
    }
  });
}

const text = (editor) => editor.lua("return table.concat(vim.fn.getline(1, '$'), '\\n')");
const holds = (editor, wanted) => eventually(async () => assert.equal(await text(editor), wanted));
const noProgram = "vim.lsp.config('iforest', { cmd = { 'no-iforest', 'lsp' } })";

async function works(editor) {
  await editor.sees(/^\} +1 \+ \|lines index\| files/m);
  const loaded = "return { vim.b.current_syntax, vim.bo.commentstring, vim.b.did_indent }";
  assert.deepEqual(await editor.lua(loaded), ["forest", "(* %s *)", 1]);
  await editor.command("edit host.ml");
  assert.equal(await editor.lua("return vim.fn.hlexists('forestBlock')"), 1);
  await editor.command("help iforest-install");
}

const packages = folderWith();
fs.mkdirSync(`${packages}/pack/core/opt`, { recursive: true });
fs.symlinkSync(root, `${packages}/pack/core/opt/iforest`);
const packpath = `vim.opt.packpath:append('${packages}')`;

// Every manager comes down to one of these. The other tests use a start package.
for (const [how, config, later] of [
  ["on the runtime path, as with vim-plug", `vim.opt.rtp:append('${root}')`],
  ["as an optional package, as with vim.pack", `${packpath} vim.cmd('packadd! iforest')`],
  ["after the file was opened, as with lazy loading", packpath, "packadd iforest"],
  [
    "from its own folder",
    `vim.opt.rtp:append({ '${root}/editors/nvim', '${root}/editors/nvim/after' })`,
  ],
]) {
  inNeovim(
    `the plugin loads ${how}`,
    "shop.forest",
    { config, installed: false },
    async (editor) => {
      if (later) await editor.command(later);
      await works(editor);
    },
  );
}

inNeovim("gg=G keeps the formatted examples, and restores them", "plain.ml", {}, async (editor) => {
  const examples = process.env.IFOREST_EXAMPLES;
  const isSource = (name) => /\.(forest|skin|layout|ml)$/.test(name);
  const names = fs.readdirSync(examples, { recursive: true }).filter(isSource);
  assert.ok(names.length >= 9);
  for (const name of names) {
    const language = path.extname(name).slice(1);
    const input = fs.readFileSync(path.join(examples, name));
    const formatted = `${execFileSync(binary, ["fmt", "--language", language, "-"], { input })}`;
    const copy = path.join(folderWith({ [name]: formatted }), name);
    await editor.command(`silent edit! ${copy}`);
    await editor.command("silent normal gg=G");
    assert.equal(await text(editor), formatted.trimEnd(), name);
    // The inside of a comment or a string is the writer's to indent.
    const bare = formatted.replace(/\(\*[^]*?\*\)|'"'|"(\\.|[^"\\])*"|^ +/gm, (found) =>
      found.trimStart(),
    );
    await editor.lua("vim.api.nvim_buf_set_lines(0, 0, -1, true, ...)", bare.trimEnd().split("\n"));
    await editor.command("silent normal gg=G");
    assert.equal(await text(editor), formatted.trimEnd(), name);
  }
});

inNeovim("typing indents as fmt does", "new.forest", {}, async (editor) => {
  await editor.keys(`i${typedSpec.replace(/^ +/gm, "").replaceAll("<", "<lt>")}<Esc>`);
  await holds(editor, typedSpec);
});

inNeovim(
  "without the program, one line says so",
  "new.forest",
  { config: noProgram, columns: 80 },
  async (editor) => {
    await editor.sees(/\niforest: `no-iforest` is not installed\. See :help iforest-install$/);
    await editor.keys("ia = dir {\nb is file\nwhere $true$\n}<Esc>3G>>gg=G");
    await holds(editor, "a = dir {\n  b is file\n    where $true$\n}");
  },
);

inNeovim("folds come from the server, and start open", "shop.forest", {}, async (editor) => {
  await eventually(async () => assert.equal(await editor.lua("return vim.fn.foldlevel(5)"), 1));
  await editor.sees(/index is "index.txt"/);
  await editor.keys("5Gzc");
  await editor.sees(/^\+-- +\d lines: shop = dir \{/m);
  await editor.command("edit stock/index.txt");
  assert.equal(await editor.lua("return vim.wo.foldmethod"), "manual");
});

inNeovim(
  "a chosen way of folding stays",
  "shop.forest",
  { config: "vim.o.foldmethod = 'marker'" },
  async (editor) => {
    await editor.attached();
    assert.equal(await editor.lua("return vim.wo.foldmethod"), "marker");
  },
);
