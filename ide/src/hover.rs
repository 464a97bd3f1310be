//! What is shown for the thing under the cursor.

mod data;
mod expr;
mod layout;
mod pads;
mod skin;
mod spec;
#[cfg(test)]
mod tests;
mod workspace;

use analysis::hir::{BinderKind, Namespace, Part, Site};
use analysis::text::Rendered;
use analysis::{Db, File, Item, TextRange, TextSize};
use syntax::outline::ItemKind;
pub use workspace::workspace_sections;

use crate::sites::{documentation, sites_at};

/// How many nodes of a type or a tree a hover shows.
const MAX_NODES: usize = 300;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    /// What it describes: for a use of a name, the definition.
    pub subject: Site,
    pub sections: Vec<Section>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Section {
    Code {
        language: &'static str,
        text: String,
    },
    /// Plain text, in which only `` `code` `` is markup.
    Text(String),
}

pub fn hover(db: &Db, file: File, offset: TextSize) -> Option<Hover> {
    let (site, range) =
        sites_at(db, file, offset).into_iter().find(|(site, _)| site.part != Part::Whole)?;
    let subject = match site.part {
        Part::Ref(id) => site.item.target(db, id).map_or(site, |target| target.site(Part::Name)),
        _ => site,
    };
    let mut sections = Sections::default();
    match site.part {
        // A use of a helper has a type of its own, and one `let` may define several.
        Part::Ref(id) if site.item.body(db).refs[id].namespace == Namespace::Helper => {
            expr::global(db, site.item, id, &mut sections)?
        }
        _ => describe(db, subject, &mut sections)?,
    }
    if subject.part == Part::Name {
        sections.signatures(db, subject.item);
    }
    if sections.is_cut {
        sections.text("Cut short at `…`. `iforest types` and `iforest tree` print more.");
    }
    Some(Hover { range, subject, sections: sections.all })
}

fn describe(db: &Db, site: Site, out: &mut Sections) -> Option<()> {
    let Site { item, part } = site;
    let body = item.body(db);
    match part {
        Part::Name => definition(db, item, out),
        Part::Spec(id) | Part::At(id) => spec::inner(db, item, id, out),
        Part::Skin(id) | Part::Selector(id) => skin::step(db, item, id, out),
        Part::Test(id) => skin::written_type(db, item, id, out),
        Part::Ref(id) if let Some(word) = item.builtin(db, id) => {
            spec::builtin(db, item, id, word, out)
        }
        Part::Setting(id, index) | Part::SettingValue(id, index) => {
            data::setting(db, item, id, index, out)
        }
        Part::Ref(id) if body.refs[id].namespace == Namespace::Layout => {
            layout::builtin(&body.refs[id].name, out)
        }
        Part::Binder(id) => match body.binders[id].kind {
            BinderKind::Field(_) => spec::field(db, item, id, out),
            BinderKind::StructField => layout::field(db, item, id, out),
            BinderKind::PadsField(_) | BinderKind::PadsValue(_) | BinderKind::Variant(_) => {
                pads::binder(db, item, id, out)
            }
            BinderKind::DataField(_) | BinderKind::DataValue(_) | BinderKind::DataVariant(_) => {
                data::binder(db, item, id, out)
            }
            BinderKind::Let(_)
            | BinderKind::Parameter
            | BinderKind::Generator
            | BinderKind::This(_)
            | BinderKind::Variable => expr::binder(db, item, id, out),
        },
        Part::Expr(id) => expr::expr(db, item, id, out),
        Part::Pat(_) => expr::pattern(db, site, out),
        Part::Label(_) | Part::PatLabel(..) => expr::label(db, site, out),
        Part::Key(id) => data::binder(db, item, id, out),
        Part::Data(id) => data::part(db, item, id, out),
        Part::Pads(id) => pads::part(db, item, id, out),
        _ => None,
    }
}

fn definition(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    match item.kind(db) {
        ItemKind::Spec => spec::definition(db, item, out),
        ItemKind::Skin => skin::definition(db, item, out),
        ItemKind::Layout => layout::definition(db, item, out),
        ItemKind::Pads => pads::definition(db, item, out),
        ItemKind::Data => data::definition(db, item, out),
        ItemKind::Helper => expr::helper(db, item, out),
        _ => None,
    }
}

#[derive(Default)]
struct Sections {
    all: Vec<Section>,
    is_cut: bool,
}

impl Sections {
    fn code(&mut self, language: &'static str, rendered: Rendered) {
        self.is_cut |= rendered.is_cut;
        self.all.push(Section::Code { language, text: rendered.text });
    }

    fn text(&mut self, text: impl Into<String>) {
        self.all.push(Section::Text(text.into()));
    }

    /// The inferred types of a definition's parameters, if it has any.
    fn parameters(&mut self, db: &Db, item: Item) {
        let typed = analysis::types::parameters(db, item).into_iter();
        let typed: Vec<String> = typed.map(|(name, ty)| format!("{name} : {ty}")).collect();
        if !typed.is_empty() {
            let text = format!("{}({})", item.name(db), typed.join(", "));
            self.code("ocaml", Rendered { text, is_cut: false });
        }
    }

    /// The functions that a definition in a block gives the host.
    fn signatures(&mut self, db: &Db, item: Item) {
        if item.dialect(db).generates_host_names()
            && let Some(text) = analysis::generated::signatures(item.kind(db), &item.name(db))
        {
            self.code("ocaml", Rendered { text, is_cut: false });
        }
    }

    fn documentation(&mut self, db: &Db, site: Site) {
        self.all.extend(documentation(db, site).map(Section::Text));
    }
}
