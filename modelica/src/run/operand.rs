//! Compiled expressions, and how their values pass from one closure to the next.
//!
//! Functions on these paths take a span by reference. One that is passed by value is copied before the work, although
//! only an error needs it.

use super::value::Word;
use super::{Address, Error, Machine, Outcome, Val};
use crate::source::Span;

/// Compiled code that gives a `T`.
pub type Eval<T> = Box<dyn Fn(&mut Machine) -> Outcome<T> + Send + Sync>;

/// Where a statement goes on. It is as wide as an [`Error`], so that an [`Outcome`] of it is returned in registers.
#[repr(u64)]
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Next,
    Break,
    Return,
}

/// What compiled code passes around: a [`Val`], or a scalar with its tag left off.
pub trait Carried: Clone + Send + Sync + 'static {
    /// What a closure returns it as. A scalar is one word, for the same reason as a [`Flow`] is.
    type Returned;

    fn pack(self) -> Self::Returned;
    fn unpack(returned: Self::Returned) -> Self;
    fn from_val(value: &Val) -> Option<Self>;
    fn into_val(self) -> Val;
    fn store(self, slot: &mut Val);

    /// The value of a variable, which holds nothing else once it has been assigned.
    #[inline(always)]
    fn assigned(value: &Val, span: &Span) -> Outcome<Self> {
        Self::from_val(value).ok_or_else(|| Error::unassigned(span))
    }
}

macro_rules! scalar {
    ($ty:ty, $variant:ident, $payload:expr, $pack:expr, $unpack:expr) => {
        impl Carried for $ty {
            type Returned = u64;

            #[inline(always)]
            fn pack(self) -> u64 {
                $pack(self)
            }

            #[inline(always)]
            fn unpack(word: u64) -> Self {
                $unpack(word)
            }

            #[inline(always)]
            fn from_val(value: &Val) -> Option<Self> {
                if let Val::$variant(scalar) = value { Some($payload(*scalar)) } else { None }
            }

            #[inline(always)]
            fn into_val(self) -> Val {
                Val::$variant(self.into())
            }

            #[inline(always)]
            fn store(self, slot: &mut Val) {
                match slot {
                    Val::$variant(scalar) => *scalar = self.into(),
                    _ => self.into_val().store(slot),
                }
            }
        }
    };
}

scalar!(f64, Real, Word::get, f64::to_bits, f64::from_bits);
scalar!(i64, Integer, i64::from, i64::cast_unsigned, u64::cast_signed);
scalar!(bool, Boolean, Word::get, u64::from, |word| word != 0);

impl Carried for Val {
    type Returned = Val;

    #[inline(always)]
    fn pack(self) -> Val {
        self
    }

    #[inline(always)]
    fn unpack(returned: Val) -> Val {
        returned
    }

    #[inline(always)]
    fn from_val(value: &Val) -> Option<Self> {
        Some(value.clone())
    }

    #[inline(always)]
    fn into_val(self) -> Val {
        self
    }

    #[inline(always)]
    fn store(self, slot: &mut Val) {
        // An assignment drops first, and meanwhile parks the new value in memory, from where it is slow to fetch.
        std::mem::replace(slot, self).discard();
    }
}

/// A compiled expression. The simplest are read in place, which saves their parent a call.
pub enum Operand<T: Carried> {
    Constant(T),
    Variable(Address, Span),
    Code(Eval<T::Returned>),
}

impl<T: Carried> Operand<T> {
    pub fn code(code: impl Fn(&mut Machine) -> Outcome<T> + Send + Sync + 'static) -> Operand<T> {
        Operand::Code(Box::new(move |machine| code(machine).map(T::pack)))
    }

    #[inline(always)]
    pub fn get(&self, machine: &mut Machine) -> Outcome<T> {
        match self {
            Operand::Constant(value) => Ok(value.clone()),
            Operand::Variable(address, span) => T::assigned(machine.variable(*address), span),
            Operand::Code(code) => code(machine).map(T::unpack),
        }
    }
}

/// The three kinds of [`Operand`] as types of their own, each with its `get`.
pub mod kinds {
    use std::marker::PhantomData;

    use super::{Address, Carried, Eval, Machine, Outcome, Span};

    pub struct Constant<T>(pub T);
    pub struct Variable<T>(pub Address, pub Span, pub PhantomData<T>);
    pub struct Code<T: Carried>(pub Eval<T::Returned>);

    impl<T: Carried> Constant<T> {
        #[inline(always)]
        pub fn get(&self, _: &mut Machine) -> Outcome<T> {
            Ok(self.0.clone())
        }
    }

    impl<T: Carried> Variable<T> {
        #[inline(always)]
        pub fn get(&self, machine: &mut Machine) -> Outcome<T> {
            T::assigned(machine.variable(self.0), &self.1)
        }
    }

    impl<T: Carried> Code<T> {
        #[inline(always)]
        pub fn get(&self, machine: &mut Machine) -> Outcome<T> {
            self.0(machine).map(T::unpack)
        }
    }
}

/// Has `$body` once for each kind of operand, so that a closure made in it does not ask for the kind when it runs.
macro_rules! by_kind {
    ($operand:ident: $ty:ty => $body:expr) => {
        match $operand {
            $crate::run::Operand::<$ty>::Constant(value) => {
                let $operand = $crate::run::kinds::Constant(value);
                $body
            }
            $crate::run::Operand::Variable(address, span) => {
                let $operand = $crate::run::kinds::Variable::<$ty>(address, span, std::marker::PhantomData);
                $body
            }
            $crate::run::Operand::Code(code) => {
                let $operand = $crate::run::kinds::Code::<$ty>(code);
                $body
            }
        }
    };
}

pub(crate) use by_kind;

impl Error {
    #[cold]
    #[inline(never)]
    pub fn unassigned(span: &Span) -> Error {
        Error::new(*span, "this is read before it has been assigned")
    }
}
