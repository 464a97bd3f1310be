//! `'a pads_md`, for expressions that ask for it.

use std::sync::{Arc, LazyLock};

use analysis::hir::Name;
use syntax::with_stack;

use crate::contents::{Flaw, Span};
use crate::eval::{Block, Val};

static FIELDS: LazyLock<Arc<[Name]>> = LazyLock::new(|| {
    ["pads_num_errors", "pads_error_msg", "pads_data", "pads_extra"].map(Name::new_static).into()
});

pub fn metadata(value: &Val, span: &Span, flaws: &[Flaw]) -> Val {
    let of = |values: &mut dyn Iterator<Item = &Val>| -> Block {
        with_stack(|| {
            values.zip(&span.parts).map(|(value, span)| metadata(value, span, flaws)).collect()
        })
    };
    let suffixed = |name: &Name| Name::new(format!("{name}_md"));
    let data = match value {
        Val::Tuple(parts) => Val::Tuple(of(&mut parts.iter())),
        Val::List(items) => Val::list(of(&mut items.iter()).iter().cloned()),
        Val::Record(names, fields) => {
            Val::Record(names.iter().map(suffixed).collect(), of(&mut fields.iter()))
        }
        Val::Variant(name, Some(argument)) => {
            Val::Variant(suffixed(name), Some(of(&mut argument.iter())))
        }
        _ => Val::Unit,
    };
    let own: Vec<_> = flaws[span.flaws.clone()].iter().filter(|flaw| !flaw.is_warning).collect();
    let messages = Val::list(own.iter().map(|flaw| Val::string(flaw.message.clone())));
    let errors = own.len().max(usize::from(span.failures > 0));
    Val::Record(FIELDS.clone(), Block::of([Val::count(errors), messages, data, Val::list([])]))
}
