//! An expression as it was written, before its names mean anything.

use std::fmt;

use devs_kernel::{Field, Time, Value, printable};

use super::{
    operators::Operator,
    tokens::{Token, tokens},
};
use crate::{Error, error::Result};

/// Compiling and evaluating recurse, so these two bound the stack that they need.
const MOST_NESTING: usize = 50;
const MOST_OPERATORS: usize = 250;

const NOT_PRECEDENCE: u8 = 3;
const NEGATE_PRECEDENCE: u8 = 7;

#[derive(Debug)]
pub enum Syntax {
    Literal(Value),
    /// A number with a point, which is exact when it meets a time.
    Decimal(f64, Time),
    Path(Vec<Segment>),
    List(Vec<Syntax>),
    /// `{a = 1}`, or with a class, `Job(a = 1)`.
    Record(String, Vec<(String, Syntax)>),
    Call(String, Vec<Syntax>),
    Not(Box<Syntax>),
    Negate(Box<Syntax>),
    Binary(Operator, Box<[Syntax; 2]>),
}

impl Syntax {
    /// The `a` of a call that is `size(a)` or `size(a, 1)`.
    pub fn sized<'a>(function: &str, arguments: &'a [Self]) -> Option<&'a Self> {
        match (function, arguments) {
            ("size" | "len", [list] | [list, Self::Literal(Value::Integer(1))]) => Some(list),
            _ => None,
        }
    }
}

/// A name and what follows it in brackets, such as `cell[1,3]`.
#[derive(Debug, Clone)]
pub struct Segment {
    pub name: String,
    pub brackets: Vec<Vec<String>>,
}

impl fmt::Display for Segment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)?;
        self.brackets.iter().try_for_each(|keys| write!(f, "[{}]", keys.join(",")))
    }
}

impl Segment {
    /// What the brackets pick from a value.
    pub fn indices(&self) -> impl Iterator<Item = Field> {
        self.brackets.iter().flatten().map(|key| field(key))
    }

    /// The whole of `segments` as a path into a value.
    pub fn fields(segments: &[Self]) -> Vec<Field> {
        segments.iter().flat_map(|segment| [field(&segment.name)].into_iter().chain(segment.indices())).collect()
    }
}

fn field(key: &str) -> Field {
    key.parse().map_or_else(|_| key.into(), Field::Index)
}

pub fn parse(text: &str) -> Result<Syntax> {
    let mut parser = Parser { tokens: tokens(text)?, at: 0, nesting: 0, operators: 0 };
    let syntax = parser.expression(0)?;
    match (parser.peek(0), parser.peek(1)) {
        (None, _) => Ok(syntax),
        (Some(Token::Symbol("=")), _) => Err(Error::input("`=` does not compare; write `==`")),
        (Some(Token::Symbol(",")), Some(Token::Number(_))) => {
            Err(Error::input("a number has a decimal comma; use a point, as in 1.5"))
        }
        _ => Err(parser.expected("an operator such as `and`, `>` or `+`")),
    }
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, &'a str)>,
    at: usize,
    nesting: usize,
    operators: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Option<&Token<'a>> {
        self.tokens.get(self.at + ahead).map(|(token, _)| token)
    }

    /// The next token, if it is a symbol or a name.
    fn word(&self) -> &'a str {
        match self.peek(0) {
            Some(Token::Symbol(word)) => word,
            Some(Token::Name(word)) => word,
            _ => "",
        }
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.word() == word;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        Error::input(match self.tokens.get(self.at) {
            Some((_, rest)) => format!("expected {what} at `{:.30}`", printable(rest)),
            None => format!("the expression ends where {what} should follow"),
        })
    }

    /// Reads on for as long as the operators bind more tightly than `above`.
    fn expression(&mut self, above: u8) -> Result<Syntax> {
        self.nesting += 1;
        if self.nesting > MOST_NESTING {
            return Err(Error::input(format!("an expression may nest {MOST_NESTING} deep at most")));
        }
        let mut left = self.operand()?;
        while let Some(operator) = Operator::written(self.word()).filter(|operator| operator.precedence() > above) {
            self.at += 1;
            self.operators += 1;
            if self.operators > MOST_OPERATORS {
                return Err(Error::input(format!(
                    "an expression may have {MOST_OPERATORS} operators at most; `sum(stage[*].left)` needs none"
                )));
            }
            let right = self.expression(operator.precedence() - u8::from(operator == Operator::Power))?;
            left = Syntax::Binary(operator, Box::new([left, right]));
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Syntax> {
        let token = self.peek(0).cloned().ok_or_else(|| self.expected("a value"))?;
        self.at += 1;
        let continues = matches!(self.word(), "." | "[");
        Ok(match token {
            Token::Number(digits) => number(digits)?,
            Token::Text(text) => Syntax::Literal(Value::Text(text)),
            Token::Symbol("!") | Token::Name("not") => Syntax::Not(Box::new(self.expression(NOT_PRECEDENCE)?)),
            Token::Symbol("-") => match self.expression(NEGATE_PRECEDENCE)? {
                Syntax::Decimal(real, time) => Syntax::Decimal(-real, -time),
                other => Syntax::Negate(Box::new(other)),
            },
            Token::Symbol("+") => self.expression(NEGATE_PRECEDENCE)?,
            Token::Symbol("(") if self.eat(")") => Syntax::Literal(Value::Null),
            Token::Symbol("(") => {
                let inner = self.expression(0)?;
                self.expect(")")?;
                inner
            }
            Token::Symbol("[") => Syntax::List(self.items("]", |parser| parser.expression(0))?),
            Token::Symbol("{") if self.at_field() => Syntax::Record(String::new(), self.items("}", Self::field)?),
            Token::Symbol("{") => Syntax::List(self.items("}", |parser| parser.expression(0))?),
            Token::Name("true" | "True") => Syntax::Literal(Value::Bool(true)),
            Token::Name("false" | "False") => Syntax::Literal(Value::Bool(false)),
            Token::Name("null") => Syntax::Literal(Value::Null),
            Token::Name("inf" | "INFINITY") if !continues => Syntax::Decimal(f64::INFINITY, Time::INFINITY),
            Token::Name("nan") if !continues => Syntax::Literal(Value::Real(f64::NAN)),
            Token::Name(name) => self.named(name)?,
            Token::Symbol(_) => {
                self.at -= 1;
                return Err(self.expected("a value"));
            }
        })
    }

    fn named(&mut self, first: &str) -> Result<Syntax> {
        let mut path = vec![self.segment(first)?];
        while self.eat(".") || self.eat("::") {
            let Some(&Token::Name(name)) = self.peek(0) else { return Err(self.expected("a name")) };
            self.at += 1;
            path.push(self.segment(name)?);
        }
        let close = match self.word() {
            "(" => ")",
            "{" => "}",
            _ => return Ok(Syntax::Path(path)),
        };
        self.at += 1;
        let name = path[path.len() - 1].to_string();
        Ok(if self.at_field() {
            Syntax::Record(name, self.items(close, Self::field)?)
        } else {
            Syntax::Call(name, self.items(close, |parser| parser.expression(0))?)
        })
    }

    fn segment(&mut self, name: &str) -> Result<Segment> {
        let mut brackets = Vec::new();
        while self.eat("[") {
            brackets.push(self.items("]", Self::index)?);
        }
        Ok(Segment { name: name.into(), brackets })
    }

    fn index(&mut self) -> Result<String> {
        let key = self.key()?;
        if matches!(self.word(), "(" | "." | "[" | ":") || Operator::written(self.word()).is_some() {
            return Err(Error::input("an index cannot be calculated; write a number, a map's key or `end`"));
        }
        Ok(key)
    }

    fn key(&mut self) -> Result<String> {
        let sign = if self.eat("-") { "-" } else { "" };
        let key = match self.peek(0) {
            Some(Token::Number(key) | Token::Name(key)) => format!("{sign}{key}"),
            Some(Token::Text(key)) => key.clone(),
            Some(Token::Symbol("*")) => "*".into(),
            _ => return Err(self.expected("an index")),
        };
        self.at += 1;
        Ok(key)
    }

    fn at_field(&self) -> bool {
        matches!(self.peek(1), Some(Token::Symbol("=" | ":")))
    }

    fn field(&mut self) -> Result<(String, Syntax)> {
        if !self.at_field() {
            return Err(self.expected("`NAME = VALUE`"));
        }
        let name = self.key()?;
        self.at += 1;
        Ok((name, self.expression(0)?))
    }

    fn items<T>(&mut self, close: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") {
                self.expect(close)?;
                break;
            }
        }
        Ok(items)
    }
}

fn number(written: &str) -> Result<Syntax> {
    let digits = written.replace('_', "");
    match (digits.parse(), digits.parse(), digits.parse()) {
        (Ok(integer), _, _) => Ok(Syntax::Literal(Value::Integer(integer))),
        (_, Ok(real), time) => Ok(Syntax::Decimal(real, time.unwrap_or(Time::from(real)))),
        _ => Err(Error::input(format!("`{written:.60}` is not a number; write it with no unit, as in 38 or 1.5"))),
    }
}
