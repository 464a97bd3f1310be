//! Lowers expressions and `let`s.

use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind, SyntaxNode, TextRange, literal, with_stack};

use super::{Lower, pattern, text};
use crate::hir::{
    Arm, BinderKind, Binding, Def, Expr, ExprId, Facet, Literal, Name, Namespace, Part, Pat, PatId,
};

impl Lower {
    /// Top-level bindings stay out of the local scope: other definitions reach them by name.
    pub(super) fn helpers(&mut self, node: &ast::LetDef) -> Def {
        let binding = |binding: ast::Binding| Binding {
            pattern: self.scoped(|this| this.bound_pattern(&binding)),
            value: self.bound_value(&binding),
        };
        let bindings = node.bindings().map(binding).collect();
        Def::Helpers { recursive: ast::has_keyword(node.syntax(), "rec"), bindings }
    }

    pub(super) fn expr_at(&mut self, expr: Expr, range: TextRange) -> ExprId {
        let id = self.body.exprs.alloc(expr);
        self.places.push((Part::Expr(id), range));
        id
    }

    pub(super) fn expr(&mut self, node: Option<ast::Expr>) -> ExprId {
        with_stack(|| match &node {
            None => self.body.exprs.alloc(Expr::Missing),
            Some(ast::Expr::Quote(quote)) => self.expr(quote.expr()),
            Some(ast::Expr::Paren(paren)) => self.expr(paren.expr()),
            Some(ast::Expr::Labelled(argument)) => self.expr(argument.expr()),
            Some(node) => {
                let expr = self.expr_kind(node).unwrap_or(Expr::Missing);
                let is_labelled = matches!(expr, Expr::Field(..) | Expr::Constructor(..));
                let id = self.expr_at(expr, node.range());
                if is_labelled {
                    let head = constructor_of(node).map(|head| head.syntax().clone());
                    let label = ast::child::<ast::NameRef>(head.as_ref().unwrap_or(node.syntax()));
                    self.place(Part::Label(id), label.as_ref());
                }
                id
            }
        })
    }

    fn exprs(&mut self, nodes: impl Iterator<Item = ast::Expr>) -> Vec<ExprId> {
        nodes.map(|node| self.expr(Some(node))).collect()
    }

    fn expr_kind(&mut self, node: &ast::Expr) -> Option<Expr> {
        Some(match node {
            ast::Expr::Opaque(it) => Expr::Opaque(self.mentions(it.syntax())),
            ast::Expr::Literal(it) => match literal_value(it.syntax()) {
                Some(literal) => Expr::Literal(literal),
                None => Expr::Opaque(Vec::new()),
            },
            ast::Expr::Name(it) => match it.qualifier() {
                Some(_) => Expr::Qualified(qualified_name(it.syntax())?),
                None => self.variable(text(&it.name()?), it.range()),
            },
            ast::Expr::Constructor(it) => Expr::Constructor(qualified_name(it.syntax())?, None),
            ast::Expr::Operator(it) => {
                let operator = ast::token(it.syntax(), SyntaxKind::Operator)?;
                self.variable(operator.text().into(), operator.text_range())
            }
            ast::Expr::Annotated(it) => {
                let inner = self.expr(it.expr());
                Expr::Annotated(inner, pattern::annotation(it.annotation()))
            }
            ast::Expr::Tuple(it) => Expr::Tuple(self.exprs(it.parts())),
            ast::Expr::List(it) => Expr::List(self.exprs(it.elements())),
            ast::Expr::Field(it) => {
                let field = it.field().as_ref().map(text).unwrap_or_default();
                Expr::Field(self.expr(it.record()), field)
            }
            ast::Expr::Index(it) => {
                let get = self.body.exprs.alloc(Expr::Qualified("String.get".into()));
                Expr::Call(get, vec![self.expr(it.string()), self.expr(it.index())])
            }
            ast::Expr::Call(it) => match constructor_of(node) {
                Some(head) => {
                    let argument = self.expr(it.parts().nth(1));
                    Expr::Constructor(qualified_name(head.syntax())?, Some(argument))
                }
                None => {
                    // A labelled parameter is always its function's first.
                    let mut arguments: Vec<ast::Expr> = it.parts().skip(1).collect();
                    arguments.sort_by_key(|argument| !matches!(argument, ast::Expr::Labelled(_)));
                    Expr::Call(self.expr(it.parts().next()), self.exprs(arguments.into_iter()))
                }
            },
            ast::Expr::Prefix(it) => self.negation(it)?,
            ast::Expr::Binary(it) => self.binary(it)?,
            ast::Expr::Fun(it) => self.scoped(|this| {
                let parameters = it.parameters().map(|node| this.pattern(Some(node))).collect();
                Expr::Fun(parameters, this.expr(it.body()))
            }),
            ast::Expr::Function(it) => Expr::Function(self.arms(it.arms())),
            ast::Expr::Let(it) => self.scoped(|this| this.local_let(it)),
            ast::Expr::If(it) => Expr::If {
                condition: self.expr(it.condition()),
                then: self.expr(it.then()),
                otherwise: self.expr(it.otherwise()),
            },
            ast::Expr::Match(it) => Expr::Match(self.expr(it.subject()), self.arms(it.arms())),
            ast::Expr::Quote(_) | ast::Expr::Paren(_) | ast::Expr::Labelled(_) => return None,
        })
    }

    fn variable(&mut self, name: Name, range: TextRange) -> Expr {
        match self.scope.get(&name).and_then(|meanings| meanings.last()) {
            Some(&(binder, facet)) => Expr::Local(binder, facet),
            None => Expr::Global(self.reference_at(Namespace::Helper, name, range)),
        }
    }

    /// Every word of opaque code that may be a variable: all but those after a dot.
    fn mentions(&mut self, node: &SyntaxNode) -> Vec<ExprId> {
        let tokens = node.descendants_with_tokens().filter_map(|element| element.into_token());
        let mut after_dot = false;
        let mut mentions = Vec::new();
        for token in tokens.filter(|token| !token.kind().is_trivia()) {
            if token.kind() == SyntaxKind::Ident && !after_dot {
                let variable = self.variable(token.text().into(), token.text_range());
                mentions.push(self.expr_at(variable, token.text_range()));
            }
            after_dot = token.kind() == SyntaxKind::Dot;
        }
        mentions
    }

    fn operator(&mut self, name: Name, range: TextRange) -> ExprId {
        let operator = self.variable(name, range);
        self.expr_at(operator, range)
    }

    fn negation(&mut self, node: &ast::PrefixExpr) -> Option<Expr> {
        let sign = ast::tokens(node.syntax()).next()?;
        // As in OCaml, `-` before a float literal needs no dot.
        if let Some(ast::Expr::Literal(operand)) = node.operand()
            && let Some(Literal::Float(bits)) = literal_value(operand.syntax())
        {
            return Some(Expr::Literal(Literal::Float((-f64::from_bits(bits)).to_bits())));
        }
        let negate = self.operator(format!("~{}", sign.text()).into(), sign.text_range());
        Some(Expr::Call(negate, vec![self.expr(node.operand())]))
    }

    fn binary(&mut self, node: &ast::BinaryExpr) -> Option<Expr> {
        let token = ast::token(node.syntax(), SyntaxKind::Operator)?;
        let (left, right) = (self.expr(node.left()), self.expr(node.right()));
        Some(match token.text() {
            "&&" => Expr::And(left, right),
            "||" => Expr::Or(left, right),
            name => Expr::Call(self.operator(name.into(), token.text_range()), vec![left, right]),
        })
    }

    fn arms(&mut self, nodes: impl Iterator<Item = ast::Arm>) -> Vec<Arm> {
        let arm = |node: ast::Arm| {
            self.scoped(|this| Arm {
                pattern: this.pattern(node.pattern()),
                guard: node.guard().map(|guard| this.expr(guard.condition())),
                value: this.expr(node.value()),
            })
        };
        nodes.map(arm).collect()
    }

    fn local_let(&mut self, node: &ast::LetExpr) -> Expr {
        let recursive = ast::has_keyword(node.syntax(), "rec");
        let values = |this: &mut Self| -> Vec<ExprId> {
            node.bindings().map(|binding| this.bound_value(&binding)).collect()
        };
        let early = (!recursive).then(|| values(self));
        let patterns: Vec<PatId> = node.bindings().map(|it| self.bound_pattern(&it)).collect();
        let pairs = patterns.into_iter().zip(early.unwrap_or_else(|| values(self)));
        let bindings = pairs.map(|(pattern, value)| Binding { pattern, value }).collect();
        Expr::Let { recursive, bindings, body: self.expr(node.body()) }
    }

    fn bound_pattern(&mut self, node: &ast::Binding) -> PatId {
        let Some(name) = node.name() else { return self.pattern(node.patterns().next()) };
        let binder = self.binder(Some(name.clone()), BinderKind::Variable);
        self.reveal(binder, &[Facet::Value]);
        let id = self.body.pats.alloc(Pat::Bind(binder));
        self.place(Part::Pat(id), Some(&name));
        id
    }

    fn bound_value(&mut self, node: &ast::Binding) -> ExprId {
        self.scoped(|this| {
            let parameters = node.patterns().filter(|_| node.name().is_some());
            let parameters: Vec<PatId> = parameters.map(|it| this.pattern(Some(it))).collect();
            let mut value = this.expr(node.value());
            if let Some(annotation) = node.annotation() {
                let range = annotation.range();
                let annotated = Expr::Annotated(value, pattern::annotation(Some(annotation)));
                value = this.expr_at(annotated, range);
            }
            match parameters.is_empty() {
                true => value,
                false => this.expr_at(Expr::Fun(parameters, value), node.range()),
            }
        })
    }
}

/// The `C` of `C x`.
fn constructor_of(node: &ast::Expr) -> Option<ast::ConstructorExpr> {
    let ast::Expr::Call(call) = node else { return None };
    match call.parts().next()? {
        ast::Expr::Constructor(head) if call.parts().count() == 2 => Some(head),
        _ => None,
    }
}

/// The name directly under `node`, after its qualifier.
pub(super) fn qualified_name(node: &SyntaxNode) -> Option<Name> {
    let name = text(&ast::child::<ast::NameRef>(node)?);
    let Some(qualifier) = ast::child::<ast::Qualifier>(node) else { return Some(name) };
    let path: String =
        ast::tokens(qualifier.syntax()).map(|token| token.text().to_owned()).collect();
    Some((path + &name).into())
}

pub(super) fn literal_value(node: &SyntaxNode) -> Option<Literal> {
    let token = ast::tokens(node).last()?;
    let sign = if ast::token(node, SyntaxKind::Operator).is_some() { "-" } else { "" };
    let signed = || format!("{sign}{}", token.text());
    Some(match token.kind() {
        SyntaxKind::Int => Literal::Int(literal::int(&signed())?),
        SyntaxKind::Float => Literal::Float(literal::float(&signed())?.to_bits()),
        SyntaxKind::String => Literal::String(literal::unquote(token.text()).into()),
        SyntaxKind::Char => Literal::Char(*literal::unquote(token.text()).first()?),
        SyntaxKind::Keyword => Literal::Bool(token.text() == "true"),
        _ => Literal::Unit,
    })
}
