//! `halley keys`.

use std::process::ExitCode;

use clap::{Args, Subcommand};
use jiff::Timestamp;

use super::shared_flags::DatabaseArguments;
use super::{REFUSED, print};
use crate::jobs::{KeyRecord, Keys, Store};

const LONGEST_NAME: usize = 64;

#[derive(Args)]
pub struct KeysArguments {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    database: DatabaseArguments,
}

#[derive(Subcommand)]
enum Action {
    /// Make a key, and print it this once. From the first key on, every caller needs one
    Create {
        /// The team whose jobs and datasets it reaches; `default` has those from before there were keys
        #[arg(long, value_parser = team)]
        team: String,
        /// What it is for
        #[arg(long, value_parser = name)]
        name: Option<String>,
        /// Let it read, but not submit, cancel or delete
        #[arg(long)]
        read_only: bool,
    },
    /// List the keys, without their secrets
    List,
    /// Stop a key from working, at once
    Revoke {
        /// Its id from `halley keys list`, or the key itself
        id: String,
    },
}

pub fn keys(KeysArguments { action, database }: KeysArguments) -> anyhow::Result<ExitCode> {
    tokio::runtime::Runtime::new()?.block_on(async {
        let store = Store::connect(&database.database_url).await?;
        let outcome = act(action, &Keys::new(store.clone())).await;
        store.close().await;
        outcome
    })
}

async fn act(action: Action, keys: &Keys) -> anyhow::Result<ExitCode> {
    match action {
        Action::Create { team, name, read_only } => {
            let (id, key) = keys.create(team.clone(), name, read_only).await?;
            eprintln!("Key {id} is {} for the team {team}. It cannot be shown again.", access(read_only));
            print(format!("{key}\n"))
        }
        Action::List => print(table(&keys.list().await?)),
        Action::Revoke { id } if keys.revoke(&id).await? => Ok(ExitCode::SUCCESS),
        Action::Revoke { .. } => {
            eprintln!("error: there is no such key; `halley keys list` shows their ids");
            Ok(ExitCode::from(REFUSED))
        }
    }
}

fn access(read_only: bool) -> &'static str {
    if read_only { "read-only" } else { "read-write" }
}

fn table(keys: &[KeyRecord]) -> String {
    let day = |time| {
        Timestamp::from_microsecond(time).map(|time| time.strftime("%F").to_string()).unwrap_or_default()
    };
    let width = keys.iter().map(|key| key.team.len()).fold("TEAM".len(), usize::max);
    let line = |[id, team, access, created, revoked, name]: [&str; 6]| {
        format!("{id:12}  {team:width$}  {access:10}  {created:10}  {revoked:10}  {name}")
            .trim_end()
            .to_owned()
            + "\n"
    };
    let rows = keys.iter().map(|key| {
        let revoked = key.revoked_at.map_or_else(|| "-".to_owned(), day);
        line([
            &key.id,
            &key.team,
            access(key.read_only),
            &day(key.created_at),
            &revoked,
            key.name.as_deref().unwrap_or_default(),
        ])
    });
    std::iter::once(line(["ID", "TEAM", "ACCESS", "CREATED", "REVOKED", "NAME"])).chain(rows).collect()
}

/// Lower case only, so that two spellings cannot make two teams.
fn team(text: &str) -> Result<String, String> {
    let is_plain =
        text.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"-_.".contains(&byte));
    let fits = is_plain && (1..=LONGEST_NAME).contains(&text.len());
    fits.then(|| text.to_owned()).ok_or(format!(
        "it must be 1 to {LONGEST_NAME} lower-case letters, digits, dots, hyphens and underscores"
    ))
}

fn name(text: &str) -> Result<String, String> {
    let fits = text.chars().count() <= LONGEST_NAME && !text.contains(char::is_control);
    fits.then(|| text.to_owned()).ok_or(format!("it must be up to {LONGEST_NAME} printable characters"))
}
