-- Sends the server the unsaved text of the files in a filestore, so they are checked as they are
-- typed. It reads saved ones itself, in their own encodings. The buffers are not attached, so they
-- keep their own keys and options.
local M = {}

--- Typing must pause this many milliseconds, since each change sends the whole text.
local SETTLE = 150
local MAX_BYTES = 16 * 1024 * 1024

--- By client id: its `folders`, and the version that it has been `sent` of each URI.
local servers = {}
local timer

local function is_wanted(buffer, server, folders)
  local name = vim.api.nvim_buf_get_name(buffer)
  return vim.api.nvim_buf_is_loaded(buffer)
    and vim.bo[buffer].modified
    and vim.bo[buffer].buftype == ''
    and not vim.bo[buffer].binary
    and name ~= ''
    and not vim.list_contains(server.config.filetypes or {}, vim.bo[buffer].filetype)
    and vim.api.nvim_buf_get_offset(buffer, vim.api.nvim_buf_line_count(buffer)) < MAX_BYTES
    and vim.iter(folders):any(function(folder)
      return vim.fs.relpath(folder, name) ~= nil
    end)
end

local function text_of(buffer)
  local options = vim.bo[buffer]
  local line_end = ({ dos = '\r\n', mac = '\r' })[options.fileformat] or '\n'
  local text = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), line_end)
  return text .. ((options.endofline or options.fixendofline) and line_end or '')
end

local function send(server, state)
  local known = state.sent
  state.sent = {}
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if is_wanted(buffer, server, state.folders) then
      local uri, version = vim.uri_from_bufnr(buffer), vim.b[buffer].changedtick
      if not known[uri] then
        local document = { uri = uri, languageId = vim.bo[buffer].filetype, version = 0, text = '' }
        server:notify('textDocument/didOpen', { textDocument = document })
      end
      if known[uri] ~= version then
        local document, changes = { uri = uri, version = version }, { { text = text_of(buffer) } }
        server:notify('textDocument/didChange', { textDocument = document, contentChanges = changes })
      end
      state.sent[uri], known[uri] = version, nil
    end
  end
  for uri in pairs(known) do
    server:notify('textDocument/didClose', { textDocument = { uri = uri } })
  end
end

local function send_all()
  for id, state in pairs(servers) do
    local server = vim.lsp.get_client_by_id(id)
    if server then
      send(server, state)
    else
      servers[id] = nil
    end
  end
end

local function send_soon()
  timer:start(SETTLE, 0, vim.schedule_wrap(send_all))
end

--- Takes the URIs of the filestores that a server validates.
function M.follow(id, filestores)
  if not servers[id] and #filestores == 0 then
    return
  end
  servers[id] = servers[id] or { sent = {} }
  servers[id].folders = vim.tbl_map(vim.uri_to_fname, filestores)
  if not timer then
    timer = vim.uv.new_timer()
    local group = vim.api.nvim_create_augroup('iforest.data_files', {})
    vim.api.nvim_create_autocmd('BufReadPost', {
      group = group,
      desc = 'Draw the faults that were found while the file was closed',
      callback = function(event)
        vim.diagnostic.show(nil, event.buf)
      end,
    })
    vim.api.nvim_create_autocmd({ 'TextChanged', 'TextChangedI', 'BufModifiedSet', 'BufWritePost', 'BufUnload' }, {
      group = group,
      desc = 'Check the files of a filestore as they are typed',
      callback = send_soon,
    })
  end
  send_soon()
end

return M
