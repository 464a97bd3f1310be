if exists('b:current_syntax')
  finish
endif

runtime syntax/iforest/shared.vim
syntax region forestSource start=/\%^/ end=/\%$/ contains=@forestStandalone
syntax sync fromstart

let b:current_syntax = 'forest'
