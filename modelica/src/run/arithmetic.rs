//! The meaning of each operation on numbers, and of operations whose types are known only when they run.

use std::cmp::Ordering;

use super::{Error, Machine, Outcome, Val};
use crate::source::Span;
use crate::typed::{Builtin, Operator};

#[cold]
#[inline(never)]
pub fn overflow(span: &Span) -> Error {
    Error::new(*span, "Integer overflow").help("an Integer has 64 bits; use a Real for larger numbers")
}

#[cold]
#[inline(never)]
fn division_by_zero(span: &Span) -> Error {
    Error::new(*span, "division by zero")
}

/// `+`, `-` or `*`.
#[inline(always)]
pub fn integers(operator: Operator, a: i64, b: i64, span: &Span) -> Outcome<i64> {
    let result = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        _ => a.checked_mul(b),
    };
    result.ok_or_else(|| overflow(span))
}

#[inline(always)]
pub fn reals(operator: Operator, a: f64, b: f64, span: &Span) -> Outcome<f64> {
    Ok(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide if b == 0.0 => return Err(division_by_zero(span)),
        Operator::Divide => a / b,
        _ if a == 0.0 && b < 0.0 => return Err(division_by_zero(span)),
        _ if a < 0.0 && b.is_finite() && b.fract() != 0.0 => {
            return Err(Error::worded(span, move || format!("a negative number ({a}) has no power {b}")));
        }
        _ => libm::pow(a, b),
    })
}

/// `min`, `max`, `div`, `mod` or `rem`.
#[inline(always)]
pub fn integer_function(builtin: Builtin, a: i64, b: i64, span: &Span) -> Outcome<i64> {
    Ok(match builtin {
        Builtin::Min => a.min(b),
        Builtin::Max => a.max(b),
        _ if b == 0 => return Err(division_by_zero(span)),
        Builtin::Div => a.checked_div(b).ok_or_else(|| overflow(span))?,
        _ => match a.wrapping_rem(b) {
            rest if builtin == Builtin::Mod && rest != 0 && (rest < 0) != (b < 0) => rest + b,
            rest => rest,
        },
    })
}

/// `min`, `max`, `div`, `mod` or `rem`.
#[inline(always)]
pub fn real_function(builtin: Builtin, a: f64, b: f64, span: &Span) -> Outcome<f64> {
    // `f64::min` may give either of two zeros, and a replay on another machine must give the same.
    Ok(match builtin {
        Builtin::Min if b < a || b.is_nan() => b,
        Builtin::Max if b > a || b.is_nan() => b,
        Builtin::Min | Builtin::Max => a,
        _ if b == 0.0 => return Err(division_by_zero(span)),
        Builtin::Div => (a / b).trunc(),
        Builtin::Mod => a - (a / b).floor() * b,
        _ => a - (a / b).trunc() * b,
    })
}

/// A function of one Real. The transcendental ones come from a pinned `libm`, so that they are the same everywhere.
#[inline(always)]
pub fn of_real(builtin: Builtin, x: f64, span: &Span) -> Outcome<f64> {
    Ok(match builtin {
        Builtin::Sqrt if x < 0.0 => {
            return Err(Error::worded(span, move || format!("`sqrt` of a negative number ({x})")));
        }
        Builtin::Log if x <= 0.0 => {
            return Err(Error::worded(span, move || format!("`log` of a number that is not above zero ({x})")));
        }
        Builtin::Sqrt => x.sqrt(),
        Builtin::Log => libm::log(x),
        Builtin::Exp => libm::exp(x),
        Builtin::Sin => libm::sin(x),
        Builtin::Cos => libm::cos(x),
        Builtin::Tan => libm::tan(x),
        Builtin::Floor => x.floor(),
        Builtin::Ceil => x.ceil(),
        _ => x.abs(),
    })
}

#[inline]
pub fn to_integer(x: f64, span: &Span) -> Outcome<i64> {
    const BOUND: f64 = -(i64::MIN as f64);
    if (-BOUND..BOUND).contains(&x) {
        return Ok(x.floor() as i64);
    }
    Err(Error::worded(span, move || format!("Integer overflow: {x:e} has no Integer")))
}

/// A comparison.
#[inline(always)]
pub fn holds<T: PartialOrd>(operator: Operator, a: T, b: T) -> bool {
    match operator {
        Operator::Equal => a == b,
        Operator::NotEqual => a != b,
        Operator::Less => a < b,
        Operator::LessOrEqual => a <= b,
        Operator::Greater => a > b,
        _ => a >= b,
    }
}

impl Machine<'_, '_> {
    #[cold]
    fn inapplicable(&self, name: &str, a: &Val, b: &Val, span: Span) -> Error {
        let [first, second] = [a, b].map(|value| self.code.program.type_name(&value.ty()));
        self.blame(
            if a.number().is_some() { b } else { a },
            span,
            format!("`{name}` cannot be applied to {first} and {second}"),
        )
    }

    #[inline]
    pub fn compare(&mut self, operator: Operator, a: &Val, b: &Val, span: Span) -> Outcome<bool> {
        Ok(match (a, b) {
            (Val::Literal(a), Val::Literal(b)) if a.enumeration == b.enumeration => {
                holds(operator, a.position, b.position)
            }
            (Val::Integer(a), Val::Integer(b)) => holds(operator, a, b),
            (Val::Boolean(a), Val::Boolean(b)) => holds(operator, a.get(), b.get()),
            (Val::String(a), Val::String(b)) => {
                self.budget.turn(a.len() / 64, &span)?;
                holds(operator, a.as_str().cmp(b), Ordering::Equal)
            }
            _ if matches!(operator, Operator::Equal | Operator::NotEqual) => {
                let mut work = 0;
                let equal = a.equals(b, &mut work);
                self.budget.turn(work / 4, &span)?;
                equal == (operator == Operator::Equal)
            }
            _ => match (a.number(), b.number()) {
                (Some(a), Some(b)) => holds(operator, a, b),
                _ => return Err(self.inapplicable(operator.symbol(), a, b, span)),
            },
        })
    }

    /// `+`, `-`, `*`, `/` or `^` on any values.
    pub fn operate(&mut self, operator: Operator, a: &Val, b: &Val, span: Span) -> Outcome<Val> {
        use Operator::{Add, Divide, Multiply, Subtract};
        self.budget.make(1, &span)?;
        let collect =
            |elements: &mut dyn Iterator<Item = Outcome<Val>>| Ok(Val::array(elements.collect::<Outcome<Vec<_>>>()?));
        match (operator, a, b) {
            (Add | Subtract | Multiply, Val::Integer(a), Val::Integer(b)) => {
                integers(operator, *a, *b, &span).map(Val::Integer)
            }
            (Add, Val::String(a), Val::String(b)) => self.string(a.len() + b.len(), span, || [a.as_str(), b].concat()),
            (Multiply, Val::Array(rows), Val::Array(_)) if rows.front().is_some_and(|row| row.elements().is_some()) => {
                collect(&mut rows.iter().map(|row| self.operate(Multiply, row, b, span)))
            }
            (Add | Subtract | Multiply, Val::Array(a), Val::Array(b)) if a.len() != b.len() => Err(Error::new(
                span,
                format!("`{}` needs arrays of one size, not {} and {}", operator.symbol(), a.len(), b.len()),
            )),
            (Add | Subtract, Val::Array(a), Val::Array(b)) => {
                collect(&mut a.iter().zip(&**b).map(|(a, b)| self.operate(operator, a, b, span)))
            }
            (Multiply, Val::Array(a), Val::Array(b)) => {
                let mut total = None;
                for (a, b) in a.iter().zip(&**b) {
                    let product = self.operate(Multiply, a, b, span)?;
                    total = Some(if let Some(total) = total {
                        self.operate(Add, &total, &product, span)?
                    } else {
                        product
                    });
                }
                total.ok_or_else(|| Error::new(span, "`*` cannot multiply two empty arrays"))
            }
            (Multiply | Divide, Val::Array(a), _) => collect(&mut a.iter().map(|a| self.operate(operator, a, b, span))),
            (Multiply, _, Val::Array(b)) => collect(&mut b.iter().map(|b| self.operate(operator, a, b, span))),
            _ => match (a.number(), b.number()) {
                (Some(a), Some(b)) => reals(operator, a, b, &span).map(Val::real),
                _ => Err(self.inapplicable(operator.symbol(), a, b, span)),
            },
        }
    }

    /// `min`, `max`, `div`, `mod` or `rem` on any values.
    pub fn function_of(&mut self, builtin: Builtin, a: Val, b: Val, span: Span) -> Outcome<Val> {
        match (&a, &b, a.number(), b.number()) {
            (Val::Integer(a), Val::Integer(b), ..) => integer_function(builtin, *a, *b, &span).map(Val::Integer),
            (_, _, Some(a), Some(b)) => real_function(builtin, a, b, &span).map(Val::real),
            _ if builtin == Builtin::Min => Ok(if self.compare(Operator::Less, &b, &a, span)? { b } else { a }),
            _ if builtin == Builtin::Max => Ok(if self.compare(Operator::Greater, &b, &a, span)? { b } else { a }),
            _ => Err(self.inapplicable(builtin.name(), &a, &b, span)),
        }
    }

    /// Takes a number, or all those of an array, into a running `sum`, `min` or `max`.
    pub fn reduce(&mut self, builtin: Builtin, total: &mut Option<Val>, value: &Val, span: Span) -> Outcome<()> {
        if let Some(elements) = value.elements() {
            self.budget.turn(elements.len(), &span)?;
            return elements.iter().try_for_each(|element| self.reduce(builtin, total, element, span));
        }
        let number = value.number().ok_or_else(|| self.mismatch(value, "a number", span))?;
        *total = Some(match (total.take(), value) {
            (None, _) => value.clone(),
            (Some(Val::Integer(sum)), Val::Integer(next)) if builtin == Builtin::Sum => {
                Val::Integer(integers(Operator::Add, sum, *next, &span)?)
            }
            (Some(sum), _) if builtin == Builtin::Sum => Val::real(sum.number().unwrap_or(0.0) + number),
            (Some(best), _) => self.function_of(builtin, best, value.clone(), span)?,
        });
        Ok(())
    }
}
