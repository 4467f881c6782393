//! The routes under `/v1/datasets`, for input files that are uploaded once and used in many requests.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::IntoResponse;
use axum::{Extension, Json};
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use super::body::{Part, Received, Upload};
use super::extract::LastSegment;
use super::parameters::PageParameters;
use super::query::{Checked, Parameters, Query};
use crate::jobs::{Dataset, Jobs, Problem, Uploaded};

const MAX_NAME_CHARACTERS: usize = 200;

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct UploadParameters {
    /// A name to know the dataset by. If it is left out, the name of the uploaded file is used.
    name: Option<String>,
}

impl Parameters for UploadParameters {
    fn read(query: &Query) -> Result<Self, Problem> {
        let if_plain = |name: &str| {
            let is_plain = name.chars().count() <= MAX_NAME_CHARACTERS && !name.contains(char::is_control);
            is_plain.then(|| name.to_owned())
        };
        let expected = format!("up to {MAX_NAME_CHARACTERS} printable characters");
        Ok(Self { name: query.one("name", &expected, if_plain)? })
    }
}

/// One file.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the multipart body")]
pub struct DatasetUpload {
    /// A CSV, TSV, XLSX, Parquet, JSON or XTbML file.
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
    upload: Upload,
) -> Result<impl IntoResponse, Problem> {
    let Received { content: Part { file_name, content, .. }, permits: _held_until_stored } =
        upload.into_file().await?;
    let name = parameters.name.or(file_name.as_deref().map(made_plain));
    let Uploaded { dataset, is_new } = jobs.datasets().upload(name, content).await?;
    let status = if is_new { StatusCode::CREATED } else { StatusCode::OK };
    Ok((status, [(LOCATION, format!("/v1/datasets/{}", dataset.id))], Json(dataset)))
}

/// A file's own name is never refused. It loses any control characters, and is cut short if it is too long.
fn made_plain(file_name: &str) -> String {
    file_name.chars().filter(|character| !character.is_control()).take(MAX_NAME_CHARACTERS).collect()
}

/// A page of datasets.
#[derive(Debug, Serialize, ToSchema)]
pub struct DatasetList {
    /// The datasets, newest first, without their previews.
    items: Vec<Dataset>,
    /// The `cursor` for the next page. It is null on the last page.
    next: Option<String>,
}

/// List datasets
#[utoipa::path(
    get, path = "/v1/datasets", tag = "datasets", params(PageParameters),
    responses((status = OK, description = "A page of datasets.", body = DatasetList))
)]
pub async fn list_datasets(
    Extension(jobs): Extension<Jobs>,
    Checked(PageParameters { limit, cursor }): Checked<PageParameters>,
) -> Result<Json<DatasetList>, Problem> {
    let page = jobs.datasets().list(cursor, limit).await?;
    Ok(Json(DatasetList { items: page.items, next: page.next.map(|cursor| cursor.to_string()) }))
}

/// Get a dataset, with a preview
#[utoipa::path(
    get, path = "/v1/datasets/{id}", tag = "datasets",
    params(("id" = String, Path, description = "The dataset's id.")),
    responses(
        (status = OK, description = "The dataset.", body = Dataset),
        (status = 404, description = "No such dataset."),
    )
)]
pub async fn get_dataset(
    Extension(jobs): Extension<Jobs>,
    LastSegment(id): LastSegment,
) -> Result<Json<Dataset>, Problem> {
    jobs.datasets().get(&id).await.map(Json)
}

/// Delete a dataset
///
/// Jobs keep the rows that they read from it.
#[utoipa::path(
    delete, path = "/v1/datasets/{id}", tag = "datasets",
    params(("id" = String, Path, description = "The dataset's id.")),
    responses(
        (status = NO_CONTENT, description = "The dataset is gone."),
        (status = 404, description = "No such dataset."),
    )
)]
pub async fn delete_dataset(
    Extension(jobs): Extension<Jobs>,
    LastSegment(id): LastSegment,
) -> Result<StatusCode, Problem> {
    jobs.datasets().delete(&id).await.map(|()| StatusCode::NO_CONTENT)
}
