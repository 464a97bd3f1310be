vim.filetype.add({
  extension = { forest = 'forest', skin = 'forest-skin', layout = 'forest-layout' },
})
