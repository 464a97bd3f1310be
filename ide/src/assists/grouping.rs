//! Where specs and skins need parentheses.

use analysis::Dialect;
use analysis::skin::Step;
use syntax::ast::{self, AstNode, Spec};
use syntax::{Edit, SyntaxKind as K, SyntaxNode, SyntaxToken};

use super::replace;

/// How tightly a spec holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Power {
    Where,
    Path,
    Postfix,
    Atom,
}

impl Power {
    pub fn of(spec: &Spec) -> Power {
        match spec {
            Spec::Where(_) => Power::Where,
            Spec::Path(_) => Power::Path,
            Spec::Option(_) | Spec::Apply(_) => Power::Postfix,
            _ => Power::Atom,
        }
    }

    /// The least that a spec needs to stand where `spec` does.
    pub fn needed_at(spec: &Spec, dialect: Dialect) -> Power {
        match spec.syntax().parent().map(|parent| parent.kind()) {
            Some(K::UrlSpec | K::WrapperSpec) => Power::Atom,
            Some(K::OptionSpec | K::ApplySpec) => Power::Postfix,
            Some(K::PathSpec) => Power::Path,
            Some(K::WhereSpec) if !dialect.chains_wheres() => Power::Path,
            _ => Power::Where,
        }
    }
}

/// The spec directly inside a wrapper, an option, an application or a comprehension.
pub(super) fn inner(spec: &Spec) -> Option<Spec> {
    ast::child(spec.syntax())
}

/// The first spec from `spec` inwards that `skip` does not hold for.
pub(super) fn under(spec: &Spec, skip: impl Fn(&Spec) -> bool) -> Spec {
    let inwards = std::iter::successors(Some(spec.clone()), |it| inner(it).filter(|_| skip(it)));
    inwards.last().unwrap_or_else(|| spec.clone())
}

/// Removes the brackets of `delay`, or makes them parentheses. The caller removes the delays
/// directly inside it too.
pub(super) fn remove_delay(delay: &Spec, needed: Power) -> Vec<Edit> {
    let is_grouped = Power::of(&under(delay, |it| matches!(it, Spec::Delay(_)))) < needed;
    let bracket = |token: SyntaxToken| {
        let text = match token.kind() {
            K::Less if is_grouped => "(",
            _ if is_grouped => ")",
            _ if parts_words(&token) => " ",
            _ => "",
        };
        replace(token.text_range(), text)
    };
    ast::tokens(delay.syntax()).map(bracket).collect()
}

/// Whether a word touches the outer side of this angle bracket, as in `x is<file>`.
fn parts_words(bracket: &SyntaxToken) -> bool {
    let outside =
        if bracket.kind() == K::Less { bracket.prev_token() } else { bracket.next_token() };
    outside.is_some_and(|token| token.kind() == K::Keyword)
}

/// Puts `node` between `open` and `close`.
pub(super) fn enclose(node: &SyntaxNode, open: &str, close: &str) -> Vec<Edit> {
    let range = node.text_range();
    vec![super::insert(range.start(), open), super::insert(range.end(), close)]
}

/// A skin that is being written: steps that run one after another.
#[derive(Default)]
pub(super) struct Steps(Vec<String>);

impl Steps {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Sets the node's own flag, before anything else is done.
    pub fn start_with(&mut self, step: &str) {
        if self.0.first().is_none_or(|first| first != step) {
            self.0.insert(0, step.into());
        }
    }

    /// Goes on with `inner`, one level down.
    pub fn enter(&mut self, step: &Step, inner: &Steps) {
        self.0.extend((!inner.is_empty()).then(|| match step {
            Step::Field(name) => format!("{name}({})", inner.text()),
            Step::Item => format!("[{}]", inner.text()),
            Step::Some => format!("{} option", inner.atom()),
        }));
    }

    pub fn text(&self) -> String {
        self.0.join("; ")
    }

    /// The text as it may stand after `@` or before `option`, in either dialect.
    pub fn atom(&self) -> String {
        match &self.0[..] {
            [only] if only.ends_with(['<', '>', ']']) => only.clone(),
            _ => format!("({})", self.text()),
        }
    }
}
