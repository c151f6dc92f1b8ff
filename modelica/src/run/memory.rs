//! Where variables lie while code runs.

use std::ops::{Index, IndexMut};

use super::streams::Streams;
use super::{Handle, Val};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub enum Area {
    State,
    Parameters,
    /// The variables of the calls in progress.
    Stack,
}

/// One `T` for each [`Area`].
#[derive(Default)]
pub struct ByArea<T>(pub [T; 3]);

impl<T> Index<Area> for ByArea<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, area: Area) -> &T {
        &self.0[area as usize]
    }
}

impl<T> IndexMut<Area> for ByArea<T> {
    #[inline(always)]
    fn index_mut(&mut self, area: Area) -> &mut T {
        &mut self.0[area as usize]
    }
}

/// The place of a variable among those of its component, or of its call.
#[derive(Clone, Copy)]
pub struct Address {
    pub area: Area,
    pub at: usize,
}

impl Address {
    #[inline(always)]
    pub fn local(at: usize) -> Address {
        Address { area: Area::Stack, at }
    }
}

/// What lasts from one call to the next. The components of a class share one, and each has its stretch of it.
#[derive(Default)]
pub struct Memory {
    pub values: ByArea<Vec<Val>>,
    pub ports: Vec<Handle>,
    pub streams: Streams,
    /// The statement that last assigned the time advance.
    pub advance_span: Span,
}

impl Memory {
    pub fn with_parameters(parameters: Vec<Val>) -> Memory {
        let mut memory = Memory::default();
        memory.values[Area::Parameters] = parameters;
        memory
    }
}
