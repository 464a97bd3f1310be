//! The Python module: `python/module.py`, with the types, `load` and the tables filled in.

mod entries;
mod shapes;
mod text;

use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::bundle::Source;
use super::names::{Scope, camel};
use super::schema::{Body, Constructor, Id, Member, Scalar, Schema, Type};
use shapes::Shapes;
use text::{WIDTH, display, docstring, is_attribute, line, literal};

const TEMPLATE: &str = include_str!("python/module.py");

/// The template's own names, and the keywords and built-in names that it needs.
const RESERVED: &str = "Any Cursor Exception False FileInfo Generic IforestError Literal LoadError \
    Loaded Md Never None NotRequired OSError Path Problem Sequence Some SpecPlace StoreError \
    StrPath True TypeAlias TypeError TypeVar TypedDict Unit Unknown ValueError";

struct Writer<'s> {
    schema: &'s Schema,
    scope: Scope,
    names: Vec<String>,
    /// Classes come first, since their annotations are not evaluated, and those of aliases are.
    classes: Vec<String>,
    aliases: Vec<String>,
    visited: FxHashSet<Id>,
    /// The definitions that are types when the module runs, and not strings.
    evaluated: FxHashSet<Id>,
}

pub fn module(schema: &Schema, sources: &[Source]) -> String {
    let mut scope = Scope::without(RESERVED);
    let names = scope.claim_types(schema);
    let (classes, aliases, visited, evaluated) = Default::default();
    let mut writer = Writer { schema, scope, names, classes, aliases, visited, evaluated };
    for (id, definition) in schema.in_order() {
        if let Body::Record(fields) = &definition.body {
            let name = writer.names[id].clone();
            writer.class(&name, definition.doc.as_deref(), fields, "");
            writer.evaluated.insert(id);
        }
    }
    schema.in_order().for_each(|(id, _)| writer.alias(id));

    let mut shapes = Shapes::new(schema);
    let specs =
        schema.entries.iter().map(|it| format!("{}: {}", literal(&it.name), shapes.named(it.rep)));
    let specs = display("{}", specs.collect(), "");
    let file = |it: &Source| {
        let lines = it.text.split_inclusive('\n').map(literal).collect();
        format!("{}: {}", literal(&it.name), display("[]", lines, "    "))
    };
    let aliases = (!writer.aliases.is_empty()).then(|| writer.aliases.join("\n"));
    let types: Vec<_> = writer.classes.iter().cloned().chain(aliases).collect();
    let blocks = |blocks: &[String]| blocks.iter().map(|it| format!("{it}\n\n")).collect();
    let overload = if schema.entries.len() > 1 { "    overload,\n" } else { "" };
    fill([
        ("{source}", sources[0].name.clone()),
        ("    final,\n", format!("    final,\n{overload}")),
        ("# {types}\n\n\n", blocks(&types)),
        ("# {load}\n\n\n", blocks(&entries::load(&writer))),
        ("= {}", format!("= {specs}")),
        ("= {}", format!("= {}", entries::parameters(schema))),
        ("= [{}]", format!("= {}", shapes.table())),
        ("= {}", format!("= {}", display("{}", sources.iter().map(file).collect(), ""))),
    ])
}

/// Replaces each marker, in the order of the template. What is put in is never searched.
fn fill<const N: usize>(holes: [(&str, String); N]) -> String {
    // A checkout on Windows may have changed the line ends.
    let template = TEMPLATE.replace("\r\n", "\n");
    let (mut out, mut rest) = (String::new(), template.as_str());
    for (marker, filling) in holes {
        let (before, after) = rest.split_once(marker).expect("the template has each marker");
        out.extend([before, &filling]);
        rest = after;
    }
    out + rest
}

impl Writer<'_> {
    fn class(&mut self, name: &str, doc: Option<&str>, fields: &[Member], decorator: &str) {
        if !fields.iter().all(|it| is_attribute(&it.name)) {
            return self.call(name, doc, fields);
        }
        let mut body = docstring(doc, "    ");
        body += if body.is_empty() || fields.is_empty() { "" } else { "\n" };
        for field in fields {
            body += &line(&format!("    {}: {}", field.name, self.ty(&field.ty)));
            body += &docstring(field.doc.as_deref(), "    ");
        }
        let body = if body.is_empty() { "    pass\n" } else { &body };
        let head = line(&format!("class {name}(TypedDict):"));
        self.classes.push(format!("{decorator}{head}{body}"));
    }

    /// A `TypedDict` with a key that a class cannot have.
    fn call(&mut self, name: &str, doc: Option<&str>, fields: &[Member]) {
        let entry = |it: &Member| format!("{}: {}", literal(&it.name), literal(&self.ty(&it.ty)));
        let entries = display("{}", fields.iter().map(entry).collect(), "    ");
        let notes =
            fields.iter().filter_map(|it| Some(format!("{}: {}", it.name, it.doc.as_ref()?)));
        let notes: Vec<_> = doc.map(String::from).into_iter().chain(notes).collect();
        let doc = docstring(Some(&notes.join("\n\n")), "");
        self.classes
            .push(format!("{name} = TypedDict(\n    \"{name}\",\n    {entries},\n)\n{doc}"));
    }

    /// Writes an alias, after those that it uses.
    fn alias(&mut self, id: Id) {
        let definition = &self.schema.definitions[id];
        if !self.visited.insert(id) {
            return;
        }
        let name = self.names[id].clone();
        let lead = format!("{name}: TypeAlias = ");
        let (value, is_evaluated) = match &definition.body {
            Body::Record(_) => return,
            Body::Words(words) => {
                let words: Vec<_> = words.iter().map(|it| literal(it)).collect();
                let flat = format!("[{}]", words.join(", "));
                let fits = lead.len() + "Literal".len() + flat.len() <= WIDTH;
                (format!("Literal{}", if fits { flat } else { display("[]", words, "") }), true)
            }
            Body::Variants(variants) => {
                let cases: Vec<_> = variants.iter().map(|it| self.case(&name, it)).collect();
                let flat = cases.join(" | ");
                let fits = lead.len() + flat.len() <= WIDTH;
                (
                    if fits {
                        flat
                    } else {
                        format!("(\n    {}\n)  # fmt: skip", cases.join("\n    | "))
                    },
                    true,
                )
            }
            Body::Alias(ty) => {
                let used = definition.body.uses(|_| true);
                used.iter().for_each(|&it| with_stack(|| self.alias(it)));
                match self.written(ty, |part| self.quoted(part)) {
                    text if self.is_known(ty) => (text, true),
                    // A string can stand in brackets, but neither alone nor before `| None`.
                    text if !text.starts_with('"') && text.contains('[') => (text, true),
                    _ => (literal(&self.ty(ty)), false),
                }
            }
        };
        self.evaluated.extend(is_evaluated.then_some(id));
        let code =
            if value.contains('\n') { format!("{lead}{value}\n") } else { line(&(lead + &value)) };
        self.aliases.push(code + &docstring(definition.doc.as_deref(), ""));
    }

    /// The object for one constructor. It is final, so that `"Name" in value` tells it from the others.
    fn case(&mut self, union: &str, variant: &Member) -> String {
        let name = self.scope.claim(&format!("{union}Is{}", camel(&variant.name)), "");
        self.class(&name, None, std::slice::from_ref(variant), "@final\n");
        name
    }

    /// Whether the module has defined all that a type names, at this point of its run.
    fn is_known(&self, ty: &Type) -> bool {
        match ty {
            Type::Named(id) => self.evaluated.contains(id),
            _ => ty.parts().iter().all(|it| self.is_known(it)),
        }
    }

    fn quoted(&self, ty: &Type) -> String {
        if self.is_known(ty) { self.ty(ty) } else { literal(&self.ty(ty)) }
    }

    fn ty(&self, ty: &Type) -> String {
        self.written(ty, |part| self.ty(part))
    }

    fn written(&self, ty: &Type, part: impl Fn(&Type) -> String) -> String {
        let (constructor, parts) = match ty {
            Type::Scalar(it) => return scalar(*it).into(),
            Type::Named(id) => return self.names[*id].clone(),
            Type::Applied(constructor, parts) => (constructor, parts),
        };
        let inner = parts.iter().map(part).collect::<Vec<_>>().join(", ");
        let is_option = |it| matches!(self.schema.bare(it), Type::Applied(Constructor::Option, _));
        match constructor {
            Constructor::Tuple => format!("tuple[{inner}]"),
            Constructor::List => format!("list[{inner}]"),
            Constructor::Option if is_option(&parts[0]) => format!("Some[{inner}] | None"),
            Constructor::Option => format!("{inner} | None"),
            Constructor::PathMap | Constructor::Map => format!("dict[str, {inner}]"),
            Constructor::Cursor => format!("Cursor[{inner}]"),
            Constructor::Md => format!("Md[{inner}]"),
        }
    }
}

fn scalar(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::Unknown => "Unknown",
        Scalar::Unit => "Unit",
        Scalar::Nothing => "None",
        Scalar::Bool => "bool",
        Scalar::Signed(_) | Scalar::Unsigned(_) => "int",
        Scalar::Float(_) => "float",
        Scalar::Bytes | Scalar::Text | Scalar::Path | Scalar::Char => "str",
    }
}
