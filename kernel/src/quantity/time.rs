//! Exact simulated time.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// A moment or a span of simulated time: a whole number of ticks of 1e-12.
///
/// A float is rounded to the nearest tick, or to 15 significant digits where that is coarser, so sums of decimal
/// fractions meet exactly:
///
/// ```
/// # use devs_kernel::Time;
/// assert_eq!(Time::from(0.1) + Time::from(0.2), Time::from(0.3));
/// ```
///
/// Arithmetic never panics. A negative or undefined result is kept, and refused if it is used as a time advance.
#[allow(clippy::derive_ord_xor_partial_ord, reason = "both compare the ticks")]
#[derive(Clone, Copy, Default, PartialEq, Eq, Ord, Hash, rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
#[rkyv(derive(PartialEq, Eq, PartialOrd, Ord))]
pub struct Time(i128);

/// Finite times saturate here: far past the clock's range, and far enough from overflow that two can be added.
const LARGEST: i128 = 10i128.pow(37);
pub(super) const TICKS_PER_UNIT: i128 = 1_000_000_000_000;

impl Time {
    /// The start of every run, and the time advance that fires at once.
    pub const ZERO: Self = Self(0);
    /// The time advance of a passive component.
    pub const INFINITY: Self = Self(i128::MAX);
    /// The latest time that the clock can show, about 7.9e16.
    pub const MAX: Self = Self((1 << 96) - 1);
    pub(super) const NEG_INFINITY: Self = Self(-i128::MAX);
    pub(crate) const NAN: Self = Self(i128::MIN);

    /// The time with this number of ticks.
    #[inline]
    pub const fn from_ticks(ticks: i128) -> Self {
        Self(ticks)
    }

    /// The number of ticks.
    #[inline]
    pub const fn ticks(self) -> i128 {
        self.0
    }

    /// Whether this is neither infinite nor undefined.
    #[inline]
    pub const fn is_finite(self) -> bool {
        self.0.wrapping_add(LARGEST) as u128 <= 2 * LARGEST as u128
    }

    /// The nearest float.
    #[inline]
    pub fn to_f64(self) -> f64 {
        // Up to 2^53 ticks both operands are exact, so the quotient is correctly rounded.
        if self.0.unsigned_abs() <= 1 << 53 { self.0 as i64 as f64 / 1e12 } else { self.large_to_f64() }
    }

    fn large_to_f64(self) -> f64 {
        match self {
            Self::NAN => f64::NAN,
            _ if !self.is_finite() => f64::INFINITY * self.0.signum() as f64,
            _ => match i64::try_from(self.0) {
                Ok(ticks) => (ticks / 1_000_000_000_000) as f64 + (ticks % 1_000_000_000_000) as f64 / 1e12,
                Err(_) => (self.0 / TICKS_PER_UNIT) as f64 + (self.0 % TICKS_PER_UNIT) as f64 / 1e12,
            },
        }
    }

    pub(super) fn saturating(ticks: i128) -> Self {
        Self(ticks.clamp(-LARGEST, LARGEST))
    }

    #[cold]
    fn add_unusual(self, other: Self) -> Self {
        if self.is_finite() && other.is_finite() {
            Self::saturating(self.0 + other.0)
        } else {
            Self::from(self.to_f64() + other.to_f64())
        }
    }

    fn from_unusual(value: f64) -> Self {
        const POWERS: [f64; 26] = [
            1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
            1e19, 1e20, 1e21, 1e22, 1e23, 1e24, 1e25,
        ];
        if value.is_nan() {
            return Self::NAN;
        } else if value.is_sign_negative() {
            return -Self::from(-value);
        }
        let Some(digits) = POWERS.iter().position(|&power| value < power) else { return Self(LARGEST) };
        let leading = if digits <= 15 { value * POWERS[15 - digits] } else { value / POWERS[digits - 15] };
        Self(i128::from((leading + 0.5) as i64) * 10i128.pow(digits as u32 - 3))
    }
}

// The derived operators go through a three-way comparison, which for 128 bits takes several times the instructions.
impl PartialOrd for Time {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }

    #[inline]
    fn lt(&self, other: &Self) -> bool {
        self.0 < other.0
    }

    #[inline]
    fn le(&self, other: &Self) -> bool {
        self.0 <= other.0
    }

    #[inline]
    fn gt(&self, other: &Self) -> bool {
        self.0 > other.0
    }

    #[inline]
    fn ge(&self, other: &Self) -> bool {
        self.0 >= other.0
    }
}

impl From<f64> for Time {
    #[inline]
    fn from(value: f64) -> Self {
        // Below 1000 a tick is coarser than the fifteenth digit. As bits, negative numbers and NaN lie above that.
        if value.to_bits() < 1000f64.to_bits() {
            // Half a tick rounds up. Flattened models repeat this arithmetic, so it must not change.
            Self(i128::from((value * 1e12 + 0.5) as i64))
        } else if value == f64::INFINITY {
            Self::INFINITY
        } else {
            Self::from_unusual(value)
        }
    }
}

impl From<i32> for Time {
    #[inline]
    fn from(units: i32) -> Self {
        Self(i128::from(units) * TICKS_PER_UNIT)
    }
}

impl Neg for Time {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}

impl Add for Time {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        // Times that fit 96 bits have a finite sum.
        let is_modest = |time: Self| i32::try_from((time.0 >> 64) as i64).is_ok();
        if is_modest(self) && is_modest(other) { Self(self.0 + other.0) } else { self.add_unusual(other) }
    }
}

impl Sub for Time {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Time {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Mul<f64> for Time {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::from(self.to_f64() * factor)
    }
}

impl Div<f64> for Time {
    type Output = Self;
    fn div(self, divisor: f64) -> Self {
        Self::from(self.to_f64() / divisor)
    }
}
