if vim.b.did_indent then
  return
end
vim.b.did_indent = 1

vim.bo.autoindent = true
vim.bo.indentexpr = "v:lua.require'iforest.indent'.line()"
vim.bo.indentkeys = require('iforest.indent').keys

vim.b.undo_indent = 'setlocal autoindent< indentexpr< indentkeys<'
