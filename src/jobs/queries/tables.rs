//! A job's tables, both those of its result and those of its request, as files or a page at a time.

use std::collections::BTreeMap;

use axum::body::Bytes;
use futures_util::StreamExt;
use futures_util::stream;
use halley_input::{LABEL_PREFIX, LABELS_FIELD};
use halley_table::{
    BulkHeader, BulkParts, ChunkSource, NamedTable, ParquetKind, Parts, StorageError, Table, TableEncoder,
    TableFile, TableFormat, TableQuery, memory_of_page, page_of, shortened,
};
use indexmap::IndexMap;
use serde_json::Value;
use tokio::runtime::Handle;
use uuid::Uuid;

use super::table_request::{TableBody, TableRequest};
use crate::jobs::chunk_store::{LargeHeader, fetched};
use crate::jobs::job::parse_stored;
use crate::jobs::problem::Problem;
use crate::jobs::team::{Jobs, TABLE_MEMORY_FACTOR, TREE_MEMORY_FACTOR};
use crate::store::{Store, StoredDocument};

/// The forms in which a job's table is stored.
pub enum StoredForm {
    Whole(Table),
    Bulk(BulkHeader),
    Large(LargeHeader),
}

impl StoredForm {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        if let Ok(table) = serde_json::from_str(text) {
            return Ok(Self::Whole(table));
        }
        serde_json::from_str(text).map(Self::Bulk).or_else(|_| parse_stored(text).map(Self::Large))
    }
}

impl Jobs {
    pub async fn table(&self, id: Uuid, name: &str, request: TableRequest) -> Result<TableBody, Problem> {
        let text = self.table_text(id, name).await?;
        match self.run_blocking(move || StoredForm::parse(&text)).await? {
            StoredForm::Whole(table) => self.run_blocking(move || request.apply(table)).await,
            StoredForm::Bulk(header) => {
                let store = self.service.store.clone();
                let source = BulkChunks { store, id, table: header.name.clone(), runtime: Handle::current() };
                self.table_in_parts(Box::new(BulkParts { header, source }), request).await
            }
            StoredForm::Large(LargeHeader { name, stored }) => self.large_table(name, &stored, request).await,
        }
    }

    /// Returns a table of the job's request, as it was read. `field` has dots between nested names.
    pub async fn input_table(
        &self,
        id: Uuid,
        field: &str,
        request: TableRequest,
    ) -> Result<TableBody, Problem> {
        let text = self.request(id).await?;
        self.memory.grow(TREE_MEMORY_FACTOR * text.len()).await?;
        let pointer =
            field.split('.').fold(String::new(), |path, step| halley_input::child_pointer(&path, step));
        let finding = move || {
            let mut document: Value = parse_stored(&text)?;
            Ok(document.pointer_mut(&pointer).map(Value::take).unwrap_or_default())
        };
        let name = field.to_owned();
        match self.run_blocking(finding).await? {
            Value::Object(source) if source.contains_key("stored") => {
                self.large_table(name, source["stored"].as_str().unwrap_or_default(), request).await
            }
            Value::Array(rows) if rows.first().is_some_and(Value::is_object) => {
                self.run_blocking(move || request.apply(table_of_rows(&name, rows))).await
            }
            _ => Err(Problem::not_found(format_args!(
                "The job's request has no table \"{}\".",
                shortened(field)
            ))),
        }
    }

    async fn large_table(
        &self,
        name: String,
        hash: &str,
        request: TableRequest,
    ) -> Result<TableBody, Problem> {
        let table = self.chunk_store().table(hash).await?;
        self.table_in_parts(Box::new(NamedTable { name, table }), request).await
    }

    async fn table_in_parts(
        &self,
        parts: Box<dyn Parts>,
        request: TableRequest,
    ) -> Result<TableBody, Problem> {
        let is_number =
            |column: usize| matches!(parts.kinds()[column], ParquetKind::Whole | ParquetKind::Number);
        let query = request.query_of_large(&parts.headings().columns, is_number)?;
        if query.limit.is_some() {
            return self.page(parts, query, request.format).await;
        }
        self.memory.grow(parts.memory()).await?;
        let file = TableFile::new(parts, request.format, query)?;
        let pieces = stream::try_unfold((self.clone(), file), |(jobs, mut file)| async move {
            let (piece, file) = jobs.run_blocking(move || Ok((file.next().transpose()?, file))).await?;
            Ok(piece.map(|piece| (piece, (jobs, file))))
        });
        Ok(TableBody::Parts(pieces.boxed()))
    }

    async fn page(
        &self,
        parts: Box<dyn Parts>,
        query: TableQuery,
        format: TableFormat,
    ) -> Result<TableBody, Problem> {
        self.memory.grow(memory_of_page(parts.as_ref(), &query)).await?;
        let abandoned = self.memory.abandoned.clone();
        let gone = || StorageError::Unavailable("the caller has gone".to_owned());
        let check = move || if abandoned.is_cancelled() { Err(gone()) } else { Ok(()) };
        let finding = move || {
            let (page, place) = page_of(parts.as_ref(), &query, check)?;
            let mut encoder = TableEncoder::new(format, &page.name, &page.columns, parts.kinds())?;
            let bytes = [encoder.encode(&page)?, encoder.finish(Some(place))?].concat();
            Ok(TableBody::Whole(bytes, Some(place)))
        };
        self.run_blocking(finding).await
    }

    /// Reads one compressed chunk of a bulk table. The caller must know that the job is the team's.
    pub(super) async fn chunk(&self, id: Uuid, table: &str, index: usize) -> Result<Vec<u8>, Problem> {
        self.service.store.job_chunk(&id.to_string(), table, index).await?.ok_or_else(Problem::no_such_job)
    }

    /// Returns a table as the JSON that was stored. For a table in chunks, that is only its header.
    pub(in crate::jobs) async fn table_text(&self, id: Uuid, name: &str) -> Result<String, Problem> {
        let job = self.require_success(id, "tables").await?;
        if !job.tables.iter().any(|table| table == name) {
            return Err(job.no_such_table(name));
        }
        let job_id = &id.to_string();
        self.reserve_for(StoredDocument::Table { job_id, name }, TABLE_MEMORY_FACTOR).await?;
        self.service.store.job_table(job_id, name).await?.ok_or_else(Problem::no_such_job)
    }
}

/// Lays a request's rows out as a file has them. Each label gets a column, and a list goes in as its text.
fn table_of_rows(name: &str, rows: Vec<Value>) -> Table {
    let mut column_by_name: IndexMap<String, usize> = IndexMap::new();
    let mut cells_by_row = Vec::with_capacity(rows.len());
    for row in rows {
        let mut cells = BTreeMap::new();
        let mut set = |name: String, value: Value| {
            let next_column = column_by_name.len();
            let value = if value.is_array() || value.is_object() { value.to_string().into() } else { value };
            cells.insert(*column_by_name.entry(name).or_insert(next_column), value);
        };
        let Value::Object(fields) = row else { continue };
        for (field, value) in fields {
            match value {
                Value::Object(labels) if field == LABELS_FIELD => {
                    for (heading, label) in labels {
                        set(format!("{LABEL_PREFIX}{heading}"), label);
                    }
                }
                value => set(field, value),
            }
        }
        cells_by_row.push(
            (0..column_by_name.len()).map(|column| cells.remove(&column).unwrap_or_default()).collect(),
        );
    }
    Table::from_cells(name, column_by_name.into_keys().collect(), cells_by_row)
}

/// The chunks of a bulk table, which are stored with its job.
struct BulkChunks {
    store: Store,
    id: Uuid,
    table: String,
    runtime: Handle,
}

impl ChunkSource for BulkChunks {
    fn fetch(&self, index: usize) -> Result<Bytes, StorageError> {
        fetched(self.runtime.block_on(self.store.job_chunk(&self.id.to_string(), &self.table, index)))
    }
}
