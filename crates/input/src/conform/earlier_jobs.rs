//! Fills in a field that names an earlier job, such as `previous`, so that the request stands alone.
//!
//! The field's schema has the extension `x-earlier-job`, which names the method of that job. Its object has
//! up to four fields. The user gives `job` or `step`, and those are replaced by `request` and `result`.
//!
//! - `request` is the earlier job's, less any earlier job of its own. If its schema has the extension
//!   `x-own-request`, it is checked as a request of this method.
//! - `result` keeps only the figures that its schema names, so a user may also give a whole saved job there.
//!   A method that needs no figures has no such field.

use halley_table::shortened;
use serde_json::{Map, Value};

use super::SchemaChecker;
use crate::schema::EARLIER_JOB;
use crate::tables::EarlierJob;
use crate::{ErrorCode, Packed, parse};

/// A stored document takes up to this many times its size while it is parsed.
const MEMORY_PER_BYTE: usize = 30;

impl SchemaChecker<'_> {
    /// Returns whether the object is ready to be checked. If not, a fault has been recorded.
    pub(super) fn fill_in_earlier_job(&mut self, fields: &mut Map<String, Value>, schema: &Value) -> bool {
        fields.retain(|_, value| !value.is_null());
        if (fields.contains_key("job") || fields.contains_key("step"))
            && !self.fetch_earlier_job(fields, schema)
        {
            return false;
        }
        if let Some(Value::Object(request)) = fields.get_mut("request") {
            let own_fields = &self.schemas.to_check_by(&schema["properties"]["request"])["properties"];
            request.retain(|name, _| self.schemas.actual(&own_fields[name]).get(EARLIER_JOB).is_none());
        }
        if let Some(result) = fields.get_mut("result") {
            if has_packed_list(result) {
                self.within("result", |checker| checker.unpack(result));
            }
            let is_whole_job = result.get("status").is_some() && result.get("result").is_some();
            if is_whole_job {
                *result = result["result"].take();
            }
            self.keep_named_fields(result, &schema["properties"]["result"]);
        }
        true
    }

    fn fetch_earlier_job(&mut self, fields: &mut Map<String, Value>, schema: &Value) -> bool {
        let library = self.sources.library;
        let (field, fetched) = match (fields.len(), fields.get("job"), fields.get("step")) {
            (1, Some(Value::String(id)), _) => ("job", library.earlier_job(id).map(Some)),
            (1, _, Some(Value::String(name))) => ("step", library.earlier_step(name)),
            _ => {
                let complaint =
                    "needs exactly one source: the id of a `job`, the name of a `step`, or a `request`";
                self.refuse(ErrorCode::Conflict, complaint);
                return false;
            }
        };
        let wanted_method = schema[EARLIER_JOB].as_str().unwrap_or_default();
        match fetched {
            Ok(Some(job)) if job.method == wanted_method => {
                let is_taken = self.take_documents(fields, &job);
                fields.retain(|name, _| schema["properties"].get(name).is_some());
                return is_taken;
            }
            Ok(Some(job)) => {
                let complaint =
                    format!("names a {field} of {}; it must be of {wanted_method}", shortened(&job.method));
                self.refuse_field(field, ErrorCode::Conflict, complaint);
            }
            Ok(None) => self.refuse(ErrorCode::Pending, "is still to come"),
            Err(reason) => {
                self.refuse_field(
                    field,
                    ErrorCode::NotFound,
                    format!("names a {field} that cannot be used: {reason}"),
                );
            }
        }
        false
    }

    fn take_documents(&mut self, fields: &mut Map<String, Value>, job: &EarlierJob) -> bool {
        if !self.make_room(MEMORY_PER_BYTE * (job.request.len() + job.result.len())) {
            return false;
        }
        let (Ok(request), Ok(result)) = (parse(job.request.as_bytes()), serde_json::from_str(&job.result))
        else {
            self.refuse(ErrorCode::InvalidJson, "names a job whose documents cannot be read");
            return false;
        };
        *fields = Map::from_iter([("request".to_owned(), request), ("result".to_owned(), result)]);
        true
    }

    /// Removes, at any depth, each field that its object's schema does not have.
    fn keep_named_fields(&self, value: &mut Value, schema: &Value) {
        let schema = self.schemas.actual(schema);
        match value {
            Value::Object(fields) => {
                let Some(properties) = schema["properties"].as_object() else { return };
                fields.retain(|name, _| properties.contains_key(name));
                for (name, member) in fields {
                    self.keep_named_fields(member, &properties[name]);
                }
            }
            Value::Array(items) => {
                for item in items {
                    self.keep_named_fields(item, &schema["items"]);
                }
            }
            _ => {}
        }
    }
}

fn has_packed_list(value: &Value) -> bool {
    match value {
        _ if Packed::of(value).is_some() => true,
        Value::Object(fields) => fields.values().any(has_packed_list),
        Value::Array(items) => items.iter().any(has_packed_list),
        _ => false,
    }
}
