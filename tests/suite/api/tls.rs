use sqlx::{Connection, PgConnection};

use super::quick;
use crate::support::database::Database;
use crate::support::halley;
use crate::support::server::Process;

#[tokio::test]
#[ignore = "needs Postgres: run scripts/test"]
async fn postgres_connections_use_tls_as_the_url_asks() {
    let database = Database::postgres().await;
    let authority =
        std::env::var("HALLEY_TEST_POSTGRES_CA").expect("scripts/test sets HALLEY_TEST_POSTGRES_CA");
    let mut observer = PgConnection::connect(&database.url).await.unwrap();
    let verified = format!("verify-full&sslrootcert={authority}");
    for (name, mode, encrypted) in
        [("plain", "disable", false), ("required", "require", true), ("verified", &verified, true)]
    {
        let server =
            Process::server(&format!("{}?application_name={name}&sslmode={mode}", database.url), &[]).await;
        assert_eq!(server.post("?wait=100", &quick()).await.status, 200);
        let sql = "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = $1";
        let seen: Vec<bool> = sqlx::query_scalar(sql).bind(name).fetch_all(&mut observer).await.unwrap();
        assert_eq!(seen, [encrypted], "{name}");
        server.stop().await;
    }

    let untrusted = halley()
        .args(["worker", "--database-url", &format!("{}?sslmode=verify-full", database.url)])
        .output()
        .unwrap();
    let message = String::from_utf8(untrusted.stderr).unwrap();
    assert!(
        !untrusted.status.success() && message.contains("certificate") && !message.contains(&database.url),
        "{message}"
    );
    database.remove().await;
}
