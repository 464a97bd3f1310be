-- The split with a spec's delay tree.
local client = require('iforest.client')
local picture = require('iforest.picture')
local split = require('iforest.split')

local M = {}

--- What the split shows: `source` and `name`, with `nodes` by line and the `encoding` of their
--- locations.
local shown

local function draw(tree, server)
  local lines = { { { ('The file no longer defines %s.'):format(shown.name), 'Comment' } } }
  shown.nodes, shown.encoding = {}, server.offset_encoding
  if tree then
    lines, shown.nodes = picture.draw(tree)
  end
  split.fill('tree', lines)
end

local function refresh()
  local asked_for = shown
  client.request(shown.source, 'iforest/delayTree', { name = shown.name }, function(tree, server)
    if shown == asked_for then
      draw(tree, server)
    end
  end)
end

local function go_to_source()
  local node = shown.nodes[vim.fn.line('.')]
  if node then
    split.go_to(node.location, shown.encoding)
  end
end

--- Shows the spec of this name, or else the one at the cursor.
function M.show(name)
  local source = vim.api.nvim_get_current_buf()
  local params = { name = name, position = client.position(source) }
  client.request(source, 'iforest/delayTree', params, function(tree, server)
    if not tree then
      return client.warn(name and ('this file has no spec `%s`'):format(name) or client.no_spec)
    end
    shown = { source = source, name = tree.name }
    local buffer = split.open('tree', source, refresh)
    vim.bo[buffer].filetype = 'iforest-tree'
    for _, key in ipairs({ '<CR>', '<2-LeftMouse>' }) do
      vim.keymap.set('n', key, go_to_source, { buffer = buffer, desc = 'Go to the source' })
    end
    draw(tree, server)
  end)
end

return M
