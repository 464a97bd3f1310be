//! Inside `with { … }`: the options that the format has, and that are not set yet.

use analysis::hir::{Format, Options};
use syntax::ast::{self, AstNode};

use super::context::Context;
use super::{About, Candidate, FIELD, Group};

pub(super) fn candidates(context: &Context) -> Option<Vec<Candidate>> {
    let own = context.token.parent()?;
    let spec = own.ancestors().find_map(ast::FormatSpec::cast)?;
    let format = Format::named(spec.syntax().first_token()?.text())?;
    let names = spec.settings()?.settings().filter_map(|it| it.syntax().first_token());
    let taken: Vec<String> = names.map(|it| it.to_string()).collect();
    let has_value = ast::tokens(&own).nth(1).is_some();
    let free = Options::of(format).filter(|option| taken.iter().all(|it| it != option.name));
    let candidates = free.map(|option| {
        let (name, example) = (option.name, option.example);
        Candidate {
            text: (!has_value).then(|| format!("{name} = {example}")),
            snippet: (!has_value).then(|| format!("{name} = ${{0:{example}}}")),
            ..Candidate::new(name, FIELD, Group::Fitting, About::text(None, Some(option.meaning)))
        }
    });
    Some(candidates.collect())
}
