-- The window that says what a diagnostic's code means.
local client = require('iforest.client')

local M = {}

--- Of the diagnostic at the cursor, or else of the first on its line.
local function code_at_cursor()
  local row, column = vim.fn.line('.') - 1, vim.fn.col('.') - 1
  local ours = vim.tbl_filter(function(it)
    return it.source == 'iforest'
  end, vim.diagnostic.get(0, { lnum = row }))
  local here = vim.iter(ours):find(function(it)
    return (it.lnum < row or it.col <= column) and (it.end_lnum > row or column < it.end_col)
  end)
  return (here or ours[1] or {}).code
end

function M.show(code)
  code = code or code_at_cursor()
  if not code then
    return client.warn('there is no diagnostic on this line; give a code, as in :Iforest explain syntax')
  end
  client.request(vim.api.nvim_get_current_buf(), 'iforest/explain', { code = code }, function(page)
    if not page then
      return client.warn(('no diagnostic has the code `%s`'):format(code))
    end
    local lines = vim.split(vim.trim(page.markdown), '\n')
    vim.lsp.util.open_floating_preview(lines, 'markdown', { focus_id = 'iforest/explain' })
  end)
end

return M
