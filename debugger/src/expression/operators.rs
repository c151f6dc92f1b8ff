//! What operators and functions do with values.

use std::{cmp::Ordering, collections::HashMap};

use devs_kernel::{Time, Value};

/// Why an expression has no value.
#[derive(Debug)]
pub enum Unknown {
    /// It names something that is not there just now, such as the head of an empty queue. A comparison with it is false.
    Absent(String),
    /// It is a mistake.
    Wrong(String),
}

pub type Outcome<T = Value> = Result<T, Unknown>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Operator {
    pub fn written(word: &str) -> Option<Self> {
        Some(match word {
            "or" | "||" => Self::Or,
            "and" | "&&" => Self::And,
            "==" => Self::Equal,
            "!=" | "<>" => Self::Unequal,
            "<" => Self::Less,
            "<=" => Self::AtMost,
            ">" => Self::Greater,
            ">=" => Self::AtLeast,
            "+" => Self::Add,
            "-" => Self::Subtract,
            "*" => Self::Multiply,
            "/" => Self::Divide,
            "%" => Self::Remainder,
            "^" => Self::Power,
            _ => return None,
        })
    }

    pub fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast => 4,
            Self::Add | Self::Subtract => 5,
            Self::Multiply | Self::Divide | Self::Remainder => 6,
            Self::Power => 8,
        }
    }

    pub fn compares(self) -> bool {
        self.precedence() == Self::Equal.precedence()
    }

    /// For all but `and` and `or`, which do not always need their second operand.
    pub fn apply(self, a: &Value, b: &Value) -> Outcome {
        let ordered = |wanted: fn(Ordering) -> bool| Ok(Value::Bool(order(a, b)?.is_some_and(wanted)));
        match self {
            Self::Equal => equal(a, b).map(Value::Bool),
            Self::Unequal => equal(a, b).map(|equal| Value::Bool(!equal)),
            Self::Less => ordered(Ordering::is_lt),
            Self::AtMost => ordered(Ordering::is_le),
            Self::Greater => ordered(Ordering::is_gt),
            Self::AtLeast => ordered(Ordering::is_ge),
            _ => self.calculate(a, b),
        }
    }

    fn calculate(self, a: &Value, b: &Value) -> Outcome {
        if let (Self::Add, Value::Text(a), Value::Text(b)) = (self, a, b) {
            return Ok(Value::Text(format!("{a}{b}")));
        }
        let (x, y) = (number(a)?, number(b)?);
        let whole = match (self, a, b) {
            (Self::Add, Value::Integer(a), Value::Integer(b)) => a.checked_add(*b),
            (Self::Subtract, Value::Integer(a), Value::Integer(b)) => a.checked_sub(*b),
            (Self::Multiply, Value::Integer(a), Value::Integer(b)) => a.checked_mul(*b),
            (Self::Remainder, Value::Integer(a), Value::Integer(b)) => a.checked_rem_euclid(*b),
            _ => None,
        };
        Ok(match (self, times(a, b)) {
            _ if let Some(whole) = whole => Value::Integer(whole),
            (Self::Add, Some((a, b))) => Value::Time(a + b),
            (Self::Subtract, Some((a, b))) => Value::Time(a - b),
            (Self::Add, _) => Value::Real(x + y),
            (Self::Subtract, _) => Value::Real(x - y),
            (Self::Multiply, _) => Value::Real(x * y),
            (Self::Divide, _) => Value::Real(x / y),
            (Self::Remainder, _) => Value::Real(x.rem_euclid(y)),
            _ => Value::Real(x.powf(y)),
        })
    }
}

fn number(value: &Value) -> Outcome<f64> {
    value.as_f64().ok_or_else(|| unfit(value, "a number"))
}

pub fn unfit(value: &Value, wanted: &str) -> Unknown {
    let message = format!("{value:.4} is {}, where {wanted} is needed", value.sort());
    if matches!(value, Value::Null) { Unknown::Absent(message) } else { Unknown::Wrong(message) }
}

/// A number as an exact time. One that is undefined, such as `inf - inf`, is none, so that it compares as NaN does.
pub fn as_time(value: &Value) -> Option<Time> {
    const TICKS_PER_UNIT: i128 = 1_000_000_000_000;
    match *value {
        Value::Time(time) => Some(time).filter(|time| time.is_finite() || !time.to_f64().is_nan()),
        Value::Integer(units) if let Ok(units) = i64::try_from(units) => {
            Some(Time::from_ticks(i128::from(units) * TICKS_PER_UNIT))
        }
        _ => value.as_f64().filter(|real| !real.is_nan()).map(Time::from),
    }
}

/// Both as times, if either is one.
fn times(a: &Value, b: &Value) -> Option<(Time, Time)> {
    if matches!(a, Value::Time(_)) || matches!(b, Value::Time(_)) { as_time(a).zip(as_time(b)) } else { None }
}

fn order(a: &Value, b: &Value) -> Outcome<Option<Ordering>> {
    Ok(match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
        (Value::Text(a), Value::Text(b)) => Some(a.cmp(b)),
        _ if let Some((a, b)) = times(a, b) => Some(a.cmp(&b)),
        _ => number(a)?.partial_cmp(&number(b)?),
    })
}

fn equal(a: &Value, b: &Value) -> Outcome<bool> {
    use Value::*;
    let same = |a, b| equal(a, b).unwrap_or(false);
    Ok(match (a, b) {
        (Null, _) | (_, Null) | (Bool(_), Bool(_)) | (Text(_), Text(_)) | (Name(_), Name(_)) | (Real(_), Real(_)) => {
            a == b
        }
        (Name(name), Text(text)) | (Text(text), Name(name)) => name == text,
        // A Rust variant that holds data is a record whose one field has the variant's name.
        (Name(name), Record(record)) | (Record(record), Name(name)) => {
            matches!(&record.fields[..], [(variant, _)] if variant == name)
        }
        (List(a), List(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)),
        (Record(a), Record(b)) => {
            let theirs: HashMap<&str, &Value> = b.fields.iter().map(|(name, value)| (&**name, value)).collect();
            let in_b = |name: &str, value| theirs.get(name).is_some_and(|&theirs| same(value, theirs));
            a.fields.len() == b.fields.len() && a.fields.iter().all(|(name, value)| in_b(name, value))
        }
        _ if a.as_f64().is_some() && b.as_f64().is_some() => order(a, b)? == Some(Ordering::Equal),
        _ => return Err(Unknown::Wrong(format!("{a:.4} is {}, which never equals {}", a.sort(), b.sort()))),
    })
}

pub type Function = fn(&[Value]) -> Outcome;

pub const FUNCTIONS: &[(&str, Function)] = &[
    ("size", size),
    ("len", size),
    ("sum", |arguments| spread(arguments).iter().try_fold(Value::Integer(0), |sum, x| Operator::Add.apply(&sum, x))),
    ("min", |arguments| extreme(arguments, Ordering::Less)),
    ("max", |arguments| extreme(arguments, Ordering::Greater)),
    ("abs", |arguments| match only(arguments)? {
        value if number(value)? < 0.0 => Operator::Subtract.apply(&Value::Integer(0), value),
        value => Ok(value.clone()),
    }),
    ("floor", |arguments| Ok(Value::Real(number(only(arguments)?)?.floor()))),
    ("ceil", |arguments| Ok(Value::Real(number(only(arguments)?)?.ceil()))),
    ("sqrt", |arguments| Ok(Value::Real(number(only(arguments)?)?.sqrt()))),
    ("mod", |arguments| match arguments {
        [a, b] => Operator::Remainder.apply(a, b),
        _ => Err(Unknown::Wrong("`mod` takes two numbers".into())),
    }),
];

fn only(arguments: &[Value]) -> Outcome<&Value> {
    match arguments {
        [value] => Ok(value),
        _ => Err(Unknown::Wrong(format!("the function takes one argument, not {}", arguments.len()))),
    }
}

/// A single list stands for its elements.
fn spread(arguments: &[Value]) -> &[Value] {
    if let [Value::List(items)] = arguments { items } else { arguments }
}

pub fn size(arguments: &[Value]) -> Outcome {
    let size = match arguments {
        [Value::List(rows), Value::Integer(2)] if !rows.is_empty() => return size(&rows[..1]),
        [Value::List(items)] | [Value::List(items), Value::Integer(1)] => items.len(),
        [Value::Record(record)] => record.fields.len(),
        [Value::Text(text)] => text.chars().count(),
        _ => return Err(unfit(only(arguments)?, "a list")),
    };
    Ok(Value::Integer(size as i128))
}

fn extreme(arguments: &[Value], wanted: Ordering) -> Outcome {
    let (first, rest) = spread(arguments).split_first().ok_or_else(|| Unknown::Absent("the list is empty".into()))?;
    rest.iter().try_fold(first, |best, item| Ok(if order(item, best)? == Some(wanted) { item } else { best })).cloned()
}
