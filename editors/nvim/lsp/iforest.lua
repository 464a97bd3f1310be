---@type vim.lsp.Config
return {
  cmd = { 'iforest', 'lsp' },
  filetypes = { 'forest', 'forest-skin', 'forest-layout', 'ocaml' },
  root_dir = function(buffer, on_dir)
    if require('iforest.client').is_forest(buffer) then
      on_dir(require('iforest.client').root(buffer))
    end
  end,
  capabilities = {
    workspace = { fileOperations = { willRename = true, didRename = true } },
    experimental = { iforestDidAnalyze = true, iforestExplain = true },
  },
  commands = {
    ['iforest.explain'] = function(command)
      require('iforest.explain').show(command.arguments[1])
    end,
  },
  handlers = {
    ['textDocument/inlayHint'] = require('iforest.hints').on_hints,
    ['workspace/inlayHint/refresh'] = require('iforest.hints').on_refresh,
    ['iforest/didAnalyze'] = function()
      require('iforest.split').refresh_all()
    end,
  },
}
