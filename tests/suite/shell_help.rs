//! Shell completions and manual pages.

use std::process::Command;

use crate::cli::run;

/// What bash offers for the last of `words`, with Halley's completion script loaded.
#[cfg(unix)]
fn offered_by_bash(words: &[&str]) -> String {
    let completions = run(&["completions", "bash"], b"").output;
    let ask = r#"
        COMP_WORDS=("$@")
        COMP_CWORD=$(($# - 1))
        _halley halley "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
        echo "${COMPREPLY[@]}"
    "#;
    let ran = Command::new("bash").args(["-c", &(completions + ask), "bash"]).args(words).output().unwrap();
    String::from_utf8(ran.stdout).unwrap().trim().to_owned()
}

#[test]
#[cfg(unix)]
fn bash_completes_commands_flags_and_method_names() {
    assert_eq!(offered_by_bash(&["halley", "ser"]), "serve");
    assert_eq!(offered_by_bash(&["halley", "serve", "--datab"]), "--database-url");
    assert_eq!(offered_by_bash(&["halley", "run", "immun"]), "immunization");
}

#[test]
fn every_command_gets_a_manual_page() {
    let folder = tempfile::tempdir().unwrap();
    let pages = folder.path().join("man1");
    assert_eq!(run(&["manual-pages", pages.to_str().unwrap()], b"").code, 0);

    let page = |name: &str| std::fs::read_to_string(pages.join(name)).unwrap();
    assert!(page("halley.1").contains(r"halley\-serve(1)"));
    assert!(page("halley-serve.1").contains("DATABASE_URL"));
    assert!(page("halley-keys-create.1").contains(r"\-\-team"));
}

#[test]
fn a_folder_that_cannot_hold_the_pages_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    let ran = run(&["manual-pages", path], b"");
    assert_eq!(ran.code, 1);
    assert!(ran.errors.contains(path), "{}", ran.errors);
}
