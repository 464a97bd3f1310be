//! How the representation's type has changed. That breaks programs, and no data.

use analysis::Item;
use analysis::hir::Name;
use analysis::layout::Number;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::side::{Side, Typed};
use crate::program::data::{Data, DataId};
use crate::program::layout::{LayoutId, LayoutKind};
use crate::program::pads::{Delimiter, Pads, PadsId};
use crate::program::{Description, Kind, NodeId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Node(NodeId),
    /// A node, whatever its delay.
    Forced(NodeId),
    Data(DataId),
    Pads(PadsId),
    Layout(LayoutId),
}

/// A type, without the names of types.
enum Rep {
    Plain(&'static str),
    /// With what to call it, and the step into it.
    Of(&'static str, &'static str, Part),
    Parts(&'static str, Vec<(Name, Part)>),
}

impl Rep {
    fn noun(&self) -> &'static str {
        let (Rep::Plain(noun) | Rep::Of(noun, ..) | Rep::Parts(noun, _)) = self;
        noun
    }
}

const STRING: Rep = Rep::Plain("a `string`");
const INT: Rep = Rep::Plain("an `int`");
const FLOAT: Rep = Rep::Plain("a `float`");
const UNIT: Rep = Rep::Plain("`unit`");
const RECORD: &str = "a record";
const VARIANT: &str = "a variant";

fn list(item: Part) -> Rep {
    Rep::Of("a list", "[]", item)
}

fn option(inner: Part) -> Rep {
    Rep::Of("an option", "", inner)
}

fn parts(noun: &'static str, names: &[Name], parts: impl Iterator<Item = Part>) -> Rep {
    Rep::Parts(noun, names.iter().cloned().zip(parts).collect())
}

struct Viewer<'v> {
    side: &'v Side<'v>,
    /// Of the recursive definitions, as their skins have left them.
    bodies: FxHashMap<Item, NodeId>,
}

impl Viewer<'_> {
    fn view(&mut self, part: Part) -> Rep {
        let program = self.side.program;
        with_stack(|| match part {
            Part::Node(id) if program.chain(id).any(|it| it.is_delayed) => {
                Rep::Of("a cursor", "", Part::Forced(id))
            }
            Part::Node(id) | Part::Forced(id) => self.node(id),
            Part::Data(id) => data(program.bare_data(id)),
            Part::Pads(id) => self.pads(id),
            Part::Layout(id) => layout(&program.layouts[id].kind),
        })
    }

    fn node(&mut self, id: NodeId) -> Rep {
        match self.side.kind(id) {
            Kind::Named { def, body, .. } => {
                self.bodies.insert(*def, *body);
                self.view(Part::Forced(*body))
            }
            Kind::Rec(def, _) => match self.bodies.get(def) {
                Some(&body) => self.view(Part::Forced(body)),
                None => UNIT,
            },
            Kind::File | Kind::Contents(Description::Text(_)) => STRING,
            Kind::Link => Rep::Plain("a `filepath`"),
            Kind::Contents(Description::Pads(it)) => self.view(Part::Pads(it.root)),
            Kind::Contents(Description::Binary(it)) => self.view(Part::Layout(it.root)),
            Kind::Contents(other) => match Typed::of(other) {
                Some(it) if it.format.is_list() => list(Part::Data(it.data)),
                it => it.map_or(UNIT, |it| self.view(Part::Data(it.data))),
            },
            Kind::Option(inner) => option(Part::Node(*inner)),
            Kind::List { is_keyed: true, item, .. } => {
                Rep::Of("a `PathMap.t`", "[]", Part::Node(*item))
            }
            Kind::List { item, .. } => list(Part::Node(*item)),
            Kind::Dir { names, fields, .. } => {
                parts(RECORD, names, fields.iter().map(|it| Part::Node(it.node)))
            }
            other => other.wrapped().map_or(UNIT, |inner| self.view(Part::Forced(inner))),
        }
    }

    fn pads(&mut self, id: PadsId) -> Rep {
        match &self.side.program.pads[id].kind {
            Pads::Int | Pads::Column { is_float: false, .. } => INT,
            Pads::Float | Pads::Column { .. } => FLOAT,
            Pads::Token(Delimiter::Computed(_)) | Pads::Width(_) | Pads::Until(_) => STRING,
            Pads::Token(_) | Pads::Unknown => UNIT,
            Pads::Name(inner) | Pads::Call { target: inner, .. } | Pads::Checked { inner, .. } => {
                self.view(Part::Pads(*inner))
            }
            Pads::List { item, .. } => list(Part::Pads(*item)),
            Pads::Variants { variants, .. } => Rep::Parts(
                VARIANT,
                variants.iter().map(|it| (it.0.clone(), Part::Pads(it.1))).collect(),
            ),
            Pads::Sequence { names, parts: all } => {
                let kept: Vec<Part> =
                    all.iter().filter(|it| it.is_kept).map(|it| Part::Pads(it.pads)).collect();
                let numbers: Vec<Name> = (1..=kept.len()).map(|it| it.to_string().into()).collect();
                match (names, &kept[..]) {
                    (Some(names), _) => parts(RECORD, names, kept.into_iter()),
                    (None, []) => UNIT,
                    (None, [only]) => self.view(*only),
                    (None, _) => parts("a tuple", &numbers, kept.into_iter()),
                }
            }
        }
    }
}

fn data(bare: &Data) -> Rep {
    match bare {
        Data::String | Data::OneOf(_) => STRING,
        Data::Int => INT,
        Data::Float => FLOAT,
        Data::Bool => Rep::Plain("a `bool`"),
        Data::List(item) => list(Part::Data(*item)),
        Data::Option(inner) => option(Part::Data(*inner)),
        Data::Map(item) => Rep::Of("a `Map.t`", "[]", Part::Data(*item)),
        Data::Record(it) => {
            parts(RECORD, &it.names, it.fields.iter().map(|it| Part::Data(it.data)))
        }
        Data::Variants { variants, .. } => Rep::Parts(
            VARIANT,
            variants.iter().map(|it| (it.0.clone(), Part::Data(it.1))).collect(),
        ),
        _ => UNIT,
    }
}

fn layout(kind: &LayoutKind) -> Rep {
    match kind {
        LayoutKind::Number(it) if it.number == Number::Float => FLOAT,
        LayoutKind::Number(_) => INT,
        LayoutKind::Magic(_) => UNIT,
        LayoutKind::Array { item, .. } => list(Part::Layout(*item)),
        LayoutKind::Struct { names, fields } => {
            parts(RECORD, names, fields.iter().map(|it| Part::Layout(it.1)))
        }
    }
}

/// A type that is used in several places has its changes listed for the first.
pub fn changes(sides: [&Side; 2]) -> Vec<String> {
    let [mut old, mut new] = sides.map(|side| Viewer { side, bodies: FxHashMap::default() });
    let roots = sides.map(|side| Part::Forced(side.program.root));
    let (mut pending, mut seen) = (vec![(String::new(), roots)], FxHashSet::default());
    let mut changes = Vec::new();
    while let Some((way, pair)) = pending.pop() {
        if !seen.insert(pair) {
            continue;
        }
        let (was, now) = (old.view(pair[0]), new.view(pair[1]));
        let below = |name: &str| format!("{way}{}{name}", if way.is_empty() { "" } else { "." });
        match (&was, &now) {
            _ if was.noun() != now.noun() => {
                let subject = if way.is_empty() { "it".into() } else { format!("`{way}`") };
                changes.push(format!("{subject} was {} and is now {}", was.noun(), now.noun()));
            }
            (Rep::Of(_, step, was), Rep::Of(.., now)) => pending.push((way + step, [*was, *now])),
            (Rep::Parts(_, was), Rep::Parts(_, now)) => {
                let [olds, news] = [was, now].map(|it| FxHashMap::from_iter(it.iter().cloned()));
                let gone = was.iter().filter(|it| !news.contains_key(&it.0));
                changes.extend(gone.map(|it| format!("`{}` is gone", below(&it.0))));
                let added = now.iter().filter(|it| !olds.contains_key(&it.0));
                changes.extend(added.map(|it| format!("`{}` is new", below(&it.0))));
                let kept = was
                    .iter()
                    .rev()
                    .filter_map(|it| Some((below(&it.0), [it.1, *news.get(&it.0)?])));
                pending.extend(kept);
            }
            _ => {}
        }
    }
    changes
}
