//! An `import` whose file cannot be used.

use syntax::outline::ItemKind;

use crate::hir::Part;
use crate::problem::{Code, Problem};
use crate::{Db, Item, MAX_FILE_BYTES, Status};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    if item.kind(db) != ItemKind::Import {
        return;
    }
    let imports = &item.file(db).index(db).imports;
    let file =
        imports.iter().find(|import| import.item == item).and_then(|it| it.candidates.first());
    let reason = match file.map(|file| file.status(db)) {
        Some(Status::Present) => return,
        Some(Status::Unreadable(reason)) => reason.clone(),
        Some(Status::TooLarge) => format!("it is larger than {} MiB", MAX_FILE_BYTES >> 20),
        Some(Status::Wanted) => "it has not been read".into(),
        None => "only `.forest`, `.skin` and `.layout` files can be imported".into(),
    };
    let message = format!("cannot import {:?}: {reason}", item.name(db));
    problems.push(Problem::new(Code::BadImport, item.site(Part::Name), message));
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn a_missing_file_is_one_error_whatever_it_would_define() {
        check(
            "import \"gone.skin\"\nimport \"notes.txt\"\na = file @ h\nb = other",
            expect![[r#"
            error[bad-import]: cannot import "gone.skin": there is no such file
              import "gone.skin"
                     ^^^^^^^^^^^
            error[bad-import]: cannot import "notes.txt": only `.forest`, `.skin` and `.layout` files can be imported
              import "notes.txt"
                     ^^^^^^^^^^^
        "#]],
        );
    }

    #[test]
    fn imports_may_form_cycles_and_leave_the_folder() {
        check(
            r#"
//- specs/main.forest
import "../skins/./lazy.skin"
part = file
a = dir { x is part } @ h
//- skins/lazy.skin
import "../specs/main.forest"
h = x(<>|typeof part)
"#,
            expect![[r#"
                warning[unsatisfiable]: no filestore can match `a`: the spec's own path would have to be both a file and a directory
                  a = dir { x is part } @ h
                                 ^^^^
                  part = file
                         ---- this needs the spec's own path to be a file
                  a = dir { x is part } @ h
                      ----------------- this needs the spec's own path to be a directory
                  help: a field stands at its directory's own path, unless it starts with `"name" ::`
            "#]],
        );
    }
}
