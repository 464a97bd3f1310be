-- The split with a spec's loaded value. The server words each row; this only asks and draws.
local client = require('iforest.client')
local split = require('iforest.split')

local M = {}

--- What the split shows: the buffer `source`, the `spec` to ask about, the `pages` of each open row
--- by its key, and what stands on each line.
local shown

local function key(node)
  return table.concat(node, '.')
end

local function severity(is_warning)
  return is_warning and 'DiagnosticWarn' or 'DiagnosticError'
end

local function draw()
  local lines = { shown.notice and { { shown.notice, 'WarningMsg' } } }
  shown.lines = {}
  local function add(entry, ...)
    table.insert(lines, { ... })
    shown.lines[#lines] = entry
  end
  local function add_row(row, indent)
    local pages = shown.pages[key(row.node)]
    row = pages and pages[1].row or row
    local fold = pages and '▾ ' or row.hasChildren and '▸ ' or '  '
    local is_faulty = row.errors + row.warnings > 0
    local group = is_faulty and severity(row.errors == 0) or row.isCursor and 'IforestDelayed' or nil
    local label = { row.label, group or 'IforestField' }
    add({ row = row }, { indent .. fold }, label, { '  ' }, { row.description, group })
    for _, page in ipairs(pages or {}) do
      for _, fault in ipairs(page.faults) do
        add({ fault = fault }, { indent .. '    ' }, { fault.message, severity(fault.isWarning) })
      end
      for _, child in ipairs(page.children) do
        add_row(child, indent .. '  ')
      end
    end
    local last = pages and pages[#pages]
    if last and last.rest then
      add({ more = last }, { indent .. '    ' }, { '… ' .. last.rest, 'Comment' })
    end
  end
  add_row(shown.root, '')
  split.fill('explorer', lines)
end

--- Fetches `count` pages of a row from `start` on, after `pages`, and then shows them.
local function fetch(node, start, count, pages, on_error)
  local asked_for = shown
  local params = vim.tbl_extend('force', shown.spec, { node = node, start = start })
  client.request(shown.source, 'iforest/explore', params, function(page)
    if shown ~= asked_for then
      return
    end
    table.insert(pages, page)
    if count > 1 and page.next then
      return fetch(node, page.next, count - 1, pages, on_error)
    end
    -- A refresh does not open again what was closed meanwhile.
    if not on_error or shown.pages[key(node)] then
      shown.pages[key(node)], shown.notice = pages, nil
      draw()
    end
  end, on_error)
end

--- A spec with an error keeps its old tree.
local function refresh()
  for name, pages in pairs(shown.pages) do
    fetch(pages[1].row.node, 0, #pages, {}, function(error)
      if name == '' then
        shown.notice = 'Out of date: ' .. error.message
        draw()
      end
    end)
  end
end

local function open_file()
  local entry = shown.lines[vim.fn.line('.')] or {}
  local location = (entry.row or entry.fault or {}).location
  if location then
    split.go_to(location, shown.encoding)
  end
end

local function choose()
  local entry = shown.lines[vim.fn.line('.')] or {}
  if entry.more and entry.more.next then
    local node = entry.more.row.node
    fetch(node, entry.more.next, 1, vim.list_slice(shown.pages[key(node)]))
  elseif not (entry.row and entry.row.hasChildren) then
    open_file()
  elseif shown.pages[key(entry.row.node)] then
    local closed = key(entry.row.node)
    for name in pairs(shown.pages) do
      if closed == '' or vim.startswith(name .. '.', closed .. '.') then
        shown.pages[name] = nil
      end
    end
    draw()
  else
    fetch(entry.row.node, 0, 1, {})
  end
end

--- Shows the spec of this name, or else the one at the cursor.
function M.show(name)
  local source = vim.api.nvim_get_current_buf()
  local params = { name = name, position = client.position(source) }
  client.request(source, 'iforest/explore', params, function(page, server)
    shown = {
      source = source,
      spec = { textDocument = page.textDocument, name = page.name },
      encoding = server.offset_encoding,
      root = page.row,
      pages = { [''] = { page } },
    }
    local buffer = split.open('explorer', source, refresh)
    vim.bo[buffer].filetype = 'iforest-explorer'
    for _, keys in ipairs({ '<CR>', '<2-LeftMouse>' }) do
      vim.keymap.set('n', keys, choose, { buffer = buffer, desc = 'Open or close the row' })
    end
    vim.keymap.set('n', 'o', open_file, { buffer = buffer, desc = 'Open its file' })
    draw()
    vim.fn.win_gotoid(vim.fn.bufwinid(buffer))
  end)
end

return M
