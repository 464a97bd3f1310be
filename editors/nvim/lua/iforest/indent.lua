-- 'indentexpr'. The program says where its formatter would start each line.
local client = require('iforest.client')

local M = {}

local keys = { '0{', '0}', '0)', '0]', '0<Bar>', '0+', '0=where ', '0=else ', '0=with ' }
M.keys = table.concat(keys, ',') .. ',!^F,o,O'

--- The last answer. One serves a whole `=`, which counts as a single change.
local known = {}

--- `{ [line] = { from, columns } }`, or nil if the program gives no answer.
local function ask(line)
  local command = client.command('indent', vim.bo.filetype, tostring(line))
  local output = command and vim.fn.system(command, vim.api.nvim_get_current_buf())
  if not output or vim.v.shell_error ~= 0 then
    return nil
  end
  local indents = {}
  for number, from, columns in output:gmatch('(%d+) (%d+) (%d+)') do
    indents[tonumber(number)] = { from = tonumber(from), columns = tonumber(columns) }
  end
  return indents
end

local function indents_for(line)
  local state = { vim.api.nvim_get_current_buf(), vim.b.changedtick, vim.fn.line('$') }
  local text = vim.trim(vim.fn.getline(line))
  local is_current = vim.deep_equal(known.state, state) and vim.trim(known.lines[line]) == text
  if not is_current or text == '' then
    local lines = vim.fn.getline(1, '$')
    local is_ours = client.is_forest(0)
    known = { state = state, lines = lines, indents = is_ours and ask(line) or nil }
  end
  return known.indents
end

local function placed(indent)
  return (indent.from > 0 and vim.fn.indent(indent.from) or 0) + indent.columns
end

--- Without the program: a new line follows an opening bracket, and a closing one lines up.
local function by_brackets(line)
  local text, above = vim.trim(vim.fn.getline(line)), vim.fn.prevnonblank(line - 1)
  if text == '' and vim.fn.getline(above):match('[{[(]%s*$') then
    return vim.fn.indent(above) + vim.fn.shiftwidth()
  end
  local pair = ({ ['}'] = { '{', '}' }, [']'] = { '\\[', ']' }, [')'] = { '(', ')' } })[text]
  if pair and vim.fn.mode() == 'i' then
    vim.fn.cursor(line, 1)
    local opening = vim.fn.searchpair(pair[1], '', pair[2], 'bW')
    return opening > 0 and vim.fn.indent(opening) or -1
  end
  return -1
end

function M.line()
  local line = vim.v.lnum
  local indents = indents_for(line)
  if not indents then
    return by_brackets(line)
  end
  return indents[line] and placed(indents[line]) or -1
end

--- Lines of blocks are ours, and the others are for the expression that OCaml had.
function M.ocaml_line()
  local line = vim.v.lnum
  local indents = indents_for(line)
  if indents and indents[line] then
    return placed(indents[line])
  end
  local original = vim.b.iforest_ocaml_indent
  return original ~= '' and vim.fn.eval(original) or -1
end

return M
