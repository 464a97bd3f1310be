" iForest blocks. Their rules are a separate syntax, loaded with `:syntax include`, because OCaml's
" regions contain ALLBUT a few groups and would otherwise pick them up.
syntax include @forestIncluded syntax/iforest/shared.vim
syntax region forestBlock matchgroup=PreProc start=/\v\[\%\%\s*%(forest|skin|pads)\_s*\{\z([a-z_]*)\|/ end=/\v\|\z1\}%(\_s*\])?/ keepend contains=@forestSpecs
