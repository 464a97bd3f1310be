//! Delay trees as text. Each form stops after a number of nodes, since a shared tree can be
//! exponentially large.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::{Field, Shape, Tree};
use crate::text::{Budget, Rendered};

/// `{index: file, data: [<file>]}`
pub fn line(tree: &Tree, max_nodes: usize) -> Rendered {
    let mut printer = Printer { text: String::new(), budget: Budget::new(max_nodes) };
    printer.line(tree, true);
    printer.budget.finish(printer.text)
}

/// One line for each field down to `levels`, under a line for `name`.
pub fn outline(name: &str, tree: &Tree, max_nodes: usize, levels: usize) -> Rendered {
    let mut printer = Printer { text: String::new(), budget: Budget::new(max_nodes) };
    printer.row(name, tree, &mut String::new(), levels);
    printer.budget.finish(printer.text)
}

/// The node in the one-line notation, with `{…}` for a directory.
pub fn summary(tree: &Tree) -> String {
    let mut printer = Printer { text: String::new(), budget: Budget::new(24) };
    printer.line(tree, false);
    printer.text
}

/// The fields of the first directory at or below `tree`.
pub fn fields_below(mut tree: &Tree) -> &[Field] {
    loop {
        match (&tree.shape, tree.shape.children().next()) {
            (Shape::Dir(fields), _) => return fields,
            (_, Some(child)) => tree = child,
            (_, None) => return &[],
        }
    }
}

/// `file`, `pads row`, `csv stop`
pub fn leaf_name(shape: &Shape) -> String {
    match shape {
        Shape::File => "file".into(),
        Shape::Link => "link".into(),
        Shape::Pads(described) => format!("pads {}", described.name),
        Shape::Binary(described) => format!("binary {}", described.name),
        Shape::Formatted { format, data } => format!("{} {}", format.word(), operand(&data.name)),
        Shape::Rec { .. } => "rec".into(),
        leaf => leaf.word().unwrap_or("{unknown}").into(),
    }
}

/// A data type's text as it stands after a format's word, shortened if it is long.
fn operand(data: &str) -> String {
    const WIDTH: usize = 48;
    let is_atom = !data.contains(' ') || data.ends_with(['}', ')']) || data.ends_with("} only");
    match data.char_indices().nth(WIDTH) {
        Some(_) if is_atom && data.starts_with('{') => "{ … }".into(),
        Some(_) if data.contains(' ') => "(…)".into(),
        _ if is_atom => data.into(),
        _ => format!("({data})"),
    }
}

struct Printer {
    text: String,
    budget: Budget,
}

impl Printer {
    fn line(&mut self, tree: &Tree, with_fields: bool) {
        if !self.budget.spend() {
            return self.text.push('…');
        }
        let delays = tree.chain().filter(|node| node.delay.is_some()).count();
        self.text.extend(std::iter::repeat_n('<', delays));
        with_stack(|| match &tree.core().shape {
            Shape::Option(child) => {
                self.line(child, with_fields);
                self.text.push('?');
            }
            Shape::List { item, .. } => {
                self.text.push('[');
                self.line(item, with_fields);
                self.text.push(']');
            }
            Shape::Dir(fields) if with_fields || fields.is_empty() => self.fields(fields),
            Shape::Dir(_) => self.text += "{…}",
            leaf => self.text += &leaf_name(leaf),
        });
        self.text.extend(std::iter::repeat_n('>', delays));
    }

    fn fields(&mut self, fields: &[Field]) {
        self.text.push('{');
        for (index, field) in fields.iter().enumerate() {
            self.text += if index == 0 { "" } else { ", " };
            if self.budget.refuses() {
                self.text.push('…');
                break;
            }
            let _ = write!(self.text, "{}: ", field.name);
            self.line(&field.tree, true);
        }
        self.text.push('}');
    }

    fn row(&mut self, name: &str, tree: &Tree, indent: &mut String, levels: usize) {
        let _ = write!(self.text, "{name}: ");
        self.line(tree, false);
        let fields = fields_below(tree);
        if levels == 0 && !fields.is_empty() {
            return self.budget.cut();
        }
        for (index, field) in fields.iter().enumerate() {
            let is_cut = self.budget.refuses();
            let is_last = is_cut || index + 1 == fields.len();
            let _ = write!(self.text, "\n{indent}{}", if is_last { "└─ " } else { "├─ " });
            if is_cut {
                return self.text.push('…');
            }
            let length = indent.len();
            *indent += if is_last { "   " } else { "│  " };
            with_stack(|| self.row(&field.name, &field.tree, indent, levels - 1));
            indent.truncate(length);
        }
    }
}

/// A Graphviz graph. A shared subtree is drawn once, so the size is that of the DAG.
pub fn dot(name: &str, tree: &Tree) -> String {
    let mut graph = Graph { text: String::new(), drawn: FxHashMap::default(), binders: Vec::new() };
    graph.node(tree);
    let style = "node [shape=box, style=rounded, fontname=\"monospace\"];";
    format!("digraph {name:?} {{\n  label={name:?};\n  labelloc=t;\n  {style}\n{}}}", graph.text)
}

struct Graph {
    text: String,
    drawn: FxHashMap<u128, usize>,
    /// The enclosing definitions, with the nodes that their `rec` leaves point at.
    binders: Vec<(crate::Item, usize)>,
}

impl Graph {
    fn node(&mut self, tree: &Tree) -> usize {
        if let Some(&id) = self.drawn.get(&tree.identity) {
            return id;
        }
        let (id, depth) = (self.drawn.len(), self.binders.len());
        self.drawn.insert(tree.identity, id);
        self.binders.extend(tree.chain().filter_map(|node| match node.shape {
            Shape::Named { def, .. } => Some((def, id)),
            _ => None,
        }));
        let shape = &tree.core().shape;
        let label = match shape {
            Shape::Option(_) => "option".into(),
            Shape::List { .. } => "[…]".into(),
            Shape::Dir(_) => "dir".into(),
            leaf => leaf_name(leaf).replace('\\', "\\\\").replace('"', "\\\""),
        };
        let _ = match tree.chain().any(|node| node.delay.is_some()) {
            true => writeln!(
                self.text,
                "  n{id} [label=\"<{label}>\", style=\"rounded,dashed\", fontcolor=gray40];"
            ),
            false => writeln!(self.text, "  n{id} [label=\"{label}\"];"),
        };
        for (index, child) in shape.children().enumerate() {
            let child = with_stack(|| self.node(child));
            let _ = match shape {
                Shape::Dir(fields) => {
                    writeln!(self.text, "  n{id} -> n{child} [label=\"{}\"];", fields[index].name)
                }
                _ => writeln!(self.text, "  n{id} -> n{child};"),
            };
        }
        if let Shape::Rec { def, .. } = shape
            && let Some((_, target)) = self.binders.iter().rfind(|(binder, _)| binder == def)
        {
            let _ = writeln!(self.text, "  n{id} -> n{target} [style=dotted, constraint=false];");
        }
        self.binders.truncate(depth);
        id
    }
}
