-- Read-only windows beside the source, which follow the server's analysis.
local M = {}

local namespace = vim.api.nvim_create_namespace('iforest.split')

--- By kind. There is at most one split of each.
---@type table<string, { buffer: integer, source: integer, refresh: fun() }>
local splits = {}

local function create(kind)
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, 'iforest://' .. kind)
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].modifiable = false
  vim.bo[buffer].undolevels = -1
  vim.keymap.set('n', 'q', '<Cmd>bwipeout<CR>', { buffer = buffer, desc = 'Close the split' })
  return buffer
end

local function show(buffer)
  local window = vim.api.nvim_open_win(buffer, false, { split = 'right' })
  local options = vim.wo[window][0]
  options.number = false
  options.relativenumber = false
  options.signcolumn = 'no'
  options.statuscolumn = ' '
  options.list = false
  options.spell = false
  options.wrap = false
end

--- Opens or reuses the split of this kind, and returns its buffer. The cursor stays where it is.
function M.open(kind, source, refresh)
  local buffer = splits[kind] and splits[kind].buffer
  if not (buffer and vim.api.nvim_buf_is_valid(buffer)) then
    buffer = create(kind)
  end
  splits[kind] = { buffer = buffer, source = source, refresh = refresh }
  if vim.fn.bufwinid(buffer) == -1 then
    show(buffer)
  end
  return buffer
end

--- Fills a split, unless it has been closed. A line is a list of `{ text, highlight? }` chunks.
function M.fill(kind, lines)
  local buffer = splits[kind].buffer
  if not vim.api.nvim_buf_is_valid(buffer) then
    return
  end
  local texts, marks = {}, {}
  for row, chunks in ipairs(lines) do
    local text = ''
    for _, chunk in ipairs(chunks) do
      if chunk[2] then
        table.insert(marks, { row - 1, #text, { end_col = #text + #chunk[1], hl_group = chunk[2] } })
      end
      text = text .. chunk[1]
    end
    texts[row] = text
  end
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, texts)
  vim.bo[buffer].modifiable = false
  for _, mark in ipairs(marks) do
    vim.api.nvim_buf_set_extmark(buffer, namespace, unpack(mark))
  end
end

function M.fill_text(kind, text)
  local lines = vim.iter(vim.gsplit(vim.trim(text), '\n')):map(function(line)
    return { { line } }
  end)
  M.fill(kind, lines:totable())
end

--- From a split, shows a location in another window.
function M.go_to(location, encoding)
  local window = vim.fn.bufwinid(vim.uri_to_bufnr(location.uri))
  if window == -1 then
    window = vim.fn.win_getid(vim.fn.winnr('#'))
  end
  if window == vim.api.nvim_get_current_win() or vim.fn.win_gotoid(window) == 0 then
    vim.cmd('leftabove vsplit')
  end
  vim.lsp.util.show_document(location, encoding, { focus = true })
end

function M.refresh_all()
  for _, split in pairs(splits) do
    if vim.api.nvim_buf_is_valid(split.buffer) and require('iforest.client').of(split.source) then
      split.refresh()
    end
  end
end

return M
