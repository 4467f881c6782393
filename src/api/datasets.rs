//! Routes for stored input files.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::IntoResponse;
use axum::{Extension, Json};
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use super::body::{Body, Part, Upload};
use super::error::malformed;
use super::extract::{Checked, DEFAULT_LIMIT, LastPart, PageParameters, Parameters, Query};
use crate::jobs::{Dataset, Jobs, Problem};

const MAX_NAME: usize = 200;

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct UploadParameters {
    /// A name to know it by. The default is the uploaded file's.
    name: Option<String>,
}

impl Parameters for UploadParameters {
    fn read(query: &Query) -> Result<Self, Problem> {
        let is_plain = |name: &str| {
            (name.chars().count() <= MAX_NAME && !name.contains(char::is_control)).then(|| name.to_owned())
        };
        Ok(Self { name: query.one("name", &format!("up to {MAX_NAME} printable characters"), is_plain)? })
    }
}

/// One file.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the multipart body")]
pub struct DatasetUpload {
    /// A CSV, TSV, XLSX, JSON or XTbML file.
    #[schema(format = Binary)]
    file: String,
}

/// Upload a dataset
///
/// Send the file as the body, or as the only part of a form. The same content always gets the same id.
#[utoipa::path(
    post, path = "/v1/datasets", tag = "datasets", params(UploadParameters),
    request_body(content((DatasetUpload = "multipart/form-data"), ("application/octet-stream"))),
    responses(
        (status = CREATED, description = "The new dataset.", body = Dataset),
        (status = OK, description = "This content was already stored.", body = Dataset),
        (status = 422, description = "The file cannot be read as a table."),
    )
)]
pub async fn upload_dataset(
    Extension(jobs): Extension<Jobs>,
    Checked(parameters): Checked<UploadParameters>,
    Upload { body, room: _room }: Upload,
) -> Result<impl IntoResponse, Problem> {
    let (file_name, content) = match body {
        Body::Plain(content) => (None, content),
        Body::Parts(parts) => {
            let [Part { file_name, content, .. }] =
                parts.try_into().map_err(|_| malformed("Send exactly one part: the file."))?;
            (
                file_name.map(|name| {
                    name.chars().filter(|character| !character.is_control()).take(MAX_NAME).collect()
                }),
                content,
            )
        }
    };
    let (dataset, is_new) = jobs.datasets().upload(parameters.name.or(file_name), content).await?;
    Ok((
        if is_new { StatusCode::CREATED } else { StatusCode::OK },
        [(LOCATION, format!("/v1/datasets/{}", dataset.id))],
        Json(dataset),
    ))
}

/// A page of datasets.
#[derive(Debug, Serialize, ToSchema)]
pub struct DatasetList {
    /// The datasets, newest first, without their previews.
    items: Vec<Dataset>,
    /// The `cursor` for the next page; null on the last.
    next: Option<String>,
}

/// List datasets
#[utoipa::path(
    get, path = "/v1/datasets", tag = "datasets", params(PageParameters),
    responses((status = OK, description = "A page of datasets.", body = DatasetList))
)]
pub async fn list_datasets(
    Extension(jobs): Extension<Jobs>,
    Checked(page): Checked<PageParameters>,
) -> Result<Json<DatasetList>, Problem> {
    let (items, next) = jobs.datasets().list(page.cursor, page.limit.unwrap_or(DEFAULT_LIMIT)).await?;
    Ok(Json(DatasetList { items, next: next.map(|cursor| cursor.to_string()) }))
}

/// Get a dataset, with a preview
#[utoipa::path(
    get, path = "/v1/datasets/{id}", tag = "datasets", params(("id" = String, Path, description = "The dataset's id.")),
    responses((status = OK, description = "The dataset.", body = Dataset), (status = 404, description = "No such dataset."))
)]
pub async fn get_dataset(
    Extension(jobs): Extension<Jobs>,
    LastPart(id): LastPart,
) -> Result<Json<Dataset>, Problem> {
    jobs.datasets().get(&id).await.map(Json)
}

/// Delete a dataset
///
/// Jobs keep the rows that they read from it.
#[utoipa::path(
    delete, path = "/v1/datasets/{id}", tag = "datasets", params(("id" = String, Path, description = "The dataset's id.")),
    responses((status = NO_CONTENT, description = "It is gone."), (status = 404, description = "No such dataset."))
)]
pub async fn delete_dataset(
    Extension(jobs): Extension<Jobs>,
    LastPart(id): LastPart,
) -> Result<StatusCode, Problem> {
    jobs.datasets().delete(&id).await.map(|()| StatusCode::NO_CONTENT)
}
