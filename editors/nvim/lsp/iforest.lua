---@type vim.lsp.Config
return {
  cmd = { 'iforest', 'lsp' },
  filetypes = { 'forest', 'forest-skin', 'forest-layout', 'ocaml' },
  root_dir = function(buffer, on_dir)
    if require('iforest.client').is_forest(buffer) then
      on_dir(vim.fs.root(buffer, '.git'))
    end
  end,
  capabilities = { experimental = { iforestDidAnalyze = true } },
  -- Neovim sends settings after start-up, by when measuring could have begun.
  before_init = function(params, config)
    params.initializationOptions = params.initializationOptions
      or vim.tbl_get(config, 'settings', 'iforest')
  end,
  handlers = {
    ['textDocument/inlayHint'] = require('iforest.hints').on_hints,
    ['workspace/inlayHint/refresh'] = require('iforest.hints').on_refresh,
    ['iforest/didAnalyze'] = function()
      require('iforest.split').refresh_all()
    end,
  },
}
