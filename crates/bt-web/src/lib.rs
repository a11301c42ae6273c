//! What the playground asks of the compiler. A request and each of its replies is a JSON object.
//!
//! This crate is internal to bt, and may change in any release.

mod actions;
mod boards;
mod checking;
mod conflict;
#[cfg(target_arch = "wasm32")]
mod exports;
mod job;
mod tuning;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::actions::Wish;
use crate::job::{Job, Refusal, Texts};
use crate::tuning::TUNING;

#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "lowercase")]
enum Action {
    Examples,
    Format,
    Check,
    Edit { slot: (usize, usize), text: String },
    Solve,
    Count,
    Generate(Wish),
    Explain,
    Trace { propagates: bool },
}

fn examples() -> Json {
    let example = |name: &&str| {
        let (name, text) = bt_specs::find(name)?;
        Some(json!({"name": name, "text": text}))
    };
    let group = |&(title, names): &(&str, &[&str])| json!({"title": title, "specs": names.iter().filter_map(example).collect::<Json>()});
    json!({"groups": bt_specs::GROUPS.iter().map(group).collect::<Json>(), "starter": bt_specs::STARTER})
}

fn act(request: &str, reply: &mut dyn FnMut(Json)) -> Result<(), Refusal> {
    let action: Action = serde_json::from_str(request)?;
    let texts: Texts = serde_json::from_str(request)?;
    let job = || Job::new(&texts);
    let answer = match action {
        Action::Examples => examples(),
        Action::Format => job().format()?,
        Action::Check => return job().check(reply),
        Action::Edit { slot, text } => json!({"puzzle": job().edited(slot, &text)?}),
        Action::Solve => job().solve()?,
        Action::Count => job().count()?,
        Action::Generate(wish) => job().generate(&wish)?,
        Action::Explain => job().explain()?,
        Action::Trace { propagates } => job().trace(propagates)?,
    };
    reply(answer);
    Ok(())
}

/// Gives `reply` each part of the answer as soon as it is known. One with an `error` is the last.
pub fn answer(request: &str, reply: &mut dyn FnMut(Json)) {
    // Only on a stack of its own making can the compiler tell how much of it is left.
    stacker::grow(TUNING.stack_bytes, || {
        if let Err(Refusal(message)) = act(request, reply) {
            reply(json!({"error": boards::shortened(message)}));
        }
    });
}
