if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = 1

vim.bo.commentstring = '(* %s *)'
vim.bo.comments = 's:(*,m: ,ex:*)'
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.softtabstop = -1

vim.b.undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< softtabstop<'

if vim.g.iforest_folds ~= false and vim.lsp.foldexpr then
  local window = vim.wo[0][0]
  window.foldexpr = 'v:lua.vim.lsp.foldexpr()'
  vim.b.undo_ftplugin = vim.b.undo_ftplugin .. ' foldexpr<'
  -- Someone who has chosen no folding of their own does not expect closed folds.
  if window.foldmethod == 'manual' then
    window.foldmethod = 'expr'
    window.foldlevel = vim.o.foldlevelstart >= 0 and vim.o.foldlevelstart or 99
    vim.b.undo_ftplugin = vim.b.undo_ftplugin .. ' foldmethod< foldlevel<'
  end
end
