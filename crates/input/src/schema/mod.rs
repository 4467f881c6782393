//! The JSON Schemas that are derived from our types.
//!
//! The same schemas are published in OpenAPI and enforced on requests, so a range or a default is written
//! once.

mod tidying;

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use serde_json::{Map, Value, json};
use utoipa::ToSchema;

pub use self::tidying::tidy;
use crate::TableSource;
use crate::rules::{Layout, TableRules};

/// A `$ref` is this prefix and then the name of a schema.
const REFERENCE_PREFIX: &str = "#/components/schemas/";
/// The name of the schema of a source object, which any table may be in place of its rows.
pub const TABLE_SOURCE: &str = "TableSource";
/// An object with this extension names an earlier job, of the method that the extension gives.
pub const EARLIER_JOB: &str = "x-earlier-job";
/// A field with this extension holds another request of the same method. A schema that referred to itself
/// would be more exact, but many generators of clients cannot follow one.
pub const OWN_REQUEST: &str = "x-own-request";
/// A list of objects whose schema has this extension is no table, so no file can give it.
const NO_TABLE: &str = "x-no-table";
/// This extension of a field lists the other names that it may be given.
const ALIASES: &str = "x-also-named";
/// In a tagged union, this field says which variant an object is.
pub(crate) const TYPE_FIELD: &str = "type";

/// The schema of a type, and those of all the types inside it.
#[derive(Debug, Clone)]
pub struct Schemas {
    /// The name of the outermost type's schema.
    pub root: String,
    /// Every schema, by its name.
    pub components: Map<String, Value>,
    /// The rules of those types that are the rows of tables.
    pub rules: Vec<TableRules>,
}

impl Schemas {
    /// Derives the schemas of any type, with no rules for its tables.
    pub fn of<T: ToSchema>() -> Self {
        let root = T::name().into_owned();
        let mut derived = vec![(root.clone(), T::schema())];
        T::schemas(&mut derived);
        let mut components = derived.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
        tidy(&mut components);
        Self { root, components, rules: Vec::new() }
    }

    /// Gives the schemas of a request, with the rules of its tables and the schema of their source object.
    ///
    /// They are derived on the first call, and kept for as long as the process runs.
    pub fn of_request<T: ToSchema + 'static>(rules: fn() -> Vec<TableRules>) -> &'static Self {
        static DERIVED: Mutex<BTreeMap<TypeId, &Schemas>> = Mutex::new(BTreeMap::new());
        let mut derived = DERIVED.lock().unwrap_or_else(PoisonError::into_inner);
        derived.entry(TypeId::of::<T>()).or_insert_with(|| {
            let mut schemas = Self::of::<T>();
            schemas.components.extend(Self::of::<TableSource>().components);
            Box::leak(Box::new(schemas.with_rules(rules())))
        })
    }

    /// Keeps those of the rules whose type of row is among these schemas, and adds each field's other
    /// headings to its description.
    ///
    /// A result's schemas take the rules too, so that a type of row is described alike wherever it appears.
    pub fn with_rules(mut self, all_rules: Vec<TableRules>) -> Self {
        for rules in all_rules {
            if self.components.contains_key(&rules.row_type) {
                self.describe_other_headings(&rules);
                self.rules.push(rules);
            }
        }
        self
    }

    fn describe_other_headings(&mut self, rules: &TableRules) {
        // If the row is a tagged union, its fields are in the schemas of its variants.
        let mut schema_names = vec![rules.row_type.clone()];
        if let Some(variant_by_tag) = self.components[&rules.row_type]["discriminator"]["mapping"].as_object()
        {
            let references = variant_by_tag.values().filter_map(Value::as_str);
            schema_names.extend(references.map(|reference| name_in(reference).to_owned()));
        }
        for schema_name in schema_names {
            for rule in &rules.columns {
                let pointer = format!("/properties/{}/description", rule.field);
                if let Some(Value::String(description)) = self.components[&schema_name].pointer_mut(&pointer)
                    && let Some(sentence) = rule.sentence()
                {
                    *description = format!("{description} {sentence}");
                    if !rule.aliases.is_empty() {
                        self.components[&schema_name]["properties"][rule.field][ALIASES] =
                            json!(rule.aliases);
                    }
                }
            }
        }
    }

    pub fn rules_for(&self, row_type: &str) -> Option<&TableRules> {
        self.rules.iter().find(|rules| rules.row_type == row_type)
    }

    pub fn layout_of(&self, row_type: &str) -> Layout {
        self.rules_for(row_type).map(|rules| rules.layout).unwrap_or_default()
    }

    /// Finds a schema by its name, or by a `$ref` to it. An unknown name gives null, which allows any value.
    pub fn resolve(&self, reference: &str) -> &Value {
        self.components.get(name_in(reference)).unwrap_or(&Value::Null)
    }

    /// Gives the schema that a value must meet, by following any `$ref` and passing over any "or null".
    pub fn actual<'a>(&'a self, schema: &'a Value) -> &'a Value {
        if let Some(reference) = schema["$ref"].as_str() {
            return self.actual(self.resolve(reference));
        }
        // A `oneOf` with a discriminator is a tagged union. One without is an optional field.
        if let Some(choices) = schema["oneOf"].as_array()
            && schema.get("discriminator").is_none()
            && let Some(choice) = choices.iter().find(|choice| choice["type"] != "null")
        {
            return self.actual(choice);
        }
        schema
    }

    /// Gives the [`Self::actual`] schema, except that it is the request's for a field that holds another.
    pub(crate) fn to_check_by<'a>(&'a self, schema: &'a Value) -> &'a Value {
        if schema.get(OWN_REQUEST).is_some() { self.resolve(&self.root) } else { self.actual(schema) }
    }

    /// Whether the schema is that of a table which can hold a whole book.
    pub fn is_large_table(&self, schema: &Value) -> bool {
        self.table_rows(schema).is_some_and(|row_type| self.layout_of(row_type) == Layout::Large)
    }

    pub fn has_large_table(&self) -> bool {
        self.rules.iter().any(|rules| rules.layout == Layout::Large)
    }

    /// Gives the variants of a tagged union. Any other schema is its own only variant.
    pub fn variants<'a>(&'a self, schema: &'a Value) -> Vec<&'a Value> {
        let schema = self.actual(schema);
        match schema["oneOf"].as_array() {
            Some(choices) => choices.iter().map(|choice| self.actual(choice)).collect(),
            None => vec![schema],
        }
    }

    /// Lists the fields of a type of row. For a tagged union, it lists those of every variant, each once.
    pub fn field_names(&self, schema: &Value) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for variant in self.variants(schema) {
            let Some(properties) = variant["properties"].as_object() else { continue };
            for name in properties.keys() {
                if !names.contains(name) {
                    names.push(name.clone());
                }
            }
        }
        names
    }

    /// Gives the name of the type of row, if the schema is that of a table. Any list of objects is a table,
    /// unless their schema is marked otherwise.
    pub fn table_rows<'a>(&'a self, schema: &'a Value) -> Option<&'a str> {
        let reference = self.actual(schema)["items"]["$ref"].as_str()?;
        let row_schema = self.resolve(reference);
        let rows_are_objects = row_schema["type"] == "object" || row_schema.get("discriminator").is_some();
        (rows_are_objects && row_schema.get(NO_TABLE).is_none()).then(|| name_in(reference))
    }

    /// Gives the JSON type of an [`Self::actual`] schema, such as `number`, or the first if it allows
    /// several. The type is empty if the schema states none.
    pub fn type_of(schema: &Value) -> &str {
        schema["type"].as_str().or(schema["type"][0].as_str()).unwrap_or_default()
    }

    /// Gives the field that may also be given under this name, if no field has it as its own.
    pub(crate) fn field_with_alias<'a>(properties: &'a Map<String, Value>, name: &str) -> Option<&'a String> {
        if properties.contains_key(name) {
            return None;
        }
        let has_alias =
            |property: &Value| property[ALIASES].as_array().is_some_and(|names| names.contains(&name.into()));
        properties.iter().find(|(_, property)| has_alias(property)).map(|(field, _)| field)
    }

    /// Whether an object's schema says that the field must be given.
    pub(crate) fn requires(object_schema: &Value, field: &str) -> bool {
        object_schema["required"].as_array().is_some_and(|required| required.iter().any(|name| name == field))
    }
}

/// Gives the `$ref` to the schema of this name.
pub fn reference(name: &str) -> String {
    format!("{REFERENCE_PREFIX}{name}")
}

/// Gives the name of the schema that a `$ref` points to.
fn name_in(reference: &str) -> &str {
    reference.trim_start_matches(REFERENCE_PREFIX)
}
