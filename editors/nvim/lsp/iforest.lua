--- A code lens's command, whose argument names its spec.
local function lens(module, name)
  return function(command)
    require(module)[name](command.arguments[1].name)
  end
end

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
    experimental = { iforestDataCommands = true, iforestDidAnalyze = true, iforestExplain = true },
  },
  commands = {
    ['iforest.explain'] = function(command)
      require('iforest.explain').show(command.arguments[1])
    end,
    ['iforest.validate'] = lens('iforest.filestore', 'validate'),
    ['iforest.explore'] = lens('iforest.explorer', 'show'),
    ['iforest.compareCosts'] = lens('iforest.filestore', 'compare'),
  },
  handlers = {
    ['textDocument/inlayHint'] = require('iforest.hints').on_hints,
    ['workspace/inlayHint/refresh'] = require('iforest.hints').on_refresh,
    ['iforest/didAnalyze'] = function(_, analysis, context)
      require('iforest.split').refresh_all()
      require('iforest.filestore').refresh_lenses(context.client_id)
      require('iforest.data_files').follow(context.client_id, analysis.filestores or {})
    end,
  },
}
