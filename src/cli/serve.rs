//! `halley serve` and `halley worker`.

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::arguments::{ServeArguments, ServiceArguments};
use super::logging;
use crate::api;
use crate::jobs::{ENGINE_VERSION, Jobs, Store, Workers};
use crate::methods::Limits;

/// Time to answer open requests and hand jobs back. Docker kills a container after ten seconds.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(8);

pub fn serve(arguments: ServeArguments) -> anyhow::Result<ExitCode> {
    start(&arguments.service, Some((&arguments.listen, arguments.limits.limits())))
}

pub fn work(arguments: ServiceArguments) -> anyhow::Result<ExitCode> {
    anyhow::ensure!(arguments.workers > 0, "a worker with --workers 0 would do nothing");
    start(&arguments, None)
}

/// `api` is the address to listen on and the limits on requests.
fn start(arguments: &ServiceArguments, api: Option<(&str, Limits)>) -> anyhow::Result<ExitCode> {
    logging::start(arguments.log_format);
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(run(arguments, api));
    runtime.shutdown_background();
    outcome.map(|()| ExitCode::SUCCESS)
}

async fn run(arguments: &ServiceArguments, api: Option<(&str, Limits)>) -> anyhow::Result<()> {
    let api = match api {
        Some((address, limits)) => {
            let listener = TcpListener::bind(address).await;
            Some((
                listener.with_context(|| {
                    format!("cannot listen on {address} (set --listen to another address)")
                })?,
                limits,
            ))
        }
        None => None,
    };
    let store = Store::connect(&arguments.database_url).await?;
    let (shutdown, tasks) = (CancellationToken::new(), TaskTracker::new());
    let stop_requested = stop_signal()?;

    let (database, workers, threads) = (store.kind(), arguments.workers, arguments.compute.threads());
    if let Some(jobs_at_once) = NonZeroUsize::new(workers) {
        let pool = Workers::new(store.clone(), jobs_at_once, threads)?;
        tasks.spawn(stop_all_after(pool.run(shutdown.clone()), shutdown.clone()));
    }
    let url = api
        .as_ref()
        .map(|(listener, _)| listener.local_addr())
        .transpose()?
        .map(|address| format!("http://{address}"));
    if let Some((listener, limits)) = api {
        let router = api::router(Jobs::new(store.clone(), limits, shutdown.clone()));
        // Without this, a small answer can wait 40 ms for an acknowledgement.
        let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
        let server = axum::serve(listener, router).with_graceful_shutdown(shutdown.clone().cancelled_owned());
        tasks.spawn(stop_all_after(server.into_future(), shutdown.clone()));
    }
    tracing::info!(url, database, workers, threads, version = ENGINE_VERSION, "ready");

    let was_requested = shutdown.run_until_cancelled(stop_requested).await.is_some();
    tracing::info!("stopping");
    shutdown.cancel();
    tasks.close();
    let wind_down = async {
        tasks.wait().await;
        store.close().await;
    };
    if tokio::time::timeout(SHUTDOWN_GRACE, wind_down).await.is_err() {
        tracing::warn!("stopped without winding down; unfinished jobs will run again");
    }
    anyhow::ensure!(was_requested, "a part of the service stopped by itself");
    Ok(())
}

/// A service with its workers or its API gone must not linger, looking healthy.
async fn stop_all_after(task: impl Future, shutdown: CancellationToken) {
    let _stop = shutdown.drop_guard();
    task.await;
}

/// Resolves on Ctrl-C or SIGTERM. The handlers are in place as soon as this returns.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
