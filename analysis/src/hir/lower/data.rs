//! Lowers data types, and the formats that read a file by one.

use syntax::ast::{self, AstNode};
use syntax::{Format, SyntaxKind, SyntaxNode, SyntaxToken, literal, with_stack};

use super::{Lower, text};
use crate::hir::{
    BinderKind, Data, DataField, DataId, Facet, Formatted, Name, Namespace, Part, Setting,
    SettingValue, SpecId,
};

impl Lower {
    pub(super) fn data_definition(&mut self, node: &ast::TypeDef) -> DataId {
        if node.variants().next().is_none() {
            return self.data(node.data());
        }
        let variant = |variant: ast::Variant| {
            let data = self.data(variant.data());
            (self.binder(variant.name(), BinderKind::DataVariant(data)), data)
        };
        let variants = node.variants().map(variant).collect();
        self.body.data.alloc(Data::Variants(variants))
    }

    fn data(&mut self, node: Option<ast::Data>) -> DataId {
        with_stack(|| {
            let data = match &node {
                Some(ast::Data::Paren(paren)) => return self.data(paren.data()),
                node => node.as_ref().and_then(|it| self.data_kind(it)).unwrap_or(Data::Missing),
            };
            let id = self.body.data.alloc(data);
            self.place(Part::Data(id), node.as_ref());
            id
        })
    }

    fn data_kind(&mut self, node: &ast::Data) -> Option<Data> {
        Some(match node {
            ast::Data::Any(_) => Data::Any,
            ast::Data::String(_) => Data::String,
            ast::Data::Int(_) => Data::Int,
            ast::Data::Float(_) => Data::Float,
            ast::Data::Bool(_) => Data::Bool,
            ast::Data::Name(it) => {
                Data::Name(self.applied(Namespace::Data, &it.name()?, it.arguments()))
            }
            ast::Data::OneOf(it) => Data::OneOf(strings(it.syntax())),
            ast::Data::Record(it) => Data::Record {
                fields: self.scoped(|this| it.fields().map(|it| this.data_field(&it)).collect()),
                is_closed: ast::has_keyword(it.syntax(), "only"),
            },
            ast::Data::List(it) => Data::List(self.guarding(|this| this.data(it.data()))),
            ast::Data::Map(it) => Data::Map(self.guarding(|this| this.data(it.data()))),
            ast::Data::Option(it) => Data::Option(self.data(it.data())),
            ast::Data::Unique(it) => Data::Unique {
                data: self.data(it.data()),
                among: it
                    .among()
                    .iter()
                    .flat_map(ast::Arguments::values)
                    .map(|it| self.expr(Some(it)))
                    .collect(),
            },
            ast::Data::Checked(it) => self.scoped(|this| {
                let data = this.data(it.data());
                let value = this.binder(it.name(), BinderKind::DataValue(data));
                this.reveal(value, &[Facet::Value]);
                Data::Checked { value, data, check: this.check(it.condition(), it.otherwise()) }
            }),
            ast::Data::Paren(_) => return None,
        })
    }

    fn data_field(&mut self, node: &ast::DataField) -> DataField {
        let data = self.guarding(|this| this.data(node.data()));
        let binder = self.binder(node.name(), BinderKind::DataField(data));
        self.reveal(binder, &[Facet::Value]);
        let quoted = ast::token(node.syntax(), SyntaxKind::String);
        self.places.extend(quoted.as_ref().map(|it| (Part::Key(binder), it.text_range())));
        let key = quoted.map_or_else(|| self.body.binders[binder].name.clone(), |it| string(&it));
        DataField { binder, key, data }
    }

    pub(super) fn formatted(&mut self, node: &ast::FormatSpec) -> Option<Formatted> {
        let format = Format::named(&text(node))?;
        let data = self.data(node.data());
        let setting = |it: ast::Setting| Setting { name: text(&it), value: value(&it) };
        Some(Formatted { format, data, settings: settings(node).map(setting).collect() })
    }

    pub(super) fn place_settings(&mut self, spec: SpecId, node: &ast::FormatSpec) {
        for (index, setting) in (0..).zip(settings(node)) {
            let name = setting.syntax().first_token();
            self.places.extend(name.map(|it| (Part::Setting(spec, index), it.text_range())));
            let value = setting
                .syntax()
                .last_child_or_token()
                .filter(|_| value(&setting) != SettingValue::Missing);
            self.places.extend(value.map(|it| (Part::SettingValue(spec, index), it.text_range())));
        }
    }
}

fn settings(node: &ast::FormatSpec) -> impl Iterator<Item = ast::Setting> + use<> {
    node.settings().into_iter().flat_map(|it| it.settings())
}

fn value(node: &ast::Setting) -> SettingValue {
    if let Some(list) = node.list() {
        return SettingValue::Strings(strings(list.syntax()));
    }
    match ast::tokens(node.syntax()).last() {
        Some(it) if it.kind() == SyntaxKind::String => SettingValue::String(string(&it)),
        Some(it) if it.kind() == SyntaxKind::Keyword => SettingValue::Bool(it.text() == "true"),
        _ => SettingValue::Missing,
    }
}

fn strings(node: &SyntaxNode) -> Vec<Name> {
    ast::tokens(node).filter(|it| it.kind() == SyntaxKind::String).map(|it| string(&it)).collect()
}

fn string(token: &SyntaxToken) -> Name {
    String::from_utf8_lossy(&literal::unquote(token.text())).into()
}
