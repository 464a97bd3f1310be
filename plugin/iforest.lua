-- The Neovim plugin is in editors/nvim, and plugin managers look only at the top of a repository.
if vim.g.loaded_iforest then
  return
end

local plugin = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h') .. '/editors/nvim'

--- Adds a folder to 'runtimepath', ahead of the first entry that `is_later`, or else at the end.
local function add(folder, is_later)
  local entries = vim.fn.split(vim.o.runtimepath, [[\\\@<!,]])
  local at = 1
  while entries[at] and not is_later(vim.fn.fnamemodify(entries[at], ':p:h')) do
    at = at + 1
  end
  table.insert(entries, at, vim.fn.escape(folder, ','))
  vim.o.runtimepath = table.concat(entries, ',')
end

-- These are a package's places, so the user's own files still override the plugin's.
add(plugin, function(entry)
  return entry == vim.fn.fnamemodify(vim.env.VIMRUNTIME, ':p:h')
end)
add(plugin .. '/after', function(entry)
  return vim.fn.fnamemodify(entry, ':t') == 'after'
end)

dofile(plugin .. '/ftdetect/iforest.lua')
dofile(plugin .. '/plugin/iforest.lua')

-- A manager may load the plugin late, when files are open already.
for _, buffer in ipairs(vim.v.vim_did_enter == 1 and vim.api.nvim_list_bufs() or {}) do
  local filetype = vim.api.nvim_buf_is_loaded(buffer) and vim.filetype.match({ buf = buffer })
  if filetype and (filetype == 'ocaml' or vim.startswith(filetype, 'forest')) then
    vim.bo[buffer].filetype = filetype
  end
end
