//! Hover for skins: their types, and what each step does.

use analysis::hir::{Part, Skin, SkinId, TestId};
use analysis::skin::{SkinRef, Type, print};
use analysis::solve::simplified;
use analysis::text::Rendered;
use analysis::{Db, Item};

use super::{MAX_NODES, Sections};

pub(super) fn definition(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    typed(db, &format!("skin {}", item.name(db)), SkinRef::root(db, item)?.ty(), out);
    out.documentation(db, item.site(Part::Name));
    Some(())
}

pub(super) fn step(db: &Db, item: Item, id: SkinId, out: &mut Sections) -> Option<()> {
    let skin = SkinRef { item, id };
    let meaning: String = match skin.get(db) {
        Skin::Missing | Skin::Name(_) => return None,
        Skin::Delay => "Delays this node.".into(),
        Skin::Undelay => "Removes this node's delay.".into(),
        Skin::Flip => {
            "Delays this node if it is not delayed, and removes its delay if it is.".into()
        }
        Skin::Keep => "Leaves this node as it is.".into(),
        Skin::List(_) => "Goes into the items of a comprehension.".into(),
        Skin::Option(_) => "Goes into an option.".into(),
        Skin::Dir(_) => "Goes into each field of a directory, in order.".into(),
        Skin::Field(name, _) => format!("Goes into the field `{name}`."),
        Skin::Map(_) => {
            "Goes into every child, if the skin fits them all; otherwise does nothing.".into()
        }
        Skin::Sequence(_) => "Applies each skin in turn.".into(),
        Skin::Choice(_) => "Applies the first skin that fits.".into(),
        Skin::Tested(..) => "Fits only a node of this type.".into(),
    };
    typed(db, &print(db, skin, 8), skin.ty(), out);
    out.text(meaning);
    Some(())
}

pub(super) fn written_type(db: &Db, item: Item, id: TestId, out: &mut Sections) -> Option<()> {
    out.code("forest-skin", Type::of_written(item, id).render(db, MAX_NODES));
    out.text(
        "A type: the skin before the `|` fits only nodes of this shape, whatever their delays.",
    );
    Some(())
}

fn typed(db: &Db, subject: &str, ty: Type, out: &mut Sections) {
    let short = simplified(db, ty, MAX_NODES);
    let is_empty = short.is_none();
    let ty = short.unwrap_or_else(|| ty.render(db, MAX_NODES));
    out.code("forest-skin", Rendered { text: format!("{subject} : {}", ty.text), ..ty });
    if is_empty {
        out.text("No spec has this type.");
    }
}
