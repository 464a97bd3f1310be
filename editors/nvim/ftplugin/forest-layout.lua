vim.cmd.runtime('ftplugin/forest.lua')
