//! The kinds of tokens and nodes.

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u16)]
        pub enum SyntaxKind { $($(#[$doc])* $kind),* }

        const ALL: &[SyntaxKind] = &[$(SyntaxKind::$kind),*];
    };
}

kinds! {
    Whitespace Comment
    /// A word that starts with a small letter or `_`.
    Ident
    /// A word that starts with a capital.
    UpperIdent
    /// A word where the grammar gave it a meaning. The lexer never makes one.
    Keyword
    Int Float String Char
    /// `'a`
    TypeVariable
    /// The opening `$`.
    QuoteOpen
    /// The closing `$`; empty when it is missing.
    QuoteClose
    /// A whole `$…$`, before the parser looks inside it.
    RawQuote
    LParen RParen LBracket RBracket LBrace RBrace Less Greater
    Comma Semicolon Colon ColonColon Equals Bar BarBar AndAnd At Plus Star Tilde Underscore
    LeftArrow RightArrow Dot DotDot
    /// Any other OCaml operator.
    Operator
    Unknown Eof

    Item Error Name NameRef
    Import SpecDef SkinDef LetDef PtypeDef PdatatypeDef TypeDef AliasDef StructDef
    Parameters Arguments
    /// `else warn "…"`, after a condition.
    Else
    /// A host `let` outside the subset of OCaml that is understood.
    OpaqueLet

    WhereSpec PathSpec OptionSpec ApplySpec FileSpec LinkSpec PadsSpec BinarySpec UrlSpec NameSpec
    DelaySpec ParenSpec DirSpec ComprehensionSpec FormatSpec WrapperSpec
    Field LetEntry Generator Matches Guard
    /// `with { … }`
    Settings
    Setting SettingList

    AnyData StringData IntData FloatData BoolData NameData ParenData OneOfData RecordData
    CheckedData ListData OptionData MapData UniqueData DataField

    ChoiceSkin SequenceSkin OptionSkin TestSkin MapSkin FieldSkin DelaySkin UndelaySkin FlipSkin
    KeepSkin NameSkin ListSkin DirSkin ParenSkin

    OrType AndType OptionType AnyType FileType LinkType PredicateType RecType PadsType LayoutType
    TypeofType ListType DirType ParenType

    TuplePads ListPads RecordPads CheckedPads ParenPads NamePads IntPads FloatPads StringPads
    FixedPads PadsEntry Variant

    AnnotatedTerm NameTerm ParenTerm MagicTerm ArrayTerm StructField
    /// A struct's last `..`.
    Rest

    /// `$…$`
    QuoteExpr
    /// `$…$` in a `.ml` file, outside the subset of OCaml that is understood.
    OpaqueExpr
    LiteralExpr NameExpr ConstructorExpr OperatorExpr ParenExpr AnnotatedExpr TupleExpr ListExpr
    FieldExpr IndexExpr CallExpr PrefixExpr BinaryExpr FunExpr FunctionExpr LetExpr IfExpr
    /// `~prefix:e`
    LabelledExpr
    MatchExpr Binding Arm ArmGuard
    /// The `List.` of `List.map`.
    Qualifier

    WildcardPat NamePat LiteralPat RangePat ConstructorPat ParenPat AnnotatedPat TuplePat ListPat
    ConsPat OrPat AliasPat RecordPat RecordPatField

    VariableAnnotation NameAnnotation TupleAnnotation ArrowAnnotation ParenAnnotation
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        matches!(self, SyntaxKind::Whitespace | SyntaxKind::Comment)
    }

    pub fn is_opener(self) -> bool {
        matches!(self, SyntaxKind::LParen | SyntaxKind::LBracket | SyntaxKind::LBrace)
    }

    pub fn is_closer(self) -> bool {
        matches!(self, SyntaxKind::RParen | SyntaxKind::RBracket | SyntaxKind::RBrace)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Forest {}

impl rowan::Language for Forest {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        ALL[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind as u16)
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Forest>;
pub type SyntaxToken = rowan::SyntaxToken<Forest>;
pub type SyntaxElement = rowan::SyntaxElement<Forest>;
