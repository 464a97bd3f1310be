//! An option that its format does not have, or with a value that it cannot take.

use crate::hir::{Format, Formatted, Options, Part, Setting, SettingValue, Spec, SpecId};
use crate::problem::{Code, Problem};
use crate::text::{closest, list};
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    for (id, spec) in item.body(db).specs.iter() {
        if let Spec::Formatted(formatted) = spec {
            let indices = 0..formatted.settings.len();
            problems.extend(indices.filter_map(|index| problem(item, id, formatted, index)));
        }
    }
}

fn problem(item: Item, spec: SpecId, formatted: &Formatted, index: usize) -> Option<Problem> {
    let Setting { name, value } = &formatted.settings[index];
    let site = |index: usize| item.site(Part::Setting(spec, index as u32));
    let Some(option) = Options::of(formatted.format).find(|it| it.name == *name) else {
        let message = format!("`{}` has no option `{name}`", formatted.format.word());
        return Some(unknown(
            Problem::new(Code::UnknownName, site(index), message),
            formatted.format,
            name,
        ));
    };
    let first = formatted.settings.iter().position(|it| it.name == *name)?;
    if first < index {
        let problem =
            Problem::new(Code::DuplicateName, site(index), format!("`{name}` is set twice"));
        return Some(problem.related(site(first), "the first one"));
    }
    let wanted = match (option.name, value) {
        ("missing", SettingValue::Strings(_)) | ("header" | "strict", SettingValue::Bool(_)) => {
            return None;
        }
        ("separator", SettingValue::String(it)) if Options::separator(it).is_some() => return None,
        ("missing", _) => "a list of strings",
        ("separator", _) => "one ASCII character in a string, and not a quote or a line end",
        _ => "`true` or `false`",
    };
    let site = item.site(Part::SettingValue(spec, index as u32));
    let problem = Problem::new(Code::TypeMismatch, site, format!("`{name}` must be {wanted}"));
    Some(problem.help(format!("for example, `{name} = {}`", option.example)))
}

fn unknown(problem: Problem, format: Format, name: &str) -> Problem {
    let own = || Options::of(format).map(|it| it.name);
    let meant = match name {
        "delimiter" | "delim" | "sep" => Some("separator"),
        "na" | "na_values" | "null" | "nulls" => Some("missing"),
        _ => closest(name, own()),
    };
    match meant.filter(|meant| own().any(|it| it == *meant)) {
        Some(meant) => problem.suggest("setting", Some(meant)),
        None if Options::of(Format::Csv).any(|it| it.name == name) => {
            problem.help("only `csv` and `tsv` have it")
        }
        None => problem.help(format!("it has {}", list(own(), "and"))),
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn names_and_values_are_checked() {
        check(
            r#"
a = csv {} with { heeder = false; delimiter = ";"; colour = true }
b = json _ with { header = false; strict = true; strict = false }
c = tsv {} with { missing = "n/a"; separator = "::"; header = "no" }
fine = csv {} with { missing = []; separator = "\t"; header = true; strict = false; }
"#,
            expect![[r#"
                error[unknown-name]: `csv` has no option `heeder`
                  a = csv {} with { heeder = false; delimiter = ";"; colour = true }
                                    ^^^^^^
                  help: a setting with a similar name exists: `header`
                  fix: Change to `header`
                error[unknown-name]: `csv` has no option `delimiter`
                  a = csv {} with { heeder = false; delimiter = ";"; colour = true }
                                                    ^^^^^^^^^
                  help: a setting with a similar name exists: `separator`
                  fix: Change to `separator`
                error[unknown-name]: `csv` has no option `colour`
                  a = csv {} with { heeder = false; delimiter = ";"; colour = true }
                                                                     ^^^^^^
                  help: it has `missing`, `separator`, `header` and `strict`
                error[unknown-name]: `json` has no option `header`
                  b = json _ with { header = false; strict = true; strict = false }
                                    ^^^^^^
                  help: only `csv` and `tsv` have it
                error[duplicate-name]: `strict` is set twice
                  b = json _ with { header = false; strict = true; strict = false }
                                                                   ^^^^^^
                  b = json _ with { header = false; strict = true; strict = false }
                                                    ------ the first one
                error[type-mismatch]: `missing` must be a list of strings
                  c = tsv {} with { missing = "n/a"; separator = "::"; header = "no" }
                                              ^^^^^
                  help: for example, `missing = ["n/a"]`
                error[type-mismatch]: `separator` must be one ASCII character in a string, and not a quote or a line end
                  c = tsv {} with { missing = "n/a"; separator = "::"; header = "no" }
                                                                 ^^^^
                  help: for example, `separator = ";"`
                error[type-mismatch]: `header` must be `true` or `false`
                  c = tsv {} with { missing = "n/a"; separator = "::"; header = "no" }
                                                                                ^^^^
                  help: for example, `header = false`
            "#]],
        );
    }
}
