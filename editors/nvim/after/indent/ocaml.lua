local own = "v:lua.require'iforest.indent'.ocaml_line()"
if vim.bo.indentexpr ~= own then
  vim.b.iforest_ocaml_indent = vim.bo.indentexpr
  vim.bo.indentexpr = own
end
