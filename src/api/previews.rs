//! The route that runs a quick request at once, and stores nothing.

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use halley_method::to_json;
use utoipa::IntoParams;

use super::body::{Received, Upload};
use super::extract::LastSegment;
use super::query::{Checked, Parameters, Query};
use crate::jobs::{Jobs, Preview, PreviewPart, Problem};
use crate::registry;

/// Every preview's route starts with this.
pub const PREVIEWS: &str = "/v1/previews/";
const USUAL_PARTS: [PreviewPart; 3] = [PreviewPart::Result, PreviewPart::Tables, PreviewPart::Charts];

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PreviewParameters {
    /// The parts to return, with commas between them. The default is `result,tables,charts`. With only
    /// `reading` or `request`, the request is read and checked, and nothing is calculated.
    #[param(value_type = Option<String>)]
    parts: Vec<PreviewPart>,
}

impl Parameters for PreviewParameters {
    fn read(query: &Query) -> Result<Self, Problem> {
        let known =
            |list: &str| list.split(',').map(|name| serde_json::from_value(name.into()).ok()).collect();
        let parts = query.one("parts", "some of reading, request, result, tables and charts", known)?;
        Ok(Self { parts: parts.unwrap_or_else(|| USUAL_PARTS.to_vec()) })
    }
}

/// Preview a request
///
/// Send any method's request, as JSON or as a form. It runs at once, nothing is stored, and its figures are
/// those that a job would give. A problem also has the field `reading`, with as much as could be read.
#[utoipa::path(
    post, path = "/v1/previews/{method}", tag = "previews",
    params(("method" = String, Path, description = "A name from `/v1/methods`."), PreviewParameters),
    request_body(content((Object = "application/json"), (Object = "multipart/form-data"))),
    responses(
        (status = OK, description = "The preview.", body = Preview),
        (status = 400, description = "The body is not JSON or a form."),
        (status = 404, description = "No such method, or the request names something that your team lacks."),
        (status = 413, description = "The body is too large."),
        (status = 422, description = "The request was refused, or is too much work for a preview."),
    )
)]
pub async fn preview_request(
    Extension(jobs): Extension<Jobs>,
    LastSegment(name): LastSegment,
    Checked(PreviewParameters { parts }): Checked<PreviewParameters>,
    upload: Upload,
) -> Result<Response, Problem> {
    let method = registry::find(&name)
        .ok_or_else(|| Problem::not_found("There is no such method; /v1/methods lists them."))?;
    let Received { content: form, permits: _held_until_answered } =
        upload.into_form(method.request_schemas().has_large_table()).await?;
    Ok(match jobs.preview(method, form, parts).await {
        Ok(preview) => Json(preview).into_response(),
        Err(failed) => {
            let body = Body::from(to_json(&failed).to_string());
            failed.problem.into_response().map(|_| body)
        }
    })
}
