-- Renames the current file, and updates the imports that the move would break.
local client = require('iforest.client')

local M = {}

function M.to(target)
  if not target then
    return client.warn('expected a path, as in :Iforest move specs/core.forest')
  end
  local buffer = vim.api.nvim_get_current_buf()
  local old = vim.api.nvim_buf_get_name(buffer)
  local new = vim.fs.normalize(vim.fn.fnamemodify(target, ':p'), { expand_env = false })
  if vim.fn.isdirectory(new) == 1 or vim.endswith(target, '/') then
    new = vim.fs.joinpath(new, vim.fs.basename(old))
  end
  if not vim.uv.fs_lstat(old) then
    return client.warn('this buffer is not saved in a file yet')
  elseif vim.uv.fs_lstat(new) or vim.fn.bufloaded(new) == 1 then
    return client.warn(new .. ' exists already')
  end
  local params = { files = { { oldUri = vim.uri_from_fname(old), newUri = vim.uri_from_fname(new) } } }
  client.request(buffer, 'workspace/willRenameFiles', vim.deepcopy(params), function(edit, server)
    -- Before the edit, so that a folder that cannot be made leaves all as it was.
    local folder = vim.fs.dirname(new)
    if not pcall(vim.fn.mkdir, folder, 'p') or vim.fn.filewritable(folder) ~= 2 then
      return client.warn('cannot write in ' .. folder)
    end
    if edit then
      vim.lsp.util.apply_workspace_edit(edit, server.offset_encoding)
    end
    vim.lsp.util.rename(old, new)
    server:notify('workspace/didRenameFiles', params)
  end)
end

return M
