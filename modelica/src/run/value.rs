//! Values at run time. Arrays and records are shared until one holder changes them, which gives copying its meaning
//! without its cost.

use std::collections::VecDeque;
use std::marker::PhantomData;

use smallvec::SmallVec;
pub use triomphe::Arc as Shared;

use super::names::{Literal, Shape};
use super::{Carried, Outcome};
use crate::typed::Type;

// A tag of one word and a payload of one word make a pair that lives in two registers. Any other shape is copied as
// bytes, and a wide load of what was just stored in narrower pieces stalls.
#[repr(u64)]
#[derive(Clone, Debug, Default)]
pub enum Val {
    /// No event. It also fills a slot that has not been assigned.
    #[default]
    Null,
    Real(Word<f64>),
    /// A port is an Integer too: its place among its component's ports.
    Integer(i64),
    Boolean(Word<bool>),
    Literal(&'static Literal),
    String(Shared<String>),
    Record(Shared<Record>),
    Array(Shared<VecDeque<Val>>),
}

/// A Real or a Boolean, as the bits of a whole word.
#[derive(Clone, Copy, Debug)]
pub struct Word<T>(u64, PhantomData<T>);

impl<T: Carried<Returned = u64>> Word<T> {
    #[inline(always)]
    pub fn get(self) -> T {
        T::unpack(self.0)
    }
}

impl<T: Carried<Returned = u64>> From<T> for Word<T> {
    #[inline(always)]
    fn from(scalar: T) -> Word<T> {
        Word(scalar.pack(), PhantomData)
    }
}

#[derive(Clone, Debug)]
pub struct Record {
    pub shape: &'static Shape,
    pub fields: SmallVec<[Val; INLINE_FIELDS]>,
}

/// A record with up to this many fields takes one allocation.
const INLINE_FIELDS: usize = 4;

impl Record {
    /// A record that takes one allocation, from the code for each of its fields.
    #[inline(always)]
    pub fn small<const N: usize>(shape: &'static Shape, mut field: impl FnMut(usize) -> Outcome<Val>) -> Outcome<Val> {
        let mut fields = [const { Val::Null }; INLINE_FIELDS];
        for (at, slot) in fields[..N].iter_mut().enumerate() {
            field(at)?.store(slot);
        }
        Ok(Val::Record(Shared::new(Record { shape, fields: SmallVec::from_buf_and_len(fields, N) })))
    }
}

impl Val {
    pub fn real(real: f64) -> Val {
        Val::Real(real.into())
    }

    pub fn boolean(boolean: bool) -> Val {
        Val::Boolean(boolean.into())
    }

    pub fn string(text: impl Into<String>) -> Val {
        Val::String(Shared::new(text.into()))
    }

    pub fn array(elements: impl Into<VecDeque<Val>>) -> Val {
        Val::Array(Shared::new(elements.into()))
    }

    /// Drops it. Most values own nothing, and for those this is one comparison.
    #[inline(always)]
    pub fn discard(self) {
        if !matches!(self, Val::String(_) | Val::Record(_) | Val::Array(_)) {
            std::mem::forget(self);
        }
    }

    pub fn elements(&self) -> Option<&VecDeque<Val>> {
        if let Val::Array(elements) = self { Some(elements) } else { None }
    }

    /// This array, its first row, the first row of that, and so on.
    pub fn first_rows(&self) -> impl Iterator<Item = &VecDeque<Val>> {
        std::iter::successors(self.elements(), |row| row.front()?.elements())
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Val::Real(real) => Some(real.get()),
            Val::Integer(integer) => Some(integer as f64),
            _ => None,
        }
    }

    /// The type, as far as the value tells it.
    pub fn ty(&self) -> Type {
        match self {
            Val::Null => Type::Null,
            Val::Real(_) => Type::Real,
            Val::Integer(_) => Type::Integer,
            Val::Boolean(_) => Type::Boolean,
            Val::Literal(literal) => Type::Enumeration(literal.enumeration),
            Val::String(_) => Type::String,
            Val::Record(record) => Type::Record(record.shape.class),
            Val::Array(elements) => elements.front().map_or(Type::Nothing, Val::ty).array(1),
        }
    }

    /// The language's `==`, which adds to `work` about how many values it looks at. Values of different types are
    /// unequal, except for numbers.
    pub fn equals(&self, other: &Val, work: &mut usize) -> bool {
        *work += 1;
        match (self, other) {
            (Val::Null, Val::Null) => true,
            (Val::Integer(a), Val::Integer(b)) => a == b,
            (Val::Boolean(a), Val::Boolean(b)) => a.0 == b.0,
            (Val::Literal(a), Val::Literal(b)) => std::ptr::eq(*a, *b),
            (Val::String(a), Val::String(b)) => {
                *work += a.len() / size_of::<Val>();
                **a == **b
            }
            (Val::Record(a), Val::Record(b)) => {
                a.shape.class == b.shape.class && a.fields.iter().zip(&b.fields).all(|(a, b)| a.equals(b, work))
            }
            (Val::Array(a), Val::Array(b)) => a.len() == b.len() && a.iter().zip(&**b).all(|(a, b)| a.equals(b, work)),
            _ => self.number().is_some_and(|a| Some(a) == other.number()),
        }
    }

    /// Whether one is a copy of the other. Equal values that were made apart may not be.
    pub fn is_copy_of(&self, other: &Val) -> bool {
        match (self, other) {
            (Val::Real(a), Val::Real(b)) => a.0 == b.0,
            (Val::Record(a), Val::Record(b)) => Shared::ptr_eq(a, b),
            (Val::Array(a), Val::Array(b)) => Shared::ptr_eq(a, b),
            (Val::Real(_), _) | (_, Val::Real(_)) => false,
            _ => self == other,
        }
    }

    /// How many values this is made of, or `None` if they nest deeper than `depth`. Counting stops past `most`.
    pub fn weight(&self, depth: usize, most: u64) -> Option<u64> {
        let sum = |parts: &mut dyn Iterator<Item = &Val>| {
            let (depth, mut total) = (depth.checked_sub(1)?, 1);
            for part in parts {
                let Some(left) = most.checked_sub(total) else { break };
                total += part.weight(depth, left)?;
            }
            Some(total)
        };
        match self {
            Val::String(text) => Some(1 + (text.len() / size_of::<Val>()) as u64),
            Val::Record(record) => sum(&mut record.fields.iter()),
            Val::Array(elements) => sum(&mut elements.iter()),
            _ => Some(1),
        }
    }
}

impl PartialEq for Val {
    fn eq(&self, other: &Val) -> bool {
        self.equals(other, &mut 0)
    }
}

/// The array or record, which is copied first if another value shares it.
#[inline(always)]
pub fn unshared<T: Clone>(shared: &mut Shared<T>) -> &mut T {
    // `make_mut` alone does the same, but through a call that is dear beside the usual case.
    if shared.is_unique() { Shared::get_mut(shared).expect("it has one holder") } else { Shared::make_mut(shared) }
}
