//! JSON Schemas derived from our types. They are published in OpenAPI and enforced on requests.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use crate::TableSource;
use crate::rules::{Layout, TableRules};

const REFERENCE_PREFIX: &str = "#/components/schemas/";
pub const TABLE_SOURCE: &str = "TableSource";

/// A type's schema and those of all the types inside it, by name.
#[derive(Debug, Clone)]
pub struct Schemas {
    pub root: String,
    pub components: Map<String, Value>,
    /// For the types of row among them.
    pub rules: Vec<TableRules>,
}

impl Schemas {
    /// A request's schemas, with that of the source object which any of its tables may be. They are derived once.
    pub fn of_request<T: ToSchema + 'static>(rules: fn() -> Vec<TableRules>) -> &'static Self {
        static DERIVED: Mutex<BTreeMap<TypeId, &Schemas>> = Mutex::new(BTreeMap::new());
        DERIVED.lock().unwrap_or_else(PoisonError::into_inner).entry(TypeId::of::<T>()).or_insert_with(|| {
            let mut schemas = Self::of::<T>();
            schemas.components.extend(Self::of::<TableSource>().components);
            Box::leak(Box::new(schemas.with_rules(rules())))
        })
    }

    /// A result's schemas take the rules too, so that a type of row is described alike in requests and in results.
    pub fn with_rules(mut self, rules: Vec<TableRules>) -> Self {
        for table in rules {
            self.declare(table);
        }
        self
    }

    /// Keeps the rules if their type is among these, and ends each field's description with its other headings.
    fn declare(&mut self, rules: TableRules) {
        let Some(row) = self.components.get(&rules.row_type) else { return };
        let variants = row["discriminator"]["mapping"].as_object().into_iter().flat_map(Map::values);
        let mut names: Vec<String> =
            variants.filter_map(|target| Some(type_name(target.as_str()?).to_owned())).collect();
        names.push(rules.row_type.clone());
        for name in names {
            for rule in &rules.columns {
                let description =
                    self.components[&name].pointer_mut(&format!("/properties/{}/description", rule.field));
                if let (Some(Value::String(description)), Some(sentence)) = (description, rule.sentence()) {
                    *description = format!("{description} {sentence}");
                }
            }
        }
        self.rules.push(rules);
    }

    pub fn rules_for(&self, row_type: &str) -> Option<&TableRules> {
        self.rules.iter().find(|rules| rules.row_type == row_type)
    }

    pub fn layout_of(&self, row_type: &str) -> Layout {
        self.rules_for(row_type).map(|rules| rules.layout).unwrap_or_default()
    }

    pub fn of<T: ToSchema>() -> Self {
        let mut derived = vec![(T::name().into_owned(), T::schema())];
        T::schemas(&mut derived);
        let mut components = derived.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
        tidy(&mut components);
        Self { root: T::name().into_owned(), components, rules: Vec::new() }
    }

    /// The schema behind references and "or null".
    pub fn actual<'a>(&'a self, schema: &'a Value) -> &'a Value {
        if let Some(target) = schema["$ref"].as_str() {
            return self.actual(self.resolve(target));
        }
        let choices = schema["oneOf"].as_array().filter(|_| schema.get("discriminator").is_none());
        choices
            .and_then(|choices| choices.iter().find(|choice| choice["type"] != "null"))
            .map_or(schema, |choice| self.actual(choice))
    }

    /// The members of a tagged union, or else the schema alone.
    pub fn variants<'a>(&'a self, schema: &'a Value) -> Vec<&'a Value> {
        let schema = self.actual(schema);
        schema["oneOf"].as_array().map_or_else(
            || vec![schema],
            |choices| choices.iter().map(|choice| self.actual(choice)).collect(),
        )
    }

    /// The fields of a type of row, or of any member of a union, each once.
    pub fn field_names(&self, schema: &Value) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for variant in self.variants(schema) {
            for name in variant["properties"].as_object().into_iter().flat_map(Map::keys) {
                if !names.contains(name) {
                    names.push(name.clone());
                }
            }
        }
        names
    }

    /// The name of the row type, if `schema` is a table: any list of objects is one.
    pub fn table_rows<'a>(&'a self, schema: &'a Value) -> Option<&'a str> {
        let rows = self.actual(schema)["items"]["$ref"].as_str()?;
        let row = self.resolve(rows);
        (row["type"] == "object" || row.get("discriminator").is_some())
            .then(|| rows.trim_start_matches(REFERENCE_PREFIX))
    }

    /// The JSON type of an [`Self::actual`] schema; empty if it allows any.
    pub fn type_of(schema: &Value) -> &str {
        schema["type"].as_str().or(schema["type"][0].as_str()).unwrap_or_default()
    }

    /// The schema that a `$ref` or a discriminator's mapping names.
    pub fn resolve(&self, reference: &str) -> &Value {
        let name = reference.trim_start_matches(REFERENCE_PREFIX);
        self.components.get(name).unwrap_or(&Value::Null)
    }
}

fn type_name(reference: &str) -> &str {
    reference.trim_start_matches(REFERENCE_PREFIX)
}

pub fn reference(name: &str) -> String {
    format!("{REFERENCE_PREFIX}{name}")
}

/// Puts utoipa's output into the form that client generators handle best.
pub fn tidy(components: &mut Map<String, Value>) {
    for name in components.keys().cloned().collect::<Vec<_>>() {
        discriminate(&name, components);
    }
    for schema in components.values_mut() {
        let members = schema.get_mut("allOf").and_then(Value::as_array_mut).into_iter().flatten();
        members
            .filter_map(|member| member.get_mut("properties")?.as_object_mut())
            .flat_map(Map::values_mut)
            .for_each(lift_description);
        let Some(Value::Object(properties)) = schema.get_mut("properties") else { continue };
        properties.values_mut().for_each(lift_description);
        let has_default = |name: &&String| properties[*name].get("default").is_some();
        let defaulted: Vec<Value> = properties.keys().filter(has_default).map(|name| json!(name)).collect();
        if let Some(Value::Array(required)) = schema.get_mut("required") {
            required.retain(|name| !defaulted.contains(name));
        }
    }
}

/// An optional reference is `oneOf: [null, $ref]`; its description belongs on the field itself.
fn lift_description(property: &mut Value) {
    let choices = property.get_mut("oneOf").and_then(Value::as_array_mut);
    let description = choices.and_then(|choices| {
        choices.iter_mut().find_map(|choice| choice.as_object_mut()?.shift_remove("description"))
    });
    if let Some(description) = description {
        property["description"] = description;
    }
}

/// A tagged enum comes as `oneOf: [allOf: [$ref, tag]]`. This moves each tag into its variant's own
/// schema and adds a discriminator.
fn discriminate(name: &str, components: &mut Map<String, Value>) {
    let variant = |choice: &Value| {
        let target = choice.pointer("/allOf/0/$ref")?.as_str()?;
        let tag = choice.pointer("/allOf/1/properties/type/enum/0")?.as_str()?;
        Some((tag.to_owned(), target.to_owned()))
    };
    let choices = components[name].get("oneOf").and_then(Value::as_array);
    let Some(variants) = choices.and_then(|choices| choices.iter().map(variant).collect::<Option<Vec<_>>>())
    else {
        return;
    };
    for (tag, target) in &variants {
        let Some(schema) = components.get_mut(target.trim_start_matches(REFERENCE_PREFIX)) else { continue };
        let property = json!({"type": "string", "enum": [tag], "description": format!("Always `{tag}`.")});
        if let Value::Object(properties) = &mut schema["properties"] {
            properties.shift_insert(0, "type".to_owned(), property);
        }
        match &mut schema["required"] {
            Value::Array(required) => required.insert(0, json!("type")),
            missing => *missing = json!(["type"]),
        }
    }
    let mapping: Map<String, Value> =
        variants.iter().map(|(tag, target)| (tag.clone(), json!(target))).collect();
    components[name]["oneOf"] = variants.iter().map(|(_, target)| json!({"$ref": target})).collect();
    components[name]["discriminator"] = json!({"propertyName": "type", "mapping": mapping});
}
