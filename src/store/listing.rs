//! A page of a team's jobs, newest first.
//!
//! Each condition has an index in page order. With several, the page is read along the sparsest of them,
//! and the others are written so that no planner can prefer theirs.

use std::collections::BTreeMap;

use sqlx::QueryBuilder;

use super::{JobRecord, Status, Store, StoreError};

/// A condition is judged by how far back this many of its matches reach.
const PROBED_MATCHES: u32 = 1000;

/// Which jobs to list. Every condition must hold.
#[derive(Debug, Clone, Default)]
pub struct JobFilter {
    pub method: Option<String>,
    pub status: Option<Status>,
    pub labels: BTreeMap<String, String>,
    pub created_from: Option<i64>,
    pub created_before: Option<i64>,
    /// The (created_at, id) of the last job of the previous page.
    pub older_than: Option<(i64, String)>,
}

#[derive(Debug, Clone, Copy)]
enum Condition<'a> {
    Column(&'static str, &'a str),
    Label(&'a str, &'a str),
}

impl Store {
    pub async fn list(
        &self,
        team: &str,
        filter: &JobFilter,
        limit: u32,
    ) -> Result<Vec<JobRecord>, StoreError> {
        let columns = [("method", filter.method.as_deref()), ("status", filter.status.map(Status::name))];
        let columns =
            columns.into_iter().filter_map(|(column, value)| Some(Condition::Column(column, value?)));
        let mut conditions: Vec<_> =
            columns.chain(filter.labels.iter().map(|(name, value)| Condition::Label(name, value))).collect();
        if conditions.len() > 1 {
            let mut reaches = Vec::new();
            for (place, condition) in conditions.iter().enumerate() {
                let last = self.page(team, filter, &[*condition], 1, PROBED_MATCHES).await?;
                reaches.push((last.first().map(|job| job.created_at), place));
            }
            conditions.swap(0, reaches.into_iter().min().map_or(0, |(_, place)| place));
        }
        self.page(team, filter, &conditions, limit, 0).await
    }

    /// Read along the index of the first of `conditions`. `filter` gives the bounds in time.
    async fn page(
        &self,
        team: &str,
        filter: &JobFilter,
        conditions: &[Condition<'_>],
        limit: u32,
        offset: u32,
    ) -> Result<Vec<JobRecord>, StoreError> {
        on_pool!(self, reader, |pool| {
            let mut query = QueryBuilder::new("SELECT job.* FROM ");
            let (time, id) = if let Some(&Condition::Label(name, value)) = conditions.first() {
                query
                    .push("halley_job_labels AS tag CROSS JOIN halley_jobs AS job WHERE job.id = tag.job_id");
                query.push(" AND tag.team = ").push_bind(team).push(" AND tag.name = ").push_bind(name);
                query.push(" AND tag.value = ").push_bind(value);
                ("tag.created_at", "tag.job_id")
            } else {
                query.push("halley_jobs AS job WHERE job.team = ").push_bind(team);
                ("job.created_at", "job.id")
            };
            for (place, condition) in conditions.iter().enumerate() {
                match (*condition, place) {
                    (Condition::Column(column, value), 0) => {
                        query.push(format_args!(" AND job.{column} = ")).push_bind(value)
                    }
                    (Condition::Column(column, value), _) => {
                        query.push(format_args!(" AND job.{column} || '' = ")).push_bind(value)
                    }
                    (Condition::Label(..), 0) => continue,
                    (Condition::Label(name, value), _) => {
                        query.push(
                            " AND (SELECT value FROM halley_job_labels WHERE job_id = job.id AND name = ",
                        );
                        query.push_bind(name).push(") = ").push_bind(value)
                    }
                };
            }
            for (bound, comparison) in [(filter.created_from, ">="), (filter.created_before, "<")] {
                if let Some(bound) = bound {
                    query.push(format_args!(" AND {time} {comparison} ")).push_bind(bound);
                }
            }
            if let Some((last_time, last_id)) = &filter.older_than {
                query
                    .push(format_args!(" AND ({time}, {id}) < ("))
                    .push_bind(last_time)
                    .push(", ")
                    .push_bind(last_id)
                    .push(")");
            }
            // Written out, so that even a plan made without the values knows how little is wanted.
            query.push(format_args!(" ORDER BY {time} DESC, {id} DESC LIMIT {limit} OFFSET {offset}"));
            query.build_query_as().fetch_all(pool).await?
        })
    }
}
