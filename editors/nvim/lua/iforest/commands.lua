-- The :Iforest command.
local client = require('iforest.client')

local M = {}

local function attach_filestore(folder)
  if not folder then
    return client.warn('expected a folder, as in :Iforest filestore ./store')
  end
  local path = client.folder(folder)
  if not path then
    return
  end
  local buffer = vim.api.nvim_get_current_buf()
  local params = { position = client.position(buffer), path = path }
  client.request(buffer, 'iforest/attachFilestore', params, function(edit, server)
    if not edit then
      return client.warn(client.no_spec)
    end
    vim.lsp.util.apply_workspace_edit(edit, server.offset_encoding)
  end)
end

local actions = {
  tree = require('iforest.tree').show,
  types = require('iforest.types').show,
  filestore = attach_filestore,
  validate = require('iforest.filestore').validate,
  cancel = require('iforest.filestore').cancel,
  explore = require('iforest.explorer').show,
  compare = require('iforest.filestore').compare,
  infer = require('iforest.filestore').infer,
  explain = require('iforest.explain').show,
  move = require('iforest.move').to,
  restart = client.restart,
  log = function()
    vim.cmd.split(vim.fn.fnameescape(vim.lsp.log.get_filename()))
  end,
}

local names = vim.fn.sort(vim.tbl_keys(actions))

function M.run(words)
  local action = actions[words[1]]
  if not action then
    return client.warn(('expected one of %s; found `%s`'):format(table.concat(names, ', '), words[1]))
  end
  action(words[2] and table.concat(words, ' ', 2))
end

function M.complete(lead, line)
  local action = line:match('I%a*%s+(%S+)%s')
  if action and action ~= 'types' then
    local kind = ({ filestore = 'dir', infer = 'dir', move = 'file' })[action]
    return kind and vim.fn.getcompletion(lead, kind) or {}
  end
  return vim.tbl_filter(function(name)
    return vim.startswith(name, lead)
  end, action and require('iforest.types').languages or names)
end

return M
