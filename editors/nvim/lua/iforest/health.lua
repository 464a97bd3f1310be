-- :checkhealth iforest
local client = require('iforest.client')

local M = {}

local function check_program()
  local program = client.program()
  if not program then
    return vim.health.info('`cmd` is a function, so the program is not checked')
  end
  if vim.fn.executable(program) == 0 then
    return vim.health.error(('Cannot run `%s`'):format(program), client.install_advice)
  end
  local result = vim.system({ program, '--version' }, { text = true }):wait(10000)
  if result.code == 0 then
    vim.health.ok(('%s, at %s'):format(vim.trim(result.stdout), vim.fn.exepath(program)))
  else
    local message = ('`%s --version` failed with status %d'):format(program, result.code)
    vim.health.error(message, { vim.trim(result.stderr), client.install_advice })
  end
end

local function check_filetypes()
  local expected = { forest = 'forest', skin = 'forest-skin', layout = 'forest-layout' }
  for extension, filetype in vim.spairs(expected) do
    local found = vim.filetype.match({ filename = 'example.' .. extension })
    if found == filetype then
      vim.health.ok(('.%s files have the file type %s'):format(extension, filetype))
    else
      vim.health.warn(
        ('.%s files have the file type %s, not %s'):format(extension, found or 'none', filetype),
        'Another plugin may claim them. Choose with `vim.filetype.add()`.'
      )
    end
  end
end

local function check_clients()
  local clients = vim.lsp.get_clients({ name = 'iforest' })
  for _, running in ipairs(clients) do
    local buffers = vim.tbl_count(running.attached_buffers)
    local where = running.root_dir and ' in ' .. running.root_dir or ''
    vim.health.ok(('Running%s, for %d buffer%s'):format(where, buffers, buffers == 1 and '' or 's'))
  end
  if #clients == 0 then
    vim.health.info('Not running. It starts at the first file with iForest code.')
  end
end

function M.check()
  vim.health.start('iforest')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('The plugin needs Neovim 0.11 or later')
  end
  check_program()
  check_filetypes()
  check_clients()
end

return M
