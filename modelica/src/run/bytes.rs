//! States as bytes. This layout is part of the stored format.
//!
//! A state is its variables in declared order. A value is a tag byte and then, little endian:
//!
//! | Tag | Value | Followed by |
//! | --- | --- | --- |
//! | 0 | `null` | |
//! | 1, 2 | `false`, `true` | |
//! | 3, 4 | Integer, Real | 8 bytes; every NaN is the same one |
//! | 5 | literal | the enumeration's number and the literal's, 4 bytes each |
//! | 6 | String | its length in 4 bytes, and its UTF-8 |
//! | 7 | record | the class's number in 4 bytes, and each field |
//! | 8 | array | its length in 4 bytes, and each element |

use super::{Executable, Record, Shared, Val};
use crate::limits;
use crate::typed::{ClassId, EnumerationId, Fit, Type};

/// Small records are stored without being measured, so they may stand this far below the limit on nesting.
const DEEPEST: usize = 2 * limits::VALUE_NESTING;
const QUIET_NAN: u64 = 0x7ff8 << 48;

pub fn write(value: &Val, out: &mut Vec<u8>) {
    fn tagged<const N: usize>(tag: u8, bytes: [u8; N], out: &mut Vec<u8>) {
        out.push(tag);
        out.extend_from_slice(&bytes);
    }
    match value {
        Val::Null => out.push(0),
        Val::Boolean(boolean) => out.push(1 + u8::from(boolean.get())),
        Val::Integer(integer) => tagged(3, integer.to_le_bytes(), out),
        Val::Real(real) => {
            tagged(4, if real.get().is_nan() { QUIET_NAN } else { real.get().to_bits() }.to_le_bytes(), out)
        }
        Val::Literal(literal) => {
            tagged(5, literal.enumeration.0.to_le_bytes(), out);
            out.extend_from_slice(&literal.position.to_le_bytes());
        }
        Val::String(text) => {
            tagged(6, (text.len() as u32).to_le_bytes(), out);
            out.extend_from_slice(text.as_bytes());
        }
        Val::Record(record) => {
            tagged(7, record.shape.class.0.to_le_bytes(), out);
            record.fields.iter().for_each(|field| write(field, out));
        }
        Val::Array(elements) => {
            tagged(8, (elements.len() as u32).to_le_bytes(), out);
            elements.iter().for_each(|element| write(element, out));
        }
    }
}

pub struct Reader<'a> {
    pub code: &'a Executable,
    pub rest: &'a [u8],
}

impl Reader<'_> {
    /// The next value, if the bytes hold a whole one of this type.
    pub fn read(&mut self, ty: &Type) -> Option<Val> {
        self.value(ty, DEEPEST)
    }

    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (bytes, rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        Some(*bytes)
    }

    fn word(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn value(&mut self, ty: &Type, depth: usize) -> Option<Val> {
        let Executable { program, names, .. } = self.code;
        let value = match self.take()? {
            [0] => Val::Null,
            [tag @ (1 | 2)] => Val::boolean(tag == 2),
            [3] => Val::Integer(i64::from_le_bytes(self.take()?)),
            [4] => Val::real(f64::from_le_bytes(self.take()?)),
            [5] => Val::Literal(names.literals(EnumerationId(self.word()?)).get(self.word()? as usize)?),
            [6] => {
                let length = self.word()? as usize;
                Val::string(str::from_utf8(self.rest.split_off(..length)?).ok()?)
            }
            [7] => {
                let (id, depth) = (self.word()?, depth.checked_sub(1)?);
                let class = program.classes.get(id as usize).filter(|class| class.kind.is_value())?;
                let fields = class.variables.iter().map(|field| self.value(&field.ty, depth)).collect::<Option<_>>()?;
                Val::Record(Shared::new(Record { shape: names.shape(ClassId(id)), fields }))
            }
            [8] => {
                let element = if *ty == Type::Any { ty } else { ty.element()? };
                let (length, depth) = (self.word()?, depth.checked_sub(1)?);
                // The length is not trusted with an allocation: the array grows as its elements are read.
                return (0..length).map(|_| self.value(element, depth)).collect::<Option<Vec<_>>>().map(Val::array);
            }
            _ => return None,
        };
        (program.fit(&value.ty(), ty) == Fit::AsItIs).then_some(value)
    }
}
