-- The split with the types that a definition generates, in OCaml, Rust or Python.
local client = require('iforest.client')
local split = require('iforest.split')

local M = {}

local namespace = vim.api.nvim_create_namespace('iforest.types')

M.languages = { 'ocaml', 'python', 'rust' }

local comments = { ocaml = '(* %s *)', python = '# %s', rust = '// %s' }

local function draw(types, language)
  local text = types and vim.trim(types.text) or comments[language]:format('This file generates no types.')
  local lines = vim.iter(vim.gsplit(text, '\n')):map(function(line)
    return { { line } }
  end)
  split.fill('types', lines:totable())
end

function M.show(language)
  language = language or 'ocaml'
  if not comments[language] then
    return client.warn(('expected one of %s; found `%s`'):format(table.concat(M.languages, ', '), language))
  end
  local source = vim.api.nvim_get_current_buf()
  -- The mark moves with edits, so that the split stays on the same definition.
  local row, column = vim.fn.line('.') - 1, vim.fn.col('.') - 1
  local mark = vim.api.nvim_buf_set_extmark(source, namespace, row, column, { id = 1 })
  local function ask(on_types)
    local at = vim.api.nvim_buf_get_extmark_by_id(source, namespace, mark, {})
    local position = at[1] and client.position(source, at[1], at[2])
    client.request(source, 'iforest/types', { position = position, language = language }, on_types)
  end
  ask(function(types)
    local buffer = split.open('types', source, function()
      ask(function(newer)
        draw(newer, language)
      end)
    end)
    -- Not the file type, which would bring the language's own tools to a buffer that is no file.
    vim.bo[buffer].syntax = language
    draw(types, language)
  end)
end

return M
