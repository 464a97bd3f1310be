//! Compiles binary layouts.

use analysis::tree::Described;
use analysis::{Item, layout};
use syntax::with_stack;

use crate::program::Compiler;
use crate::program::layout::{Layout, LayoutId, LayoutKind, LayoutType};

impl Compiler<'_> {
    pub fn binary_file(&mut self, described: &Described) -> Option<LayoutType> {
        Some(LayoutType { root: self.layout(layout::resolve(self.db, described)?)? })
    }

    /// `None` for a layout with no size.
    fn layout(&mut self, layout: layout::Layout) -> Option<LayoutId> {
        let size = layout.size(self.db).ok()?;
        match layout {
            layout::Layout::Sort(_) | layout::Layout::Magic(_) | layout::Layout::Array(_) => None,
            layout::Layout::Primitive(it) => {
                Some(self.add_layout(Layout { size, weight: 1, kind: LayoutKind::Number(it) }))
            }
            layout::Layout::Struct(item) => {
                if !self.layouts.contains_key(&item) {
                    let id = with_stack(|| self.structure(item, size));
                    self.layouts.insert(item, id);
                }
                self.layouts[&item]
            }
        }
    }

    fn structure(&mut self, item: Item, size: u64) -> Option<LayoutId> {
        let checked = &layout::check(self.db, item).fields;
        let fields: Vec<_> = checked
            .iter()
            .map(|field| self.layout(field.layout.clone()?))
            .collect::<Option<_>>()?;
        let weight = fields
            .iter()
            .map(|&field| self.program.layouts[field].weight)
            .fold(1, u64::saturating_add);
        let names = checked.iter().map(|field| field.name.clone()).collect();
        Some(self.add_layout(Layout { size, weight, kind: LayoutKind::Struct { names, fields } }))
    }

    fn add_layout(&mut self, layout: Layout) -> LayoutId {
        self.program.layouts.push(layout);
        self.program.layouts.len() - 1
    }
}
