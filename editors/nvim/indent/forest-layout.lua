vim.cmd.runtime('indent/forest.lua')
