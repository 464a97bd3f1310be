" The rules of every iForest language. All are contained: a file type, or a block in OCaml, chooses
" among the clusters. Of two matches at one place the later wins, so general rules come first.

syntax region forestComment contained start=/(\*/ end=/\*)/ contains=forestComment,forestQuoted,forestFilestore,forestTodo,@Spell
" A string in a comment hides a `(*` or `*)`. A quote that touches a word from outside is prose.
syntax match forestQuoted contained transparent contains=NONE /\v\w@1<!"%([^"\\]|\\.)*"\w@!/
syntax match forestFilestore contained /\%((\*\s*\)\@20<=filestore:/
syntax keyword forestTodo contained TODO FIXME XXX
syntax region forestString contained start=/"/ skip=/\\./ end=/"/ contains=forestEscape
syntax match forestEscape contained /\v\\%(\d{3}|x\x{2}|o\o{3}|u\{\x+\}|.)/
syntax match forestCharacter contained /\v'%([^'\\]|\\%(\d{3}|x\x{2}|o\o{3}|.))'/
syntax match forestNumber contained /\v<\d\w*%(\.\d*)?/
syntax cluster forestText contains=forestComment,forestString
syntax cluster forestLiterals contains=@forestText,forestCharacter,forestNumber

" Expressions
syntax region forestQuote contained matchgroup=forestDollar start=/\$/ end=/\$/ contains=@forestLiterals,forestExpressionWord,forestBoolean,forestThis,forestModule
syntax keyword forestExpressionWord contained and as begin else end fun function if in let match mod rec then when with
syntax keyword forestBoolean contained true false
syntax keyword forestThis contained this this_md this_att
syntax match forestModule contained /\<\u\w*/

" Specs and skins. Most keywords are also good names, so they are matched with their context.
syntax match forestOperator contained /::\|[@+|]\|&&/
syntax match forestDelay contained /[<>~]/
syntax match forestOperator contained /<-/
syntax match forestWildcard contained /\<_\>/
syntax match forestType contained /\v<%(file|link|pads|binary|directory|option|URL)>|<dir\ze\_s*\{/
syntax match forestKeyword contained /\v<%(is|where|matches|GL|RE|typeof)>/
syntax match forestField contained /\v<[a-z_]\w*\ze%(\s+is>|\(\*@!)/
syntax match forestKeyword contained /\v<%(map\ze\s*[[(]|typeof>)/
syntax match forestType contained /\v%([|&]\s*)@20<=<%(p|rec)>/
syntax match forestDefinition contained /\v<\h\w*\ze%(\s*\([a-zA-Z0-9_, ]*\))?\_s*\=/
syntax match forestImport contained /\<import\ze\s*"/
syntax match forestKeyword contained /\v<%(skin|ptype|pdatatype)\ze\s+\w+%(\s*\([a-zA-Z0-9_, ]*\))?\_s*\=/
syntax match forestKeyword contained /\v<let%(\s+rec)?\ze\s+\w[a-zA-Z0-9_ ]*\=/ nextgroup=forestHelper skipwhite
syntax match forestHelper contained /\w\+/ nextgroup=forestParameters
syntax match forestParameters contained /[a-zA-Z0-9_ ]\+/

" What only a standalone file has. These words are also good names, so none matches before `=`,
" `is` or a colon.
let s:unnamed = '%(\s*%([=:]|\<-|is>))@!'
let s:operand = '\ze%(\s*[[({<]|\s+%(%(option|where)>)@!\w)'
execute 'syntax match forestFormat contained /\v<%(jsonl?|yaml|toml|xml|csv|tsv|gzip|zstd|zip|tar)>' . s:unnamed . s:operand . '/'
execute 'syntax match forestDataType contained /\v<%(text|any|absent|string|int|float|bool|list|unique|map%(\s*[[(])@!)>' . s:unnamed . '/'
execute 'syntax match forestExtension contained /\v%(\}\s*)@20<=<only>' . s:unnamed . '/'
syntax match forestExtension contained /\v<%(type\ze\s+\w+%(\s*\([a-zA-Z0-9_, ]*\))?\_s*\=|else%(\s+warn)?\ze\_s*["$]|nocase\ze%(\s*["$]|\s+\w+\s*::))/
syntax region forestSettings contained matchgroup=forestExtension start=/\<with\ze\s*{/ matchgroup=NONE end=/}/ end=/^\ze\w/ contains=@forestText,forestBoolean,forestSetting
syntax match forestSetting contained /\v<\h\w*\ze\s*\=/
syntax match forestKey contained /\v<\h\w*\ze\s+"%([^"\\]|\\.)*"\s*::@!/
syntax match forestRest contained /\.\./

" PADS types and binary layouts
syntax keyword forestPads contained Pint Pfloat Pstring Plist EOF
syntax match forestKeyword contained /\v%(<\u\w*\s+)@80<=of>/
syntax match forestLabel contained /\v<\h\w*\ze\s*::@!/
syntax match forestPrimitive contained /\v<%(Bool|Int|F32|F64|[US]8|[US]%(16|32|64)[LB]e|F%(32|64)[LB]e|Type|Kind)>/
syntax match forestStruct contained /\<struct\ze\s\+\h/ nextgroup=forestStructName skipwhite
syntax match forestStructName contained /\w\+/

syntax cluster forestSkins contains=@forestText,forestOperator,forestDelay,forestWildcard,forestType,forestKeyword,forestField,forestDefinition,forestImport
syntax cluster forestSpecs contains=@forestSkins,@forestLiterals,forestQuote,forestPads,forestLabel
syntax cluster forestStandalone contains=@forestSpecs,forestFormat,forestDataType,forestExtension,forestSettings,forestKey
syntax cluster forestLayouts contains=@forestText,forestNumber,forestQuote,forestRest,forestDefinition,forestLabel,forestPrimitive,forestStruct

highlight default link forestBoolean Boolean
highlight default link forestCharacter Character
highlight default link forestComment Comment
highlight default link forestDataType Type
highlight default link forestDefinition Function
highlight default link forestDelay Special
highlight default link forestDollar Special
highlight default link forestEscape SpecialChar
highlight default link forestExpressionWord Keyword
highlight default link forestExtension Keyword
highlight default link forestField Identifier
highlight default link forestFilestore SpecialComment
highlight default link forestFormat Type
highlight default link forestHelper Function
highlight default link forestImport Include
highlight default link forestKey Identifier
highlight default link forestKeyword Keyword
highlight default link forestLabel Identifier
highlight default link forestModule Type
highlight default link forestNumber Number
highlight default link forestOperator Operator
highlight default link forestPads Type
highlight default link forestPrimitive Type
highlight default link forestRest Special
highlight default link forestSetting Identifier
highlight default link forestString String
highlight default link forestStruct Keyword
highlight default link forestStructName Function
highlight default link forestThis Special
highlight default link forestTodo Todo
highlight default link forestType Type
highlight default link forestWildcard Special
