//! The style: what stands between two neighbours in a node.

use crate::{SyntaxElement, SyntaxKind as K, SyntaxNode, ast};

/// One level of indentation.
pub(super) const STEP: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    Tight,
    One,
    /// Nothing, or a line break if the node does not fit on its line.
    Soft,
    /// A space, or a line break if the node does not fit on its line.
    Line,
    /// A `Line` that keeps a blank line.
    Entry,
    /// Always a line break.
    Hard,
    /// A space, or a line break if the next child does not fit on the line.
    Fill,
    /// A space, or a line break if not even the start of what follows fits on the line.
    Hug,
}

#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub space: Space,
    /// After a break: in steps from the indentation of the line where the node starts.
    pub steps: usize,
    /// One step more when the node starts in the middle of its line.
    pub hangs: bool,
}

impl Space {
    fn indented(self, steps: usize) -> Rule {
        Rule { space: self, steps, hangs: false }
    }

    fn hanging(self, steps: usize) -> Rule {
        Rule { space: self, steps, hangs: true }
    }

    pub fn may_break(self) -> bool {
        !matches!(self, Space::Tight | Space::One)
    }

    pub fn is_tight(self) -> bool {
        matches!(self, Space::Tight | Space::Soft)
    }
}

// Only a comment can break these.
pub(super) const TIGHT: Rule = Rule { space: Space::Tight, steps: 1, hangs: false };
const ONE: Rule = Rule { space: Space::One, steps: 1, hangs: false };

pub(super) fn rule(node: &SyntaxNode, left: &SyntaxElement, right: &SyntaxElement) -> Rule {
    if matches!(right.kind(), K::Semicolon | K::Comma) {
        return TIGHT;
    }
    let pair = (left.kind(), right.kind());
    let own = in_definition(node, pair)
        .or_else(|| in_spec(node, pair))
        .or_else(|| in_skin(node, pair))
        .or_else(|| in_expression(node, left, right));
    own.unwrap_or(if pair.0.is_opener() || pair.1.is_closer() { TIGHT } else { ONE })
}

/// Whether `child` goes on with its parent's chain, so that the two break as one.
pub(super) fn continues(parent: &SyntaxNode, child: &SyntaxNode) -> bool {
    let operator = |node| ast::token(node, K::Operator).map(|token| token.green().to_owned());
    parent.kind() == child.kind()
        && match parent.kind() {
            K::BinaryExpr => operator(parent) == operator(child),
            K::IfExpr | K::LetExpr => child.next_sibling().is_none(),
            kind => matches!(kind, K::PathSpec | K::ConsPat | K::AnnotatedTerm),
        }
}

fn in_definition(node: &SyntaxNode, pair: (K, K)) -> Option<Rule> {
    let is_part = |child: &SyntaxNode| !matches!(child.kind(), K::Name | K::Parameters);
    let opening = || match node.children().filter(is_part).nth(1) {
        Some(_) => Space::Hard,
        None => Space::Line,
    };
    Some(match (node.kind(), pair) {
        (_, (_, K::Parameters | K::Arguments)) => TIGHT,
        (K::Parameters | K::Arguments, (K::Comma, _)) | (K::SettingList, (K::Semicolon, _)) => {
            Space::Hug.indented(1)
        }
        (K::PdatatypeDef | K::TypeDef, (K::Equals, K::Bar)) => opening().indented(1),
        (K::PdatatypeDef | K::TypeDef, (K::Equals, K::Variant)) => opening().indented(2),
        (K::PdatatypeDef | K::TypeDef, (_, K::Bar)) => Space::Entry.indented(1),

        (K::SkinDef, (K::Equals, K::ChoiceSkin | K::SequenceSkin)) => Space::Line.indented(1),
        (K::SpecDef | K::SkinDef | K::PtypeDef | K::TypeDef | K::AliasDef, (K::Equals, _))
        | (K::PadsEntry | K::DataField | K::StructField | K::AnnotatedTerm, (K::Colon, _))
        | (K::Field | K::Variant, (K::Keyword, _)) => Space::Hug.indented(1),

        (K::LetEntry, (K::Equals, _)) => Space::Fill.indented(1),

        (K::DirSpec | K::StructDef | K::RecordPads | K::RecordData | K::Settings, pair) => {
            match pair {
                (K::LBrace, K::RBrace) => TIGHT,
                (K::LBrace, _) if matches!(node.kind(), K::DirSpec | K::StructDef) => {
                    opening().indented(1)
                }
                (K::LBrace, _) => Space::Line.indented(1),
                (_, K::RBrace) => Space::Line.indented(0),
                (K::Semicolon | K::Comma, _) => Space::Entry.indented(1),
                _ => ONE,
            }
        }

        (K::TuplePads, (_, K::Star)) => Space::Fill.hanging(0),
        (K::ListPads, (K::Keyword, _))
        | (K::StringPads | K::IntPads | K::FloatPads | K::ArrayTerm, _) => TIGHT,
        (K::OneOfData, (_, K::Bar)) => Space::Hug.indented(1),
        _ => return None,
    })
}

fn in_spec(node: &SyntaxNode, pair: (K, K)) -> Option<Rule> {
    Some(match (node.kind(), pair) {
        (K::PathSpec, (K::ColonColon, _)) | (K::ApplySpec, (_, K::At)) => Space::Hug.indented(1),
        (K::WhereSpec, (_, K::Keyword | K::Else)) | (K::FormatSpec, (_, K::Settings)) => {
            Space::Fill.indented(1)
        }
        (K::Generator, (K::LeftArrow, _)) => Space::Fill.hanging(1),
        (K::DelaySpec, _) => TIGHT,
        (K::ComprehensionSpec | K::CheckedPads | K::CheckedData, pair) => match pair {
            (_, K::Bar) => Space::Line.indented(1),
            (K::Comma, _) => Space::Line.indented(2),
            (_, K::Else) => Space::Fill.indented(2),
            _ => return inside_brackets(pair),
        },
        _ => return None,
    })
}

fn in_skin(node: &SyntaxNode, pair: (K, K)) -> Option<Rule> {
    Some(match (node.kind(), pair) {
        (K::DelaySkin | K::UndelaySkin | K::TestSkin, _)
        | (K::MapSkin | K::FieldSkin | K::TypeofType, (_, K::LParen))
        | (K::DirSkin | K::DirType, (K::LBrace, K::RBrace)) => TIGHT,
        (K::ChoiceSkin, (_, K::Plus)) | (K::SequenceSkin, (K::Semicolon, _)) => {
            Space::Entry.hanging(0)
        }
        (K::OrType, (_, K::BarBar)) | (K::AndType, (_, K::AndAnd)) => Space::Fill.hanging(0),
        (K::DirSkin | K::DirType, (K::Comma, _)) => Space::Entry.indented(1),
        (K::DirSkin | K::DirType, _) => return inside_brackets(pair),
        (K::MapSkin | K::FieldSkin | K::ListSkin | K::ParenSkin, _) => {
            // Brackets around brackets open on one line: `data([{`.
            let inner = node.last_child()?.kind();
            let is_chain = matches!(inner, K::ChoiceSkin | K::SequenceSkin | K::TestSkin);
            return inside_brackets(pair).filter(|_| is_chain);
        }
        _ => return None,
    })
}

fn inside_brackets((left, right): (K, K)) -> Option<Rule> {
    let steps = usize::from(left.is_opener());
    (left.is_opener() != right.is_closer()).then(|| Space::Soft.indented(steps))
}

fn in_expression(node: &SyntaxNode, left: &SyntaxElement, right: &SyntaxElement) -> Option<Rule> {
    let pair = (left.kind(), right.kind());
    Some(match (node.kind(), pair) {
        // Without the space these would be one token: `1.`, `--`, `(*`.
        (_, (K::LiteralExpr, K::Dot)) if !text(left).ends_with(['"', '\'', ')']) => ONE,
        (K::PrefixExpr, _) if text(right).starts_with('-') => ONE,
        (K::OperatorExpr, _) if node.text().contains_char('*') => ONE,
        (K::QuoteExpr | K::LabelledExpr | K::PrefixExpr | K::LiteralPat | K::Qualifier, _)
        | (K::FieldExpr | K::IndexExpr, _)
        | (_, (K::Qualifier, _)) => TIGHT,

        (K::CallExpr, _) | (K::FunExpr, (K::RightArrow, _)) => Space::Line.indented(1),
        (K::BinaryExpr, (_, K::Operator)) => Space::Line.hanging(0),
        (K::Binding, (K::Equals, _)) => Space::Fill.indented(1),
        (K::Arm, (K::RightArrow, _)) => Space::Fill.hanging(1),
        (K::TupleExpr | K::TuplePat, _)
        | (K::OrPat, (_, K::Bar))
        | (K::ConsPat, (_, K::ColonColon)) => Space::Fill.hanging(0),
        (K::ListExpr | K::ListPat, _) if pair.0.is_opener() || pair.1.is_closer() => {
            return inside_brackets(pair);
        }
        (K::ListExpr | K::ListPat, _) => Space::Fill.indented(1),
        (K::RecordPat, (K::LBrace, K::RBrace)) => TIGHT,
        (K::RecordPat, _) => ONE,

        (K::MatchExpr | K::FunctionExpr, (_, K::Bar)) => Space::Line.hanging(0),
        (K::MatchExpr | K::FunctionExpr, (K::Keyword, K::Arm)) => Space::Line.hanging(1),
        (K::LetExpr, _) if is(left, "in") || is(right, "and") => Space::Line.hanging(0),
        (K::IfExpr, _) if is(right, "else") => Space::Line.hanging(0),
        (K::IfExpr, _) if is(left, "then") || is(left, "else") && pair.1 != K::IfExpr => {
            Space::Line.hanging(1)
        }
        _ => return None,
    })
}

fn is(element: &SyntaxElement, keyword: &str) -> bool {
    element.as_token().is_some_and(|token| token.text() == keyword)
}

/// The text of an element's first token.
fn text(element: &SyntaxElement) -> String {
    let token = element.as_token().cloned().or_else(|| element.as_node()?.first_token());
    token.map(|token| token.text().to_owned()).unwrap_or_default()
}
