//! Gathers what is known about each field of a table: from its schema, its rules and the user's options.

use halley_table::{Heading, TableError, shortened};
use serde_json::Value;

use super::units;
use crate::bounds::Bounds;
use crate::records::LABELS_FIELD;
use crate::rules::{ColumnRule, TableRules};
use crate::schema::{Schemas, TYPE_FIELD};
use crate::{ErrorCode, TableSource, suggestion};

/// The schema of a choice or a date states no length, but neither is ever longer than this many characters.
const LONGEST_CHOICE_OR_DATE: usize = 200;

/// What a field's cells hold.
#[derive(Debug, Clone, PartialEq)]
pub enum FieldKind {
    Number,
    Text,
    Date,
    /// One of these words.
    Choice(Vec<String>),
    /// A whole list in one cell, usually of numbers.
    List,
    YesOrNo,
}

/// Reads the ways in which files write true and false. Gives `None` for anything else.
pub fn yes_or_no(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "1" => Some(true),
        "false" | "no" | "n" | "0" => Some(false),
        _ => None,
    }
}

impl FieldKind {
    fn of(schema: &Value) -> Self {
        match (Schemas::type_of(schema), schema["enum"].as_array()) {
            ("number" | "integer", _) => Self::Number,
            ("array", _) => Self::List,
            ("boolean", _) => Self::YesOrNo,
            (_, Some(choices)) => {
                Self::Choice(choices.iter().filter_map(Value::as_str).map(str::to_owned).collect())
            }
            _ if schema["format"] == "date" => Self::Date,
            _ => Self::Text,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Field {
    pub name: String,
    pub kind: FieldKind,
    pub bounds: Bounds,
    pub is_whole: bool,
    pub most_characters: Option<usize>,
    /// If the rows are of several types, a field is required only if every type requires it.
    pub is_required: bool,
    pub default: Option<Value>,
    pub rule: ColumnRule,
    /// The heading that the user named in `columns`. It is empty if the user chose to leave the field out.
    pub chosen_heading: Option<String>,
    /// The value that the user gave in `constants`.
    pub constant: Option<String>,
    /// The heading key of the field's own name, and then those of its synonyms.
    pub keys: Vec<String>,
    /// The field's published description, without the sentence that lists its other headings.
    pub description: String,
    /// If only some types of row have the field, these are the keys of those types. Otherwise it is empty.
    pub types: Vec<String>,
}

impl Field {
    /// `variants` are the schemas of all the table's types of row.
    fn new(name: &str, property: &Value, rule: ColumnRule, variants: &[&Value], schemas: &Schemas) -> Self {
        let schema = schemas.actual(property);
        let kind = FieldKind::of(schema);
        let most_characters = match kind {
            FieldKind::Choice(_) | FieldKind::Date => Some(LONGEST_CHOICE_OR_DATE),
            _ => schema["maxLength"].as_u64().map(|most| most as usize),
        };
        let published = property["description"].as_str().unwrap_or_default();
        let description = published.trim_end_matches(&rule.sentence().unwrap_or_default());
        let variants_with_field: Vec<&Value> =
            variants.iter().copied().filter(|variant| variant["properties"].get(name).is_some()).collect();
        let is_in_every_variant = variants_with_field.len() == variants.len();

        Self {
            name: name.to_owned(),
            kind,
            bounds: Bounds::of(schema),
            is_whole: Schemas::type_of(schema) == "integer",
            most_characters,
            is_required: variants.iter().all(|variant| Schemas::requires(variant, name)),
            default: property.get("default").cloned(),
            rule,
            chosen_heading: None,
            constant: None,
            keys: std::iter::once(name).chain(rule.synonyms.iter().copied()).map(Heading::key_of).collect(),
            description: description.trim().replace('\n', " "),
            types: if is_in_every_variant { Vec::new() } else { type_keys(&variants_with_field) },
        }
    }

    /// Gives the field's own name, and then its synonyms.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name.as_str()).chain(self.rule.synonyms.iter().copied())
    }

    /// Gives the key of the field's own name, as a list of one.
    pub fn own_key(&self) -> &[String] {
        &self.keys[..1]
    }

    pub fn synonym_keys(&self) -> &[String] {
        &self.keys[1..]
    }

    /// A field that matters only with some setting is not read for its alias alone.
    pub fn alias_keys(&self) -> Vec<String> {
        let aliases = if self.rule.suspicion.setting.is_none() { self.rule.aliases } else { &[] };
        aliases.iter().map(|alias| Heading::key_of(alias)).collect()
    }

    /// Gives the first sentence of the description, for a message to quote in brackets.
    pub fn first_sentence(&self) -> &str {
        self.description.split(". ").next().unwrap_or_default().trim_end_matches('.')
    }

    /// Whether a heading stands for this field. If the user has chosen a heading, no other does.
    pub fn matches(&self, heading: &Heading) -> bool {
        let Some(chosen) = &self.chosen_heading else { return self.has_key_among(&self.keys, heading) };
        let is_this_heading = |name: &str| Heading::new(name).key == heading.key;
        !heading.key.is_empty() && (is_this_heading(chosen) || chosen.split('+').any(is_this_heading))
    }

    /// Whether a heading has one of `keys`, perhaps followed by a unit that can be converted to the field's.
    pub fn has_key_among(&self, keys: &[String], heading: &Heading) -> bool {
        if keys.contains(&heading.key) {
            return true;
        }
        // "Maturity month" may be a month of the year, and not a number of months.
        if heading.key.ends_with("month") {
            return false;
        }
        let Some(unit) = units::stated_unit(self.rule.unit, heading) else { return false };
        keys.iter().any(|key| key == unit.key_without_unit)
    }
}

/// All the fields of one table.
#[derive(Debug, Clone)]
pub struct Fields {
    pub rules: TableRules,
    pub list: Vec<Field>,
    /// If the rows are of several types, these are the keys of all the types.
    types: Vec<String>,
}

impl Fields {
    /// Rows of several types, such as several products, share one table. It then has every field of any type.
    pub fn of(row_type: &str, schemas: &Schemas, source: &TableSource) -> Result<Self, TableError> {
        let variants = schemas.variants(schemas.resolve(row_type));
        let mut fields = Self {
            rules: schemas.rules_for(row_type).cloned().unwrap_or_default(),
            list: Vec::new(),
            types: if variants.len() > 1 { type_keys(&variants) } else { Vec::new() },
        };
        for variant in &variants {
            let Some(properties) = variant["properties"].as_object() else { continue };
            for (name, property) in properties {
                // The labels of a table are its other columns, and no column of their own.
                if name == LABELS_FIELD {
                    continue;
                }
                fields.add(Field::new(name, property, fields.rules.rule_for(name), &variants, schemas));
            }
        }
        fields.apply_options(source)?;
        Ok(fields)
    }

    /// A field that several types have is listed once, with the choices of them all.
    fn add(&mut self, field: Field) {
        let Some(listed) = self.list.iter_mut().find(|listed| listed.name == field.name) else {
            return self.list.push(field);
        };
        if let (FieldKind::Choice(choices), FieldKind::Choice(more_choices)) = (&mut listed.kind, field.kind)
        {
            choices.extend(more_choices);
        }
    }

    fn apply_options(&mut self, source: &TableSource) -> Result<(), TableError> {
        if let Some(heading_by_field) = &source.columns {
            for (name, heading) in heading_by_field {
                let advice = "the keys of `columns` are our fields and its values your headings";
                self.named_by_option("columns", name, advice)?.chosen_heading = Some(heading.0.clone());
            }
        }
        if let Some(value_by_field) = &source.constants {
            for (name, value) in value_by_field {
                let advice = "the keys of `constants` are our fields";
                self.named_by_option("constants", name, advice)?.constant = Some(value.0.clone());
            }
        }
        Ok(())
    }

    /// Finds the field that a key of a reading option names. If there is none, the fault gives `advice`.
    fn named_by_option(&mut self, option: &str, name: &str, advice: &str) -> Result<&mut Field, TableError> {
        if let Some(index) = self.list.iter().position(|field| field.name == name) {
            return Ok(&mut self.list[index]);
        }
        let help = suggestion(name, self.list.iter().map(|field| field.name.as_str()));
        let complaint = format!("has `{option}.{}`, but {advice}; {help}", shortened(name));
        Err(TableError::new(ErrorCode::UnknownField, complaint))
    }

    pub fn get(&self, name: &str) -> Option<&Field> {
        self.list.iter().find(|field| field.name == name)
    }

    /// Whether a heading stands for the field of this name.
    pub fn is_heading_of(&self, name: &str, heading: &Heading) -> bool {
        self.get(name).is_some_and(|field| field.matches(heading))
    }

    /// Whether any of the headings stands for the field of this name.
    pub fn has_heading_for(&self, name: &str, headings: &[Heading]) -> bool {
        headings.iter().any(|heading| self.is_heading_of(name, heading))
    }

    pub fn has_constant(&self, name: &str) -> bool {
        self.get(name).is_some_and(|field| field.constant.is_some())
    }

    /// Whether a field that only some types have applies to a row, whose own cell gives `stated_type`.
    ///
    /// If the row's type is missing or unknown, every field applies, and the schema then refuses the type.
    pub fn applies_to_type(&self, field: &Field, stated_type: Option<&str>) -> bool {
        let constant_type = || self.get(TYPE_FIELD)?.constant.as_deref();
        let Some(row_type) = stated_type.or_else(constant_type) else { return true };
        let key = Heading::key_of(row_type);
        field.types.contains(&key) || !self.types.contains(&key)
    }
}

/// Gives the heading key of each variant's tag.
fn type_keys(variants: &[&Value]) -> Vec<String> {
    let tags = variants.iter().filter_map(|variant| variant["properties"][TYPE_FIELD]["enum"][0].as_str());
    tags.map(Heading::key_of).collect()
}
