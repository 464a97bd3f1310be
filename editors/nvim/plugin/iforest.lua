if vim.g.loaded_iforest then
  return
end
vim.g.loaded_iforest = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('iforest: the plugin needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end

vim.api.nvim_create_user_command('Iforest', function(command)
  require('iforest.commands').run(command.fargs)
end, {
  nargs = '+',
  desc = 'iForest: see :help iforest-commands',
  complete = function(lead, line)
    return require('iforest.commands').complete(lead, line)
  end,
})

local function set_highlights()
  for group, link in pairs({
    IforestTitle = 'Title',
    IforestBranch = 'NonText',
    IforestField = 'Identifier',
    IforestSummary = 'Type',
    IforestDelayed = 'Comment',
    IforestForced = 'DiagnosticWarn',
    IforestBar = 'DiagnosticInfo',
    IforestDepends = 'Special',
  }) do
    vim.api.nvim_set_hl(0, group, { link = link, default = true })
  end
  vim.api.nvim_set_hl(0, '@lsp.mod.delayed', { italic = true, default = true })
end

local group = vim.api.nvim_create_augroup('iforest', {})
set_highlights()
vim.api.nvim_create_autocmd('ColorScheme', { group = group, callback = set_highlights })

vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  desc = 'Show iForest hints',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'iforest' and vim.g.iforest_hints ~= false then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
  end,
})

if vim.g.iforest_autostart == false then
  return
end

vim.api.nvim_create_autocmd({ 'InsertLeave', 'BufWritePost' }, {
  group = group,
  pattern = '*.ml',
  desc = 'Start iforest once an OCaml file gains its first block',
  callback = function(event)
    require('iforest.client').attach(event.buf)
  end,
})

vim.api.nvim_create_autocmd('FileType', {
  group = group,
  pattern = { 'forest', 'forest-skin', 'forest-layout', 'ocaml' },
  desc = 'Say so if iforest is not installed',
  callback = function(event)
    require('iforest.client').warn_if_missing(event.buf)
  end,
})

vim.lsp.enable('iforest')
