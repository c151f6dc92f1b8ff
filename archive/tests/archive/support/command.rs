//! The `devs` command, with object storage. Under any other name it is a user's Rust model, which spares building a
//! second executable.

use std::process::ExitCode;

use devs::{Atomic, Context, Model, ModelError, Parameters, Time};

#[devs::state]
struct Walk {
    place: i64,
}

#[derive(Clone)]
struct Walker;

impl Atomic for Walker {
    type State = Walk;

    fn initial(&self, _: &mut Context) -> Walk {
        Walk { place: 0 }
    }

    fn time_advance(&self, _: &Walk) -> Time {
        Time::from(1)
    }

    fn internal(&self, walk: &mut Walk, cx: &mut Context) {
        walk.place += cx.random().uniform_integer(-9, 9);
    }
}

fn street(_: &mut Parameters) -> Result<Model, ModelError> {
    let mut model = Model::new("Street");
    model.add("walker", |_| Walker);
    Ok(model)
}

fn main() -> ExitCode {
    let is_devs = std::env::current_exe().is_ok_and(|path| path.ends_with("devs-under-test"));
    if is_devs { devs::__main_with_sources(&[]) } else { devs::main(street) }
}
