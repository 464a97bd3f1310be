-- Draws a delay tree as lines of `{ text, highlight? }` chunks.
local M = {}

local bar_width = 8

--- Names come from specs and disks, and may hold line ends and other control characters.
local printable = vim.fn.strtrans

local function width(chunks)
  return vim.iter(chunks):fold(0, function(sum, chunk)
    return sum + vim.api.nvim_strwidth(chunk[1])
  end)
end

local function dimmed(node, otherwise)
  return node.delayed and not node.forced and 'IforestDelayed' or otherwise
end

local function name(node, branches)
  local label = node.label == '' and '' or printable(node.label) .. ' '
  return {
    { branches, 'IforestBranch' },
    { label, dimmed(node, 'IforestField') },
    { printable(node.summary), dimmed(node, 'IforestSummary') },
  }
end

local function add_rows(rows, node, branches, below)
  table.insert(rows, { node = node, chunks = name(node, branches) })
  for at, child in ipairs(node.children) do
    local is_last = at == #node.children
    local branch, rest = is_last and '└ ' or '├ ', is_last and '  ' or '│ '
    add_rows(rows, child, below .. branch, below .. rest)
  end
end

local function cost(node)
  local filled = math.ceil(node.share * bar_width)
  return {
    { ('━'):rep(filled), dimmed(node, 'IforestBar') },
    { ('─'):rep(bar_width - filled), 'IforestBranch' },
    { ' ' .. printable(node.cost), dimmed(node) },
  }
end

--- Adds a column to every row, starting where the widest row ends.
local function add_column(rows, gap, draw)
  local widest = 0
  for _, row in ipairs(rows) do
    widest = math.max(widest, width(row.chunks))
  end
  for _, row in ipairs(rows) do
    local cell = draw(row.node)
    if #cell > 0 then
      table.insert(row.chunks, { (' '):rep(widest + gap - width(row.chunks)) })
      vim.list_extend(row.chunks, cell)
    end
  end
end

local function notes(node, labels)
  local chunks = {}
  if node.forced then
    table.insert(chunks, { '  forced', 'IforestForced' })
  end
  local needs = vim.iter(node.dependsOn):map(function(id)
    return labels[id]
  end)
  local text = needs:join(', ')
  if text ~= '' then
    table.insert(chunks, { '  needs ' .. text, dimmed(node, 'IforestDepends') })
  end
  return chunks
end

--- Returns the lines, and the node on each line that has one.
function M.draw(tree)
  local rows, labels = {}, {}
  add_rows(rows, tree.root, '', '')
  for _, row in ipairs(rows) do
    labels[row.node.id] = printable(row.node.label)
  end
  add_column(rows, 2, cost)
  add_column(rows, 0, function(node)
    return notes(node, labels)
  end)

  local heading = {
    { printable(tree.name), 'IforestTitle' },
    { '  ' .. printable(tree.cost) },
    { tree.measured and '  measured' or '', 'Comment' },
  }
  local lines, nodes = { heading, {} }, { tree.root }
  for _, row in ipairs(rows) do
    table.insert(lines, row.chunks)
    nodes[#lines] = row.node
  end
  if tree.isCut then
    table.insert(lines, { { 'This tree is large, so only part of it is shown.', 'Comment' } })
  end
  return lines, nodes
end

return M
