//! `halley methods` and `halley example`.

use std::process::ExitCode;

use super::{REFUSED, print};
use crate::methods::Example;
use crate::methods::input::suggestion;
use crate::methods::registry::{self, AnyMethod};

pub fn methods() -> String {
    let describe = |method: &dyn AnyMethod| {
        let info = method.info();
        let family = serde_json::json!(info.family);
        let examples: String = info
            .examples
            .iter()
            .map(|example| format!("    {:<12}{}\n", example.name, example.summary))
            .collect();
        format!(
            "{} ({})\n  {}\n  Examples:\n{examples}",
            info.name,
            family.as_str().unwrap_or_default(),
            info.summary
        )
    };
    registry::all().map(describe).collect::<Vec<_>>().join("\n")
}

pub fn example(subject: &str, examples: &[Example], name: &str) -> anyhow::Result<ExitCode> {
    if let Some(example) = examples.iter().find(|example| example.name == name) {
        return print(example.request);
    }
    eprintln!(
        "error: {subject} has no such example; {}",
        suggestion(name, examples.iter().map(|example| example.name))
    );
    Ok(ExitCode::from(REFUSED))
}
