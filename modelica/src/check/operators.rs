//! Types the signs and the binary operators.

use super::{Checker, invalid};
use crate::diagnostic::Report;
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Expr, ExprKind, Operator, Type};

/// The types that the two operands are converted to, and that of the result.
type Signature = (Type, Type, Type);

impl Checker<'_> {
    pub(super) fn negate(&mut self, operand: &ast::Expr, span: Span) -> Expr {
        let operand = self.expr(operand);
        let ty = operand.ty.clone();
        let kind = match operand.kind {
            ExprKind::Integer(value) if value != i64::MIN => ExprKind::Integer(-value),
            ExprKind::Real(value) => ExprKind::Real(-value),
            _ if ty.scalar().is_number() || ty == Type::Any => ExprKind::Negate(operand.into()),
            _ => return self.convert(operand, &Type::Real),
        };
        Expr::new(kind, ty, span)
    }

    pub(super) fn binary(&mut self, operator: Operator, left: &ast::Expr, right: &ast::Expr, span: Span) -> Expr {
        let (left, right) = (self.value(left), self.value(right));
        if left.ty == Type::Invalid || right.ty == Type::Invalid {
            return invalid(span);
        }
        let signature = match operator {
            Operator::And | Operator::Or => Some((Type::Boolean, Type::Boolean, Type::Boolean)),
            _ if operator.compares() => self.comparison(operator, &left.ty, &right.ty),
            _ => arithmetic(operator, &left.ty, &right.ty),
        };
        let Some((left_type, right_type, ty)) = signature else {
            let (a, b) = (self.type_name(&left.ty), self.type_name(&right.ty));
            let report = Report::error(span, format!("`{}` cannot be applied to {a} and {b}", operator.symbol()));
            let has = |ty| left.ty == ty || right.ty == ty;
            return self.fail(match operator {
                Operator::Add if has(Type::String) => report.help("`String(x)` gives a value's text"),
                _ if left.is_all_sizes() || right.is_all_sizes() => report.help("`size(a, 1)` is an array's length"),
                _ if has(Type::Port) => {
                    report.help("`peek(port)` reads a port, and `count(port)` tells how many values it has")
                }
                _ => report,
            });
        };
        let (left, right) = (self.convert(left, &left_type), self.convert(right, &right_type));
        Expr::new(ExprKind::Binary(operator, left.into(), right.into()), ty, span)
    }

    fn comparison(&self, operator: Operator, left: &Type, right: &Type) -> Option<Signature> {
        let common = self.program.common(left, right).filter(|ty| *ty.scalar() != Type::Port)?;
        let ordered =
            |ty: &Type| ty.is_number() || matches!(ty, Type::String | Type::Boolean | Type::Enumeration(_) | Type::Any);
        let allowed = matches!(operator, Operator::Equal | Operator::NotEqual) || (ordered(left) && ordered(right));
        allowed.then(|| (common.clone(), common, Type::Boolean))
    }
}

fn arithmetic(operator: Operator, left: &Type, right: &Type) -> Option<Signature> {
    let both = |test: fn(&Type) -> bool| [left, right].into_iter().all(|ty| *ty == Type::Any || test(ty));
    let either = |wanted: Type| *left.scalar() == wanted || *right.scalar() == wanted;
    if operator == Operator::Add && either(Type::String) && both(|ty| *ty == Type::String) {
        return Some((Type::String, Type::String, Type::String));
    }
    if !both(|ty| ty.scalar().is_number()) {
        return None;
    }
    let scalar = match operator {
        Operator::Divide | Operator::Power => Type::Real,
        _ if either(Type::Real) => Type::Real,
        _ if either(Type::Any) => Type::Any,
        _ => Type::Integer,
    };
    let rank = match (operator, left.rank(), right.rank()) {
        (_, 0, 0) => 0,
        (Operator::Add | Operator::Subtract, a, b) if a == b => a,
        (Operator::Multiply | Operator::Divide, rank, 0) | (Operator::Multiply, 0, rank) => rank,
        (Operator::Multiply, a @ 1..=2, b @ 1..=2) => a + b - 2,
        _ => return None,
    };
    Some((scalar.clone().array(left.rank()), scalar.clone().array(right.rank()), scalar.array(rank)))
}
