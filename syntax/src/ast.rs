//! Typed views of the tree. Every part may be missing, since broken text has a tree too.

use crate::{SyntaxKind as K, SyntaxNode, SyntaxToken, TextRange};

pub trait AstNode: Sized {
    fn cast(node: SyntaxNode) -> Option<Self>;
    fn syntax(&self) -> &SyntaxNode;

    fn range(&self) -> TextRange {
        self.syntax().text_range()
    }
}

pub fn child<N: AstNode>(parent: &SyntaxNode) -> Option<N> {
    children(parent).next()
}

pub fn children<N: AstNode>(parent: &SyntaxNode) -> impl Iterator<Item = N> + use<N> {
    parent.children().filter_map(N::cast)
}

/// The tokens directly under `parent`, without trivia.
pub fn tokens(parent: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    let all = parent.children_with_tokens().filter_map(|element| element.into_token());
    all.filter(|token| !token.kind().is_trivia())
}

pub fn token(parent: &SyntaxNode, kind: K) -> Option<SyntaxToken> {
    tokens(parent).find(|token| token.kind() == kind)
}

pub fn has_keyword(parent: &SyntaxNode, word: &str) -> bool {
    tokens(parent).any(|token| token.kind() == K::Keyword && token.text() == word)
}

/// `Node { one: Type, many[]: Type, second(1): Type }`
macro_rules! nodes {
    ($($node:ident { $($parts:tt)* })*) => {$(
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $node(SyntaxNode);

        impl AstNode for $node {
            fn cast(node: SyntaxNode) -> Option<Self> {
                (node.kind() == K::$node).then(|| $node(node))
            }

            fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }

        impl $node { parts!($($parts)*); }
    )*};
}

macro_rules! parts {
    () => {};
    ($name:ident[]: $part:ident $(, $($rest:tt)*)?) => {
        pub fn $name(&self) -> impl Iterator<Item = $part> + use<> {
            children(&self.0)
        }
        parts!($($($rest)*)?);
    };
    ($name:ident $(($index:literal))?: $part:ident $(, $($rest:tt)*)?) => {
        pub fn $name(&self) -> Option<$part> {
            children(&self.0)$(.skip($index))?.take(1).last()
        }
        parts!($($($rest)*)?);
    };
}

/// Declares an enum, and a node for each of its variants.
macro_rules! families {
    ($($family:ident { $($variant:ident($node:ident) { $($parts:tt)* })* })*) => {$(
        nodes! { $($node { $($parts)* })* }

        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum $family { $($variant($node)),* }

        impl AstNode for $family {
            fn cast(node: SyntaxNode) -> Option<Self> {
                match node.kind() {
                    $(K::$node => Some($family::$variant($node(node))),)*
                    _ => None,
                }
            }

            fn syntax(&self) -> &SyntaxNode {
                match self { $($family::$variant(node) => &node.0),* }
            }
        }
    )*};
}

nodes! {
    Name {}
    NameRef {}
    Qualifier {}
    Parameters { names[]: Name }
    Arguments { values[]: Expr }
    Else { message: Expr }
    Matches { pattern: Expr }
    Settings { settings[]: Setting }
    Setting { list: SettingList }
    SettingList {}
    DataField { name: Name, data: Data }
    Rest {}
    PadsEntry { name: Name, pads: Pads }
    Variant { name: Name, pads: Pads, data: Data }
    StructField { name: Name, term: Term }
    Binding { name: Name, patterns[]: Pat, annotation: Annotation, value: Expr }
    Arm { pattern: Pat, guard: ArmGuard, value: Expr }
    ArmGuard { condition: Expr }
    RecordPatField { field: NameRef, pattern: Pat }
}

families! {
    Definition {
        Import(Import) {}
        Spec(SpecDef) { name: Name, parameters: Parameters, spec: Spec }
        Skin(SkinDef) { name: Name, skin: Skin }
        Let(LetDef) { bindings[]: Binding }
        OpaqueLet(OpaqueLet) {}
        Ptype(PtypeDef) { name: Name, parameters: Parameters, pads: Pads }
        Pdatatype(PdatatypeDef) { name: Name, parameters: Parameters, variants[]: Variant }
        Type(TypeDef) { name: Name, parameters: Parameters, data: Data, variants[]: Variant }
        Alias(AliasDef) { name: Name, term: Term }
        Struct(StructDef) { name: Name, fields[]: StructField, rest: Rest }
    }
    Spec {
        Where(WhereSpec) { spec: Spec, condition: Expr, otherwise: Else }
        Path(PathSpec) { path: Expr, spec: Spec }
        Option(OptionSpec) { spec: Spec }
        Apply(ApplySpec) { spec: Spec, skin: Skin }
        File(FileSpec) {}
        Link(LinkSpec) {}
        Pads(PadsSpec) { name: NameRef, arguments: Arguments }
        Binary(BinarySpec) { name: NameRef }
        Url(UrlSpec) { spec: Spec }
        Name(NameSpec) { name: NameRef, arguments: Arguments }
        Delay(DelaySpec) { spec: Spec }
        Paren(ParenSpec) { spec: Spec }
        Dir(DirSpec) { fields[]: Field, entries[]: Entry }
        Comprehension(ComprehensionSpec) { spec: Spec, clauses[]: Clause }
        Format(FormatSpec) { data: Data, settings: Settings }
        Wrapper(WrapperSpec) { spec: Spec }
    }
    Entry {
        Field(Field) { name: Name, spec: Spec }
        Let(LetEntry) { name: Name, value: Expr }
    }
    Data {
        Any(AnyData) {}
        String(StringData) {}
        Int(IntData) {}
        Float(FloatData) {}
        Bool(BoolData) {}
        Name(NameData) { name: NameRef, arguments: Arguments }
        Paren(ParenData) { data: Data }
        OneOf(OneOfData) {}
        Record(RecordData) { fields[]: DataField }
        Checked(CheckedData) { name: Name, data: Data, condition: Expr, otherwise: Else }
        List(ListData) { data: Data }
        Option(OptionData) { data: Data }
        Map(MapData) { data: Data }
        Unique(UniqueData) { data: Data, among: Arguments }
    }
    Clause {
        Generator(Generator) { name: Name, list: Expr, matches: Matches }
        Guard(Guard) { condition: Expr }
    }
    Skin {
        Choice(ChoiceSkin) { skins[]: Skin }
        Sequence(SequenceSkin) { skins[]: Skin }
        Option(OptionSkin) { skin: Skin }
        Test(TestSkin) { skin: Skin, ty: Type }
        Map(MapSkin) { skin: Skin }
        Field(FieldSkin) { field: NameRef, skin: Skin }
        Delay(DelaySkin) {}
        Undelay(UndelaySkin) {}
        Flip(FlipSkin) {}
        Keep(KeepSkin) {}
        Name(NameSkin) { name: NameRef }
        List(ListSkin) { skin: Skin }
        Dir(DirSkin) { skins[]: Skin }
        Paren(ParenSkin) { skin: Skin }
    }
    Type {
        Or(OrType) { types[]: Type }
        And(AndType) { types[]: Type }
        Option(OptionType) { ty: Type }
        Any(AnyType) {}
        File(FileType) {}
        Link(LinkType) {}
        Predicate(PredicateType) {}
        Rec(RecType) {}
        Pads(PadsType) { name: NameRef }
        Layout(LayoutType) { name: NameRef }
        Typeof(TypeofType) { name: NameRef }
        List(ListType) { ty: Type }
        Dir(DirType) { types[]: Type }
        Paren(ParenType) { ty: Type }
    }
    Pads {
        Tuple(TuplePads) { parts[]: Pads }
        List(ListPads) { item: Pads, separator(1): Pads, terminator(2): Pads }
        Record(RecordPads) { entries[]: PadsEntry }
        Checked(CheckedPads) { name: Name, pads: Pads, condition: Expr, otherwise: Else }
        Paren(ParenPads) { pads: Pads }
        Name(NamePads) { name: NameRef, arguments: Arguments }
        Int(IntPads) { width: Pads }
        Float(FloatPads) { width: Pads }
        String(StringPads) { end: Pads }
        Fixed(FixedPads) { expr: Expr }
    }
    Term {
        Annotated(AnnotatedTerm) { term: Term, ty(1): Term }
        Name(NameTerm) { name: NameRef }
        Paren(ParenTerm) { term: Term }
        Magic(MagicTerm) {}
        Array(ArrayTerm) { item: Term, length: Expr }
    }
    Expr {
        Quote(QuoteExpr) { expr: Expr }
        Opaque(OpaqueExpr) {}
        Literal(LiteralExpr) {}
        Name(NameExpr) { qualifier: Qualifier, name: NameRef }
        Constructor(ConstructorExpr) { qualifier: Qualifier, name: NameRef }
        Operator(OperatorExpr) {}
        Paren(ParenExpr) { expr: Expr }
        Labelled(LabelledExpr) { expr: Expr }
        Annotated(AnnotatedExpr) { expr: Expr, annotation: Annotation }
        Tuple(TupleExpr) { parts[]: Expr }
        List(ListExpr) { elements[]: Expr }
        Field(FieldExpr) { record: Expr, field: NameRef }
        Index(IndexExpr) { string: Expr, index(1): Expr }
        Call(CallExpr) { parts[]: Expr }
        Prefix(PrefixExpr) { operand: Expr }
        Binary(BinaryExpr) { left: Expr, right(1): Expr }
        Fun(FunExpr) { parameters[]: Pat, body: Expr }
        Function(FunctionExpr) { arms[]: Arm }
        Let(LetExpr) { bindings[]: Binding, body: Expr }
        If(IfExpr) { condition: Expr, then(1): Expr, otherwise(2): Expr }
        Match(MatchExpr) { subject: Expr, arms[]: Arm }
    }
    Pat {
        Wildcard(WildcardPat) {}
        Name(NamePat) { name: Name }
        Literal(LiteralPat) {}
        Range(RangePat) {}
        Constructor(ConstructorPat) { qualifier: Qualifier, name: NameRef, argument: Pat }
        Paren(ParenPat) { pattern: Pat }
        Annotated(AnnotatedPat) { pattern: Pat, annotation: Annotation }
        Tuple(TuplePat) { parts[]: Pat }
        List(ListPat) { elements[]: Pat }
        Cons(ConsPat) { head: Pat, tail(1): Pat }
        Or(OrPat) { choices[]: Pat }
        Alias(AliasPat) { pattern: Pat, name: Name }
        Record(RecordPat) { fields[]: RecordPatField }
    }
    Annotation {
        Variable(VariableAnnotation) {}
        Name(NameAnnotation) { argument: Annotation, qualifier: Qualifier, name: NameRef }
        Tuple(TupleAnnotation) { parts[]: Annotation }
        Arrow(ArrowAnnotation) { parameter: Annotation, result(1): Annotation }
        Paren(ParenAnnotation) { annotation: Annotation }
    }
}

/// A comment that belongs to the node below it.
pub struct LeadingComment {
    /// Without `(*`, `*)` and the space next to them.
    pub text: String,
    pub range: TextRange,
}

/// The comments directly above `node`, top to bottom: no blank line lies between them and it, and
/// none trails other code on its line.
pub fn leading_comments(node: &SyntaxNode) -> Vec<LeadingComment> {
    let before = |token: &SyntaxToken| token.prev_token();
    let line_ends = |text: &str| text.matches('\n').count().max(text.matches('\r').count());
    let mut comments = Vec::new();
    for token in std::iter::successors(node.first_token().as_ref().and_then(before), before) {
        match token.kind() {
            K::Whitespace if line_ends(token.text()) <= 1 => {}
            K::Comment => {
                let mut earlier = std::iter::successors(token.prev_token(), before);
                let neighbour = earlier.find(|t| !t.kind().is_trivia() || line_ends(t.text()) > 0);
                if neighbour.is_some_and(|token| !token.kind().is_trivia()) {
                    break;
                }
                let inner = token.text()[2..].strip_suffix("*)").unwrap_or_default();
                let text = inner.trim_start_matches('*').trim().to_owned();
                comments.push(LeadingComment { text, range: token.text_range() });
            }
            _ => break,
        }
    }
    comments.reverse();
    comments
}

impl LeadingComment {
    /// The path of a `(* filestore: PATH *)`.
    pub fn filestore(&self) -> Option<&str> {
        self.text.strip_prefix("filestore:").map(str::trim)
    }
}

/// The documentation of a definition or field: its leading comments, without their indentation.
pub fn documentation(node: &SyntaxNode) -> Option<String> {
    let comments = leading_comments(node);
    let prose = comments.iter().filter(|comment| comment.filestore().is_none());
    let lines: Vec<&str> = prose.flat_map(|comment| comment.text.lines().map(str::trim)).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
