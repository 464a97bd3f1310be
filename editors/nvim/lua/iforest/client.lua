-- Starting the server, and asking it things.
local M = {}

M.install_advice = 'See :help iforest-install'

M.no_spec = 'there is no spec here; put the cursor in a definition such as `d = dir { … }`'

function M.warn(message)
  vim.notify('iforest: ' .. message, vim.log.levels.WARN)
end

--- False for OCaml with no block, so that other OCaml projects never start the server.
function M.is_forest(buffer)
  local filetype = vim.bo[buffer].filetype
  if filetype ~= 'ocaml' then
    return vim.list_contains(vim.lsp.config.iforest.filetypes, filetype)
  end
  local text = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n')
  for name in text:gmatch('%[%%%%%s*([%w_]+)') do
    if name == 'forest' or name == 'skin' or name == 'pads' then
      return true
    end
  end
  return false
end

--- The buffer's repository; else the current folder, if it holds the buffer and is no home folder.
function M.root(buffer)
  local here = vim.fn.getcwd()
  local is_project = here ~= vim.uv.os_homedir() and here ~= vim.fs.dirname(here)
  local holds_buffer = vim.fs.relpath(here, vim.api.nvim_buf_get_name(buffer)) ~= nil
  return vim.fs.root(buffer, '.git') or (is_project and holds_buffer and here or nil)
end

--- The server program's name, unless `cmd` is a function.
function M.program()
  local cmd = vim.lsp.config.iforest.cmd
  return type(cmd) == 'table' and cmd[1] or nil
end

--- The command line that runs another subcommand of the server's program, if that is there.
function M.command(...)
  local cmd, program = vim.lsp.config.iforest.cmd, M.program()
  local at = program and vim.fn.executable(program) == 1 and vim.fn.index(cmd, 'lsp') or -1
  return at > 0 and vim.list_extend(vim.list_slice(cmd, 1, at), { ... }) or nil
end

--- Neovim itself only logs a server that it cannot find.
function M.warn_if_missing(buffer)
  local program = M.program()
  if program and vim.fn.executable(program) == 0 and M.is_forest(buffer) then
    local message = ('iforest: `%s` is not installed. %s'):format(program, M.install_advice)
    -- Later, or the name of the file that is being opened would replace it.
    vim.schedule(function()
      vim.notify_once(message, vim.log.levels.WARN)
    end)
  end
end

function M.of(buffer)
  return vim.lsp.get_clients({ name = 'iforest', bufnr = buffer })[1]
end

--- Lets Neovim decide again whether the buffer needs the server, as when it was opened.
function M.attach(buffer)
  if not M.of(buffer) and M.is_forest(buffer) then
    vim.api.nvim_buf_call(buffer, function()
      vim.cmd('doautocmd <nomodeline> nvim.lsp.enable FileType')
    end)
  end
end

function M.restart()
  local clients = vim.lsp.get_clients({ name = 'iforest' })
  for _, client in ipairs(clients) do
    client:stop()
  end
  for _, client in ipairs(clients) do
    local function is_gone()
      return not vim.lsp.get_client_by_id(client.id)
    end
    if not vim.wait(2000, is_gone, 10) then
      client:stop(true)
      vim.wait(2000, is_gone, 10)
    end
  end
  vim.iter(vim.api.nvim_list_bufs()):filter(vim.api.nvim_buf_is_loaded):each(M.attach)
end

--- Asks about a buffer, and returns the request's id. `on_result` gets the result, which may be nil,
--- and the client. Without `on_error`, an error is shown.
function M.request(buffer, method, params, on_result, on_error)
  local client = M.of(buffer)
  if not client then
    return M.warn('the server is not attached to this buffer; see :checkhealth iforest')
  end
  params.textDocument = params.textDocument or vim.lsp.util.make_text_document_params(buffer)
  local _, id = client:request(method, params, function(error, result)
    if not error then
      on_result(result, client)
    elseif on_error then
      on_error(error)
    elseif error.code ~= vim.lsp.protocol.ErrorCodes.ContentModified then
      M.warn(error.message)
    end
  end, buffer)
  return id
end

--- The full path of a folder that the user has named. If there is none, it says so.
function M.folder(name)
  local path = vim.fs.normalize(vim.fn.fnamemodify(name, ':p'), { expand_env = false })
  return vim.fn.isdirectory(path) == 1 and path or M.warn('there is no folder at ' .. path)
end

--- The LSP position of a 0-based row and byte column, by default the cursor's.
function M.position(buffer, row, column)
  if not row then
    local cursor = vim.api.nvim_win_get_cursor(0)
    row, column = cursor[1] - 1, cursor[2]
  end
  local client = M.of(buffer)
  local encoding = client and client.offset_encoding or 'utf-16'
  local line = vim.api.nvim_buf_get_lines(buffer, row, row + 1, false)[1] or ''
  return { line = row, character = vim.str_utfindex(line, encoding, column, false) }
end

return M
