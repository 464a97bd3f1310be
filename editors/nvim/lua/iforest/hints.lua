-- Keeps hints current when they change and their buffer does not: after a measurement, or an edit
-- to a skin in another file. Neovim 0.11 refreshes only visible buffers, and may keep a line's
-- hints until that buffer is edited.
local M = {}

--- Enabling hints again makes Neovim forget what it has drawn, and ask anew.
local function reload(buffer)
  local filter = { bufnr = buffer }
  if vim.api.nvim_buf_is_loaded(buffer) and vim.lsp.inlay_hint.is_enabled(filter) then
    vim.b[buffer].iforest_last_hints = nil
    vim.lsp.inlay_hint.enable(true, filter)
  end
end

function M.on_refresh(_, _, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    reload(buffer)
  end
  return vim.NIL
end

--- A second, different answer about the same text would not be drawn, so it starts a reload.
function M.on_hints(error, hints, context)
  if hints and vim.api.nvim_buf_is_loaded(context.bufnr) then
    local last = vim.b[context.bufnr].iforest_last_hints
    if last and last.version == context.version and not vim.deep_equal(last.hints, hints) then
      return reload(context.bufnr)
    end
    vim.b[context.bufnr].iforest_last_hints = { version = context.version, hints = hints }
  end
  return vim.lsp.handlers[context.method](error, hints, context)
end

return M
