//! `sqlx::migrate!` embeds the migrations, and cannot see by itself that one was added.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
}
