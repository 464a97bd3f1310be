import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { eventually, folderWith, root, shop } from "./support/common.mjs";
import { Neovim } from "./support/neovim.mjs";

/** Opens a file of a fresh workspace. A Lua error at any point fails the test. */
function inNeovim(name, file, body, config) {
  test(`Neovim: ${name}`, async () => {
    const editor = await Neovim.start(folderWith(shop), file, { config });
    try {
      await body(editor);
      assert.doesNotMatch(
        await editor.lua("return vim.fn.execute('messages')"),
        /stack traceback|\bE\d+:/,
      );
    } finally {
      await editor.quit();
    }
  });
}

const textOf = (editor, file) =>
  editor.lua("return table.concat(vim.fn.getbufline(..., 1, '$'), '\\n')", file);

function hasDiagnostics(editor, file, expected) {
  const code = `return vim.tbl_map(function(it) return { it.lnum + 1, it.code } end,
    vim.diagnostic.get(vim.fn.bufnr(...)))`;
  return eventually(async () => assert.deepEqual(await editor.lua(code, file), expected));
}

/** Checks the highlight group at the first match of each pattern. */
async function hasSyntax(editor, expected) {
  const code = `vim.fn.cursor(1, 1)
    assert(vim.fn.search(..., 'c') > 0)
    return vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')`;
  const found = {};
  for (const pattern of Object.keys(expected)) found[pattern] = await editor.lua(code, pattern);
  assert.deepEqual(found, expected);
}

inNeovim(
  "an unsaved skin edit makes an error in the spec, and undo clears it",
  "shop.forest",
  async (editor) => {
    await editor.command("split lazy.skin");
    await editor.attached();
    await editor.keys("/items<CR>cwitem<Esc>");
    await hasDiagnostics(editor, "shop.forest", [[9, "skin-mismatch"]]);
    await editor.sees(/^E quick = shop @ later/m);
    await editor.keys("u");
    await hasDiagnostics(editor, "shop.forest", []);
  },
);

inNeovim("a typo in a skin shows there, with its spec closed", "lazy.skin", async (editor) => {
  await editor.attached();
  await editor.keys("/items<CR>cwitem<Esc>");
  await hasDiagnostics(editor, "lazy.skin", [[1, "skin-mismatch"]]);
  await editor.sees(/^E later = item\(<>\)/m);
  await hasDiagnostics(editor, "shop.forest", [[9, "skin-mismatch"]]);
  assert.equal(await editor.lua("return vim.fn.bufloaded('shop.forest')"), 0);
  await editor.keys("u");
  await hasDiagnostics(editor, "lazy.skin", []);
  await hasDiagnostics(editor, "shop.forest", []);
});

inNeovim("a diagnostic is explained, by command and by action", "host.ml", async (editor) => {
  await hasDiagnostics(editor, "host.ml", [[4, "unknown-name"]]);
  await editor.keys("4G:Iforest explain<CR>");
  await editor.sees(/unknown-name \(error\)/);
  await editor.keys("/fiel<CR>");
  await editor.seesNo(/unknown-name \(error\)/);
  await editor.lua(`vim.lsp.buf.code_action({
    apply = true, filter = function(action) return action.title:match('^Explain') ~= nil end })`);
  await editor.sees(/unknown-name \(error\)/);
});

inNeovim("moving a file updates its importer", "lazy.skin", async (editor) => {
  await editor.attached();
  await editor.command("Iforest move skins/");
  await eventually(async () =>
    assert.match(await textOf(editor, "shop.forest"), /^import "skins\/lazy.skin"/),
  );
  const folder = await editor.lua("return vim.fn.getcwd()");
  const exists = (name) => fs.existsSync(path.join(folder, name));
  assert.deepEqual([exists("lazy.skin"), exists("skins/lazy.skin")], [false, true]);
  await editor.keys("/items<CR>cwitem<Esc>");
  await hasDiagnostics(editor, "shop.forest", [[9, "skin-mismatch"]]);
});

inNeovim("K shows types and documentation", "shop.forest", async (editor) => {
  await editor.attached();
  await editor.keys("4GK");
  await editor.sees(/shop_rep = \{ index : string; items : string list \}/);
  await editor.sees(/What is in stock\.[^]*What is in stock\./);
});

inNeovim("hints are on, and follow edits", "shop.forest", async (editor) => {
  await editor.sees(/\} +1 \+ \|lines index\| files/);
  await editor.keys("/file;<CR>cwlink<Esc>");
  await editor.sees(/^\} +\|lines index\| files/m);
});

inNeovim(
  "a setting turns off one kind of hint",
  "shop.forest",
  async (editor) => {
    await editor.sees(/\$\] +\|lines index\| files/);
    assert.match(editor.screen(), /^\}$/m);
  },
  "vim.lsp.config('iforest', { settings = { iforest = { hints = { definitionCost = false } } } })",
);

inNeovim(
  "the hints of a hidden buffer follow an edit to its skin",
  "shop.forest",
  async (editor) => {
    await editor.sees(/@ later .* → 1 file$/m);
    await editor.command("edit lazy.skin");
    await editor.attached();
    await editor.keys("$ci(_<Esc>");
    const lastHint = `local hints = vim.lsp.inlay_hint.get({ bufnr = vim.fn.bufnr('shop.forest') })
    return hints[#hints].inlay_hint.label`;
    await eventually(async () =>
      assert.match(await editor.lua(lastHint), /→ .*\|lines index\| files$/),
    );
    await editor.command("buffer shop.forest");
    await editor.sees(/@ later .*\|lines index\| files$/m);
  },
);

inNeovim("completion offers a skin from another file", "shop.forest", async (editor) => {
  await editor.attached();
  await editor.keys("Goother = shop @ lat<C-x><C-o>");
  await editor.sees(/other = shop @ later/);
  await editor.keys("<Esc>");
});

inNeovim("rename reaches a file that is not open", "shop.forest", async (editor) => {
  await editor.attached();
  await editor.keys("6Gwgrn");
  await editor.sees(/New Name: items/);
  await editor.keys("<C-u>goods<CR>");
  await editor.sees(/goods is \[/);
  assert.equal(await textOf(editor, "lazy.skin"), "later = goods(<>)");
});

inNeovim("the tree follows the skin, and leads to the source", "shop.forest", async (editor) => {
  await editor.attached();
  await editor.keys("G:Iforest tree<CR>");
  await editor.sees(/├ index file +━+─* 1 file/);
  await editor.sees(/└ items .* ─{8} .*needs index/);
  await editor.command("split lazy.skin");
  await editor.attached();
  await editor.keys("/items<CR>cwindex<Esc>");
  await editor.sees(/├ index .* forced/);
  await editor.keys("<C-w>l/items<CR><CR>");
  const place = "return { vim.fn.expand('%:t'), vim.fn.line('.') }";
  await eventually(async () => assert.deepEqual(await editor.lua(place), ["shop.forest", 6]));
  await editor.keys("Gdd");
  await editor.sees(/The file no longer defines quick/);
  await editor.keys("<C-w>lq");
  await editor.seesNo(/iforest:\/\/tree/);
});

inNeovim("the types stay on their definition through edits", "shop.forest", async (editor) => {
  await editor.attached();
  await editor.keys("G:Iforest types<CR>");
  await editor.sees(/type quick_rep =[^]*cursor/);
  await editor.keys("Oabove = link<Esc>/index is<CR>Onew is file;<Esc>");
  await editor.sees(/type quick_rep =[^]*new : string/);
});

inNeovim("the types can be shown in Rust and in Python", "shop.forest", async (editor) => {
  await editor.attached();
  await editor.keys("G:Iforest types ru<Tab><CR>");
  await editor.sees(/pub struct Quick \{[^]*Cursor</);
  await editor.keys(":Iforest types python<CR>");
  await editor.sees(/It needs Python 3/);
  await editor.keys("<C-w>w/class Quick(<CR>zt");
  await editor.sees(/class Quick\(TypedDict\):[^]*Cursor\[/);
});

inNeovim(
  "attaching a filestore measures the spec, beside an open tree",
  "shop.forest",
  async (editor) => {
    await editor.attached();
    await editor.keys("4G:Iforest tree<CR>:Iforest filestore sto<Tab><CR>");
    await editor.sees(/\(\* filestore: (\.\/)?stock \*\)/);
    await editor.sees(/shop +3 files.* measured/);
    await editor.sees(/^\} 3 files/m);
  },
);

inNeovim(
  "commands explain a wrong use",
  "shop.forest",
  async (editor) => {
    await editor.attached();
    for (const [command, message] of [
      ["forest", /expected one of cancel, compare, explain, .*, types, validate; found `forest`/],
      ["tree nothing", /this file has no spec `nothing`/],
      ["types java", /expected one of ocaml, python, rust; found `java`/],
      ["filestore", /expected a folder/],
      ["filestore no where", /there is no folder at .*no where/],
    ]) {
      await editor.command(`Iforest ${command}`);
      await eventually(async () =>
        assert.match(await editor.lua("return vim.fn.execute('messages')"), message),
      );
    }
  },
  "vim.o.cmdheight = 5",
);

inNeovim("a restart brings a new server", "host.ml", async (editor) => {
  const first = await editor.attached();
  await editor.command("Iforest restart");
  assert.notEqual(await editor.attached(), first);
  await hasDiagnostics(editor, "host.ml", [[4, "unknown-name"]]);
});

inNeovim(
  "a block in OCaml is checked, and coloured apart from its host",
  "host.ml",
  async (editor) => {
    await hasDiagnostics(editor, "host.ml", [[4, "unknown-name"]]);
    await hasSyntax(editor, {
      directory: "forestType",
      first: "forestField",
      "file = 1": "ocamlLCIdentifier",
      "let link": "ocamlKeyword",
    });
    await editor.keys("/fiel<CR>cwfile<Esc>");
    await hasDiagnostics(editor, "host.ml", []);
    await editor.sees(/\} +2 files/);
  },
);

inNeovim("OCaml starts the server only once it has a block", "plain.ml", async (editor) => {
  assert.equal(await editor.lua("return #vim.lsp.get_clients({ _uninitialized = true })"), 0);
  await editor.keys("o[%%forest {| a = nothing |}]<Esc>");
  await hasDiagnostics(editor, "plain.ml", [
    [2, "ocaml-compat"],
    [2, "unknown-name"],
  ]);
});

inNeovim("each file type has colours and comments", "shop.forest", async (editor) => {
  await hasSyntax(editor, {
    import: "forestImport",
    stock: "forestComment",
    "shop =": "forestDefinition",
    "dir {": "forestType",
    "index is": "forestField",
    txt: "forestString",
    "<-": "forestOperator",
    lines: "forestQuote",
  });
  await editor.command("edit lazy.skin");
  await hasSyntax(editor, { later: "forestDefinition", items: "forestField", "<>": "forestDelay" });
  await editor.keys("gcc");
  await editor.sees(/^\(\* later = items\(<>\) \*\)/);
  await editor.command("edit head.layout");
  await hasSyntax(editor, {
    struct: "forestStruct",
    size: "forestLabel",
    U32Le: "forestPrimitive",
  });
  assert.equal(await editor.lua("return vim.bo.commentstring"), "(* %s *)");
});

inNeovim("formats and data types have colours, but not as names", "shop.forest", async (editor) => {
  const lines = [
    'type row(most) = { id "ID" : string unique; list : [n : int | $n$ else warn "large"] } only',
    'feed = dir { a is nocase "a" :: gzip (csv row(1) with { header = false }); b is text }',
    "json = dir { tsv is zip option }",
  ];
  await editor.lua("vim.api.nvim_buf_set_lines(0, 0, -1, true, ...)", lines);
  await hasSyntax(editor, {
    type: "forestExtension",
    "row(most": "forestDefinition",
    'id "': "forestKey",
    unique: "forestDataType",
    "list :": "forestLabel",
    warn: "forestExtension",
    only: "forestExtension",
    nocase: "forestExtension",
    gzip: "forestFormat",
    csv: "forestFormat",
    header: "forestSetting",
    false: "forestBoolean",
    text: "forestDataType",
    "json =": "forestDefinition",
    "tsv is": "forestField",
    "zip option": "forestSource",
  });
});

inNeovim(":checkhealth finds nothing wrong", "shop.forest", async (editor) => {
  await editor.attached();
  await editor.command("silent checkhealth iforest");
  await editor.sees(/OK iforest \d+\.\d+\.\d+, at [^]*OK Running in .*, for 1 buffer/);
  assert.doesNotMatch(editor.screen(), /ERROR|WARNING/);
});

inNeovim(
  "a missing server comes with advice",
  "shop.forest",
  async (editor) => {
    await editor.sees(/`no-iforest` is not installed/);
    await editor.command("silent checkhealth iforest");
    await editor.sees(/ERROR Cannot run `no-iforest`/);
  },
  "vim.o.cmdheight = 5 vim.lsp.config('iforest', { cmd = { 'no-iforest', 'lsp' } })",
);

inNeovim(":help works as installed, with tags that are up to date", "plain.ml", async (editor) => {
  await editor.command("help iforest");
  await editor.sees(/This plugin runs the iforest language server/);
  const read = (folder, file) => fs.readFileSync(path.join(folder, file), "utf8");
  const doc = path.join(root, "editors/nvim/doc");
  const copy = folderWith({ "iforest.txt": read(doc, "iforest.txt") });
  await editor.lua("vim.cmd.helptags(...)", copy);
  assert.equal(read(doc, "tags"), read(copy, "tags"));
});
