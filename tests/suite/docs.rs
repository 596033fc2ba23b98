//! The manual's examples are run, and its reference page is generated. Rust examples run as doc tests.

use std::fmt::Write;

use consort::Engine;

use crate::support::{consort, files};

fn blocks(language: &str) -> Vec<String> {
    let pages =
        files("docs", "md").into_iter().chain(files(".", "md")).map(|path| std::fs::read_to_string(path).unwrap());
    let fence = format!("```{language}\n");
    let inside = |page: String| {
        page.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect::<Vec<_>>()
    };
    let blocks: Vec<String> = pages.flat_map(inside).collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
fn programs_give_the_answers_shown() {
    for block in blocks("prolog") {
        let run = consort(&["test", "--timeout", "60", "-"], &block);
        assert!(run.status == 0 && !run.output.starts_with("0 passed"), "{block}\n{}{}", run.output, run.errors);
    }
}

#[test]
fn scripts_give_the_replies_shown() {
    for block in blocks("smt2") {
        let replies: Vec<&str> = block.lines().filter_map(|line| line.strip_prefix(";= ")).collect();
        assert_eq!(consort(&["--smt2"], &block).output.lines().collect::<Vec<_>>(), replies);
    }
}

#[cfg(unix)]
#[test]
fn commands_print_what_is_shown() {
    for block in blocks("console") {
        for transcript in format!("\n{block}").split("\n$ ").skip(1) {
            let (command, shown) = transcript.split_once('\n').unwrap();
            let script = format!("consort() {{ \"$CONSORT\" \"$@\" 2>&1; }}; {command}");
            let mut shell = std::process::Command::new("sh");
            shell
                .args(["-c", &script])
                .env("CONSORT", env!("CARGO_BIN_EXE_consort"))
                .current_dir(env!("CARGO_MANIFEST_DIR"));
            assert_eq!(String::from_utf8(shell.output().unwrap().stdout).unwrap().trim_end(), shown.trim_end());
        }
    }
}

/// `CONSORT_WRITE_DOCS=1 make test` rewrites the page.
#[test]
fn the_library_reference_is_current() {
    let mut page = String::from(
        "# Library reference\n\nEvery built-in and library predicate. `:help NAME` in the REPL shows the same text. `clpfd`, `cas` and `boolean`\n\
         need `:- use_module(library(NAME)).`; the others load on demand.\n\n\
         This page is generated from `src/builtins/` and `stdlib/` by `CONSORT_WRITE_DOCS=1 make test`.\n",
    );
    for entries in Engine::new().help().chunk_by(|one, next| one.topic == next.topic) {
        write!(page, "\n## {}\n\n", entries[0].topic).unwrap();
        for entry in entries {
            writeln!(page, "- `{}`: {}", entry.signatures.join("`, `"), entry.text).unwrap();
        }
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/library.md");
    if std::env::var_os("CONSORT_WRITE_DOCS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == page, "run CONSORT_WRITE_DOCS=1 make test");
}
