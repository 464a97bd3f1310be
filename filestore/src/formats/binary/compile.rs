//! Compiles binary layouts.

use analysis::tree::Described;
use analysis::{Item, hir, layout};
use syntax::with_stack;

use crate::program::Compiler;
use crate::program::layout::{Layout, LayoutId, LayoutKind, LayoutType, Length};

impl Compiler<'_> {
    pub fn binary_file(&mut self, described: &Described) -> Option<LayoutType> {
        Some(LayoutType { root: self.layout(&layout::resolve(self.db, described)?)? })
    }

    /// `None` for a layout that says nothing about bytes.
    fn layout(&mut self, layout: &layout::Layout) -> Option<LayoutId> {
        let leaf = |size, is_plain, kind| Layout {
            size: Some(size),
            weight: 1,
            is_plain,
            has_rest: false,
            kind,
        };
        let compiled = match layout {
            layout::Layout::Sort(_) => return None,
            layout::Layout::Primitive(it) => leaf(it.size?.into(), true, LayoutKind::Number(*it)),
            layout::Layout::Magic(bytes) => {
                leaf(bytes.len() as u64, false, LayoutKind::Magic(bytes.to_vec().into()))
            }
            layout::Layout::Array(array) => self.array(array)?,
            layout::Layout::Struct(item) => {
                if !self.layouts.contains_key(item) {
                    let id = with_stack(|| self.structure(*item)).map(|it| self.add_layout(it));
                    self.layouts.insert(*item, id);
                }
                return self.layouts[item];
            }
        };
        Some(self.add_layout(compiled))
    }

    fn array(&mut self, array: &layout::Array) -> Option<Layout> {
        let (length, count) = match array.length {
            hir::Length::Fixed(count) => (Length::Fixed(count), Some(count)),
            hir::Length::Computed(expr) => (Length::Computed(self.code(array.owner, expr)), None),
            hir::Length::ToEnd => (Length::ToEnd, None),
        };
        let item = self.layout(&array.item)?;
        let Layout { size, weight, is_plain, .. } = self.program.layouts[item];
        let size = size.zip(count).map(|(size, count)| size.saturating_mul(count));
        Some(Layout {
            size,
            weight: weight.saturating_add(1),
            is_plain: is_plain && size.is_some(),
            has_rest: false,
            kind: LayoutKind::Array { item, length },
        })
    }

    fn structure(&mut self, item: Item) -> Option<Layout> {
        let checked = layout::check(self.db, item);
        let field = |field: &layout::StructField| {
            Some((self.variable(item, field.binder), self.layout(field.layout.as_ref()?)?))
        };
        let fields: Vec<_> = checked.fields.iter().map(field).collect::<Option<_>>()?;
        let parts = || fields.iter().map(|field| &self.program.layouts[field.1]);
        let names = checked.fields.iter().map(|field| field.name.clone()).collect();
        Some(Layout {
            size: parts().try_fold(0, |sum: u64, part| Some(sum.saturating_add(part.size?))),
            weight: parts().map(|part| part.weight).fold(1, u64::saturating_add),
            is_plain: parts().all(|part| part.is_plain),
            has_rest: checked.has_rest || parts().any(|part| part.has_rest),
            kind: LayoutKind::Struct { names, fields },
        })
    }

    fn add_layout(&mut self, layout: Layout) -> LayoutId {
        self.program.layouts.push(layout);
        self.program.layouts.len() - 1
    }
}
