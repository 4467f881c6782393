//! The flags of `halley serve` and `halley worker`, and their environment variables.

use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::time::Duration;

use axum::http::HeaderValue;
use clap::builder::BoolishValueParser;
use clap::{Args, ValueEnum, value_parser};

use super::shared_flags::{ComputeArguments, DatabaseArguments, LimitArguments, count_from};
use crate::api::{Openness, Settings, parse_origin};
use crate::jobs::{Budget, MEBIBYTE, WorkerSettings, available_memory};

const SECONDS_PER_DAY: u64 = 86_400;
const SECONDS_PER_YEAR: u64 = 365 * SECONDS_PER_DAY;
/// Jobs can be kept for up to a hundred years.
const MAX_RETENTION_DAYS: f64 = 36_500.0;

/// By default, an upload that goes to disk may be this many times as large as a body that stays in memory.
const UPLOAD_PER_BODY: usize = 16;

#[derive(Args)]
pub struct ServeArguments {
    /// Address and port to listen on
    #[arg(long, env = "HALLEY_LISTEN", default_value = "127.0.0.1:8080", value_name = "ADDRESS")]
    pub listen: String,
    #[command(flatten)]
    pub service: ServiceArguments,
    /// A web app's origin that may call the API, such as `https://pricing.example.com`; repeat it, or use
    /// commas
    #[arg(
        long = "cors-origin",
        env = "HALLEY_CORS_ORIGINS",
        value_name = "ORIGIN",
        value_delimiter = ',',
        value_parser = parse_origin,
        help_heading = "Access"
    )]
    cors_origins: Vec<HeaderValue>,
    #[command(flatten)]
    pub limits: LimitArguments,
    /// Refuse a request whose body is larger than this
    #[arg(
        long,
        env = "HALLEY_MAX_BODY_MIB",
        default_value_t = 128,
        value_name = "MIB",
        value_parser = count_from(1),
        help_heading = "Limits"
    )]
    max_body_mib: usize,
    /// Refuse a dataset, or a request with the files of a whole book, that is larger than this; such files go
    /// to the folder for temporary files [default: 16 times --max-body-mib]
    #[arg(
        long,
        env = "HALLEY_MAX_UPLOAD_MIB",
        value_name = "MIB",
        value_parser = count_from(1),
        help_heading = "Limits"
    )]
    max_upload_mib: Option<usize>,
    /// Refuse a job from a team that has this many queued
    #[arg(
        long,
        env = "HALLEY_MAX_QUEUED_JOBS",
        default_value_t = 10_000,
        value_name = "N",
        value_parser = value_parser!(u32).range(1..),
        help_heading = "Limits"
    )]
    pub max_queued_jobs: u32,
    /// Refuse a team's requests beyond this rate, in each server; 0 for no limit
    #[arg(
        long,
        env = "HALLEY_MAX_REQUESTS_PER_SECOND",
        default_value_t = 5000,
        value_name = "N",
        help_heading = "Limits"
    )]
    max_requests_per_second: u32,
}

#[derive(Args)]
pub struct WorkerArguments {
    /// Address and port at which to serve /metrics, /healthz and /readyz [default: none]
    #[arg(long, env = "HALLEY_METRICS_LISTEN", value_name = "ADDRESS")]
    pub metrics_listen: Option<String>,
    #[command(flatten)]
    pub service: ServiceArguments,
}

#[derive(Args)]
pub struct ServiceArguments {
    #[command(flatten)]
    pub database: DatabaseArguments,
    /// Long jobs to run at once, with as many quick ones beside them; 0 runs none
    #[arg(long, env = "HALLEY_WORKERS", default_value_t = 2, value_name = "N", value_parser = count_from(0))]
    pub workers: usize,
    #[command(flatten)]
    pub compute: ComputeArguments,
    /// The memory that this process may use [default: the limit of its control group, or else the machine's]
    #[arg(
        long,
        env = "HALLEY_PROCESS_MEMORY_MIB",
        value_name = "MIB",
        value_parser = value_parser!(u32).range(128..)
    )]
    process_memory_mib: Option<u32>,
    /// Take a worker for dead after this long a silence, and run its jobs again; give every process the same
    /// value
    #[arg(
        long,
        env = "HALLEY_LEASE_SECONDS",
        default_value_t = 15,
        value_name = "SECONDS",
        value_parser = value_parser!(u64).range(5..=3600)
    )]
    lease_seconds: u64,
    /// Remove jobs this long after they end [default: keep them]
    #[arg(
        long = "retention-days",
        env = "HALLEY_RETENTION_DAYS",
        value_name = "DAYS",
        value_parser = parse_days
    )]
    pub retention: Option<Duration>,
    /// Form of the log on standard error [default: text on a terminal, otherwise json]
    #[arg(long, env = "HALLEY_LOG_FORMAT", value_name = "FORMAT")]
    pub log_format: Option<LogFormat>,
    /// Require a key even before the first is created
    #[arg(
        long,
        env = "HALLEY_REQUIRE_KEYS",
        value_parser = BoolishValueParser::new(),
        help_heading = "Access"
    )]
    require_keys: bool,
    /// Let in anyone who can reach the address, until a key is created
    #[arg(long, env = "HALLEY_ALLOW_OPEN", value_parser = BoolishValueParser::new(), help_heading = "Access")]
    allow_open: bool,
    /// Fail a job that runs for longer than this
    #[arg(
        long,
        env = "HALLEY_MAX_RUN_SECONDS",
        default_value_t = 14_400,
        value_name = "SECONDS",
        value_parser = value_parser!(u64).range(1..=SECONDS_PER_YEAR),
        help_heading = "Limits"
    )]
    max_run_seconds: u64,
    /// Drop a client that stalls for this long
    #[arg(
        long,
        env = "HALLEY_CLIENT_TIMEOUT_SECONDS",
        default_value_t = 30,
        value_name = "SECONDS",
        value_parser = value_parser!(u64).range(1..=3600),
        help_heading = "Limits"
    )]
    client_timeout_seconds: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

impl ServeArguments {
    /// Adds the settings that only the API needs to those for the probes.
    pub fn api_settings(&self, probes: Settings) -> Settings {
        Settings {
            cors_origins: self.cors_origins.clone(),
            max_body_mib: self.max_body_mib,
            max_upload_mib: self.max_upload_mib.unwrap_or(UPLOAD_PER_BODY * self.max_body_mib),
            requests_per_second: self.max_requests_per_second,
            ..probes
        }
    }
}

impl ServiceArguments {
    pub fn lease(&self) -> Duration {
        Duration::from_secs(self.lease_seconds)
    }

    pub fn budget(&self) -> Budget {
        match self.process_memory_mib {
            Some(mebibytes) => Budget::new(mebibytes as usize * MEBIBYTE),
            None => Budget::new(available_memory()),
        }
    }

    /// Returns None if the process is to have no workers.
    pub fn worker_settings(&self) -> Option<WorkerSettings> {
        Some(WorkerSettings {
            jobs_at_once: NonZeroUsize::new(self.workers)?,
            threads: self.compute.threads(),
            time_limit: Duration::from_secs(self.max_run_seconds),
            lease: self.lease(),
        })
    }

    /// Returns the settings for serving the probes at `address`. The probes take no body, and have no rate
    /// limit.
    pub fn probe_settings(&self, address: SocketAddr, keys_exist: bool) -> anyhow::Result<Settings> {
        Ok(Settings {
            openness: self.openness(address, keys_exist)?,
            cors_origins: Vec::new(),
            max_body_mib: 0,
            max_upload_mib: 0,
            requests_per_second: 0,
            client_timeout: Duration::from_secs(self.client_timeout_seconds),
        })
    }

    /// Fails if the process would be open to a network, and nobody has asked for that.
    fn openness(&self, address: SocketAddr, keys_exist: bool) -> anyhow::Result<Openness> {
        if self.require_keys || keys_exist {
            Ok(Openness::Closed)
        } else if self.allow_open {
            Ok(Openness::Network)
        } else if address.ip().is_loopback() {
            Ok(Openness::Local)
        } else {
            anyhow::bail!(
                "there are no keys, so anyone who can reach {address} could read every job. \
                 Create one with `halley keys create --team NAME`, \
                 or start closed with --require-keys, or open with --allow-open"
            )
        }
    }
}

fn parse_days(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(days) if days > 0.0 && days <= MAX_RETENTION_DAYS => {
            Ok(Duration::from_secs_f64(days * SECONDS_PER_DAY as f64))
        }
        _ => Err(format!("it must be a number above 0, and at most {MAX_RETENTION_DAYS}")),
    }
}
