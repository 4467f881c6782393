//! Reads the request and the files that `halley run` is given.

use std::io::{BufRead, BufReader, IsTerminal, Read};
use std::path::Path;

use anyhow::Context;
use halley_input::Form;
use halley_table::{FileData, MAX_BYTES_IN_MEMORY, MAX_FILE_BYTES, MAX_LARGE_FILE_BYTES, Spool};

use super::arguments::RunArguments;
use crate::jobs::MEBIBYTE;

/// The name that stands for standard input where a file is expected.
const STANDARD_INPUT: &str = "-";

/// Gathers the request, the `--set` flags and the `--file` flags into the form that HTTP would have carried.
pub fn read_form(arguments: &RunArguments) -> anyhow::Result<Form> {
    let document = match arguments.batch.as_ref().or(arguments.request.as_ref()) {
        Some(path) => Some(read_file(path)?),
        None if arguments.has_parts() => None,
        None if std::io::stdin().is_terminal() => {
            anyhow::bail!("give a request file, or pipe one in; `halley example` prints one to start from")
        }
        None => Some(read_file(Path::new(STANDARD_INPUT))?),
    };
    let mut form = Form { document, ..Form::default() };
    for setting in &arguments.settings {
        form.texts.push((setting.field.clone(), setting.value.clone()));
    }
    for file in &arguments.files {
        form.files.push((file.field.clone(), open_file(Path::new(&file.value))?));
    }
    Ok(form)
}

/// A large file is read where it lies. One that comes through a pipe is first copied to a temporary file.
fn open_file(path: &Path) -> anyhow::Result<FileData> {
    let open = || {
        if path == STANDARD_INPUT {
            return spooled(std::io::stdin());
        }
        let file = std::fs::File::open(path)?;
        let metadata = file.metadata()?;
        let is_large = metadata.is_file() && metadata.len() > MAX_BYTES_IN_MEMORY as u64;
        if is_large { FileData::on_disk(file) } else { spooled(file) }
    };
    open().with_context(|| format!("cannot read {}", path.display()))
}

fn spooled(source: impl Read) -> std::io::Result<FileData> {
    // One byte past the limit is enough for the file to be refused.
    let mut source = BufReader::with_capacity(MEBIBYTE, source.take(MAX_LARGE_FILE_BYTES as u64 + 1));
    let mut spool = Spool::default();
    loop {
        let block = source.fill_buf()?;
        if block.is_empty() {
            return spool.finish();
        }
        spool.push(block)?;
        let length = block.len();
        source.consume(length);
    }
}

fn read_file(path: &Path) -> anyhow::Result<Vec<u8>> {
    let cannot_read = || format!("cannot read {}", path.display());
    let source: Box<dyn Read> = if path == STANDARD_INPUT {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(path).with_context(cannot_read)?)
    };
    // One byte past the limit is enough to show that the file is too large.
    let mut content = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut content).with_context(cannot_read)?;
    if content.len() > MAX_FILE_BYTES {
        anyhow::bail!(
            "{} has more than {} MiB, which is the limit",
            path.display(),
            MAX_FILE_BYTES / MEBIBYTE
        );
    }
    Ok(content)
}
