//! The output of `--json`. It is built from the kernel's values, as those keep every digit of a time.

use std::{
    borrow::Cow,
    io::{self, Write},
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use devs_kernel::{Record, Time, Value};

static PRINTED: AtomicBool = AtomicBool::new(false);

/// Builds a JSON object, as in `object! { "time": time, "ok": true }`.
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        $crate::terminal::json::object([$(($key, $crate::terminal::json::Json::json($value))),*])
    };
}

/// An object with these keys, in this order.
pub(crate) fn object(fields: impl IntoIterator<Item = (impl Into<Cow<'static, str>>, Value)>) -> Value {
    let fields = fields.into_iter().map(|(key, value)| (key.into(), value)).collect();
    Value::Record(Record { class: "".into(), fields })
}

/// Writes `value` to standard output as one line.
pub(crate) fn print(value: &Value) -> io::Result<()> {
    PRINTED.store(true, Ordering::Relaxed);
    super::stdout::file().write_all((value.to_json() + "\n").as_bytes())
}

/// Notes that the command is writing its answer itself, piece by piece.
pub(crate) fn begin_by_hand() {
    PRINTED.store(true, Ordering::Relaxed);
}

/// Whether the command has given its answer, so that an error must not add a second.
pub(crate) fn was_printed() -> bool {
    PRINTED.load(Ordering::Relaxed)
}

/// A component's next time: `null` if it is passive.
pub(crate) fn next(time: Time) -> Value {
    (time != Time::INFINITY).then_some(time).json()
}

/// What can be a value in an [`object!`].
pub(crate) trait Json {
    fn json(self) -> Value;
}

macro_rules! json_as {
    ($($type:ty => $make:expr),* $(,)?) => {
        $(impl Json for $type { fn json(self) -> Value { $make(self) } })*
    };
}

json_as! {
    Value => std::convert::identity,
    bool => Value::Bool,
    f64 => Value::Real,
    Time => Value::Time,
    String => Value::Text,
    &str => |text: &str| Value::Text(text.to_owned()),
    u64 => |number: u64| Value::Integer(number.into()),
    usize => |number: usize| Value::Integer(number as i128),
    Duration => |span: Duration| Value::Real(span.as_secs_f64()),
}

impl<T: Json> Json for Option<T> {
    fn json(self) -> Value {
        self.map_or(Value::Null, T::json)
    }
}

impl<T: Json> Json for Vec<T> {
    fn json(self) -> Value {
        Value::List(self.into_iter().map(T::json).collect())
    }
}
