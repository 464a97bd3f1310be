-- Validating a filestore, comparing the costs of its skins, and writing a spec for a folder.
local client = require('iforest.client')
local split = require('iforest.split')

local M = {}

local group = vim.api.nvim_create_augroup('iforest.filestore', {})

--- The validation that is under way: its `server` and its request's `id`.
local running
local validations = 0

local function spec_params(name)
  return { name = name, position = client.position(vim.api.nvim_get_current_buf()) }
end

local function echo(message)
  vim.api.nvim_echo({ { message } }, false, {})
end

local function stop()
  vim.api.nvim_clear_autocmds({ group = group })
  local stopped = running
  running = nil
  return stopped
end

function M.cancel()
  local stopped = stop()
  if not stopped then
    return client.warn('nothing is being validated')
  end
  stopped.server:cancel_request(stopped.id)
  echo('iforest: cancelled')
end

function M.validate(name)
  if running then
    M.cancel()
  end
  validations = validations + 1
  local buffer, params = vim.api.nvim_get_current_buf(), spec_params(name)
  params.workDoneToken = 'iforest/validate/' .. validations
  vim.api.nvim_create_autocmd('LspProgress', {
    group = group,
    callback = function(event)
      local progress = event.data.params
      if progress.token == params.workDoneToken and progress.value.message then
        echo(('iforest: %s (:Iforest cancel)'):format(progress.value.message))
      end
    end,
  })
  local own = { server = client.of(buffer) }
  local function finish(message, level)
    if running == own then
      stop()
      vim.notify('iforest: ' .. message, vim.log.levels[level])
    end
  end
  own.id = client.request(buffer, 'iforest/validate', params, function(verdict)
    finish(verdict.message, verdict.isValid and 'INFO' or 'WARN')
  end, function(error)
    finish(error.message, 'WARN')
  end)
  running = own.id and own
end

function M.compare(name)
  local source = vim.api.nvim_get_current_buf()
  client.request(source, 'iforest/compareCosts', spec_params(name), function(costs)
    split.open('costs', source, function() end)
    split.fill_text('costs', costs.text)
  end)
end

--- What a file tree's buffer shows, or the folder under its cursor; else the current folder.
local function folder_here()
  local folder = vim.b.netrw_curdir or vim.api.nvim_buf_get_name(0):gsub('^%a+://', '')
  if vim.fn.isdirectory(folder) == 0 then
    return '.'
  end
  local entry = vim.fs.joinpath(folder, vim.fn.getline('.'):match('([^/]+)/$') or '.')
  return vim.fn.isdirectory(entry) == 1 and not vim.endswith(entry, '/..') and entry or folder
end

--- No buffer need have started a server yet.
local function server_for(folder)
  local here = vim.fn.getcwd()
  local root = vim.fs.root(folder, '.git') or (vim.fs.relpath(here, folder) and here) or nil
  local config = vim.deepcopy(vim.lsp.config.iforest)
  config.root_dir = root
  local server = vim.lsp.get_client_by_id(vim.lsp.start(config, { attach = false }) or -1)
  local is_ready = server and vim.wait(10000, function()
    return server.initialized == true
  end, 10)
  return is_ready and server
end

--- The spec goes into a new buffer, which is not saved.
function M.infer(folder)
  local path = client.folder(folder or folder_here())
  local server = path and (server_for(path) or client.warn('the server did not start'))
  if not server then
    return
  end
  server:request('iforest/inferSpec', { uri = vim.uri_from_fname(path) }, function(error, spec)
    if error then
      return client.warn(error.message)
    end
    local edit = vim.bo.modified and not vim.o.hidden and vim.cmd.split or vim.cmd.edit
    edit(vim.fn.fnameescape(vim.fn.fnamemodify(vim.uri_to_fname(spec.uri), ':.')))
    vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(vim.trim(spec.text), '\n'))
  end)
end

--- Neovim 0.11 asks for lenses only when it is told to.
function M.refresh_lenses(id)
  local server = vim.g.iforest_lenses ~= false and vim.lsp.get_client_by_id(id)
  for buffer in pairs(server and server.attached_buffers or {}) do
    local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
    server:request('textDocument/codeLens', params, function(error, ...)
      if not error then
        vim.lsp.codelens.on_codelens(nil, ...)
      end
    end, buffer)
  end
end

return M
