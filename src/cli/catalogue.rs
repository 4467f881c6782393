//! `halley methods` and `halley example`.

use std::process::ExitCode;

use halley_input::schema::Schemas;
use halley_input::suggestion;
use halley_method::{AnyMethod, Example};
use serde_json::Value;

use super::{REFUSED, print};
use crate::registry;

pub fn methods() -> String {
    let describe = |method: &dyn AnyMethod| {
        let info = method.info();
        let family = serde_json::json!(info.family);
        let examples: String = info
            .examples
            .iter()
            .map(|example| format!("    {:<15} {}\n", example.name, example.summary))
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

/// Every field of the request, indented under the field that holds it.
pub fn fields(method: &dyn AnyMethod) -> String {
    let schemas = method.request_schemas();
    let mut lines = vec![format!("{}: {}\n", method.info().name, method.info().summary)];
    add_fields(schemas.resolve(&schemas.root), schemas, "", &mut lines);
    lines.join("\n") + "\n"
}

fn add_fields(schema: &Value, schemas: &Schemas, indent: &str, lines: &mut Vec<String>) {
    for variant in schemas.variants(schema) {
        for (name, property) in variant["properties"].as_object().into_iter().flatten() {
            let actual = schemas.actual(property);
            let is_required =
                variant["required"].as_array().is_some_and(|names| names.iter().any(|own| own == name));
            let kind = match (
                schemas.table_rows(property),
                actual.get("enum").or(schemas.actual(&actual["items"]).get("enum")),
            ) {
                (Some(_), _) => "table".to_owned(),
                (_, Some(choices)) => format!("from {choices}"),
                _ => Schemas::type_of(actual).to_owned(),
            };
            let need = property.get("default").map(|default| format!("default {default}"));
            let facts = [Some(kind), need.or(is_required.then(|| "required".to_owned()))];
            let facts: Vec<String> = facts.into_iter().flatten().filter(|fact| !fact.is_empty()).collect();
            let description = property["description"].as_str().unwrap_or_default().replace('\n', " ");
            lines.push(format!("{indent}{name} [{}] {description}", facts.join(", ")));
            for inner in [actual, &actual["items"], &actual["additionalProperties"]] {
                add_fields(inner, schemas, &format!("{indent}    "), lines);
            }
        }
    }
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
