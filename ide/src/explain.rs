//! What a diagnostic's code means, in the words of the manual.

use analysis::problem::Code;

/// `docs/diagnostics.md`. Naming it as the readme is what puts it into the packaged crate.
const PAGE: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", env!("CARGO_PKG_README")));

/// In Markdown, under a heading with the code and its severity.
pub fn markdown(code: Code) -> String {
    let mut text = format!("# {} ({})\n", code.name(), code.severity().name());
    for line in section(code) {
        text += &match line {
            Line::Prose(line) => without_links(line),
            Line::Fence(line) => line.split(' ').next().unwrap_or_default().into(),
            Line::Example(line) => line.into(),
        };
        text.push('\n');
    }
    text.trim_end().to_owned() + "\n"
}

/// For a terminal: examples are indented.
pub fn plain(code: Code) -> String {
    let mut text = format!("{}[{}]\n", code.severity().name(), code.name());
    for line in section(code) {
        match line {
            Line::Prose(line) => text += &(without_links(line) + "\n"),
            Line::Fence(_) => {}
            Line::Example(line) => text += &(format!("    {line}").trim_end().to_owned() + "\n"),
        }
    }
    text.trim_end().to_owned() + "\n"
}

/// The first sentence.
pub fn summary(code: Code) -> String {
    let text = plain(code);
    let paragraph = text.split("\n\n").nth(1).unwrap_or_default().trim_end().replace('\n', " ");
    paragraph.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
}

/// Takes a code as people copy it: in any letter case, with `_` for `-`, or as `error[code]`.
pub fn bare(typed: &str) -> String {
    let inner = typed.trim().trim_end_matches([']', ':']).rsplit('[').next().unwrap_or_default();
    inner.to_lowercase().replace(['_', ' '], "-")
}

pub fn find(typed: &str) -> Result<Code, String> {
    let name = bare(typed);
    Code::ALL.iter().copied().find(|code| code.name() == name).ok_or_else(|| {
        let names = || Code::ALL.iter().map(|code| code.name());
        let containing = || names().find(|it| name.len() > 2 && it.contains(&name));
        let hint = match analysis::text::closest(&name, names()).or_else(containing) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "`iforest explain` lists them".into(),
        };
        format!("no diagnostic has the code {typed:?}; {hint}")
    })
}

enum Line {
    Prose(&'static str),
    Fence(&'static str),
    Example(&'static str),
}

fn section(code: Code) -> impl Iterator<Item = Line> {
    let is_heading = move |line: &&str| line.strip_prefix("### ") == Some(code.name());
    let lines = PAGE.lines().skip_while(move |line| !is_heading(line)).skip(1);
    lines.scan(false, |is_example, line| match line {
        _ if line.starts_with("```") => {
            *is_example = !*is_example;
            Some(Line::Fence(line))
        }
        _ if *is_example => Some(Line::Example(line)),
        _ => (!line.starts_with('#')).then_some(Line::Prose(line)),
    })
}

/// The manual's other pages are not at hand, so `[text](page.md)` becomes its text.
fn without_links(mut line: &str) -> String {
    let mut text = String::new();
    while let Some((before, after)) = line.split_once("](")
        && let (Some((lead, label)), Some((_, rest))) =
            (before.rsplit_once('['), after.split_once(')'))
    {
        text.extend([lead, label]);
        line = rest;
    }
    text + line
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;

    #[test]
    fn every_code_has_prose_of_its_own() {
        for &code in Code::ALL {
            assert!(summary(code).ends_with('.'), "{}", code.name());
            assert!(!markdown(code).contains(".md") && !markdown(code).contains("gives="));
        }
    }

    #[test]
    fn for_an_editor_and_for_a_terminal() {
        expect![[r##"
            # type-mismatch (error)

            An expression or a layout has the wrong type. So has a name with too many or too few
            arguments, an option with a value of the wrong kind, and a table whose rows hold lists
            or records.

            ```forest
            a = [f :: file | f <- $"not a list"$]
            ```
        "##]]
        .assert_eq(&markdown(Code::TypeMismatch));
        expect![[r#"
            error[type-mismatch]

            An expression or a layout has the wrong type. So has a name with too many or too few
            arguments, an option with a value of the wrong kind, and a table whose rows hold lists
            or records.

                a = [f :: file | f <- $"not a list"$]
        "#]]
        .assert_eq(&plain(Code::TypeMismatch));
    }

    #[test]
    fn a_code_is_found_as_people_write_it() {
        for typed in ["skin-mismatch", "SKIN_MISMATCH", "error[skin-mismatch]:"] {
            assert_eq!(find(typed), Ok(Code::SkinMismatch));
        }
        assert!(find("skin-missmatch").unwrap_err().ends_with("did you mean `skin-mismatch`?"));
        assert!(find("E0308").unwrap_err().ends_with("lists them"));
    }
}
