//! Decodes the bytes of a text file.

use std::borrow::Cow;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{ErrorCode, FileData, TableError, shortened};

const WINDOWS_1252_NOTE: &str =
    "is not UTF-8, so it was read as Windows-1252; if names look wrong, set `encoding`";

/// The text of a file.
pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// A remark for the user, if the encoding had to be assumed.
    pub note: Option<String>,
}

/// Gives a file's Unicode encoding, and the length in bytes of its byte-order mark.
///
/// A file with no mark is taken to start with an ASCII character. It is then UTF-16 if one of its first two
/// bytes is zero, and otherwise UTF-8.
pub fn unicode_form(bytes: &[u8]) -> (&'static Encoding, usize) {
    if let Some(marked) = Encoding::for_bom(bytes) {
        return marked;
    }
    let encoding = match bytes {
        [0, _, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    (encoding, 0)
}

/// Decodes a file by its byte-order mark, or else by the encoding that the caller names.
///
/// With neither, a file that is not valid UTF-8 is read as Windows-1252.
pub fn decode<'a>(bytes: &'a [u8], named_encoding: Option<&str>) -> Result<Decoded<'a>, TableError> {
    let Decoding { encoding, mark_length, is_only_assumed, .. } = Decoding::stated(bytes, named_encoding)?;
    let decoded = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..]) {
        Some(text) => Decoded { text, note: None },
        None if is_only_assumed => {
            let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
            Decoded { text, note: Some(WINDOWS_1252_NOTE.to_owned()) }
        }
        None => return Err(not_in(encoding)),
    };
    check_is_text(&decoded.text)?;
    Ok(decoded)
}

/// How the bytes of a file are to be decoded.
pub struct Decoding {
    encoding: &'static Encoding,
    mark_length: usize,
    /// Whether the encoding is UTF-8 only because nothing names another.
    is_only_assumed: bool,
    /// A remark for the user, if the encoding had to be assumed.
    pub note: Option<String>,
}

impl Decoding {
    fn stated(start: &[u8], named_encoding: Option<&str>) -> Result<Self, TableError> {
        let (detected, mark_length) = unicode_form(start);
        let has_mark = mark_length > 0;
        let encoding = match named_encoding {
            Some(name) if !has_mark => encoding_named(name)?,
            _ => detected,
        };
        let is_only_assumed = encoding == UTF_8 && !has_mark && named_encoding.is_none();
        Ok(Self { encoding, mark_length, is_only_assumed, note: None })
    }

    /// Chooses as [`decode`] does, for a file that is too large to decode at once.
    pub fn of(file: &FileData, named_encoding: Option<&str>) -> Result<Self, TableError> {
        let stated = Self::stated(file.start(), named_encoding)?;
        if !stated.is_only_assumed || file.is_utf8().map_err(TableError::from_storage)? {
            return Ok(stated);
        }
        Ok(Self { encoding: WINDOWS_1252, note: Some(WINDOWS_1252_NOTE.to_owned()), ..stated })
    }

    pub fn decoder(&self) -> Decoder {
        self.encoding.new_decoder_with_bom_removal()
    }

    /// Decodes the file's first block.
    pub fn sample(&self, file: &FileData) -> Result<String, TableError> {
        let mut text = String::new();
        if let Some(block) = file.blocks().next() {
            decode_block(&mut self.decoder(), &block.map_err(TableError::from_storage)?, false, &mut text)?;
        }
        Ok(text)
    }
}

/// Replaces `text` with the next block of a file.
pub fn decode_block(
    decoder: &mut Decoder,
    block: &[u8],
    is_last: bool,
    text: &mut String,
) -> Result<(), TableError> {
    text.clear();
    text.reserve(decoder.max_utf8_buffer_length_without_replacement(block.len()).unwrap_or_default());
    match decoder.decode_to_string_without_replacement(block, text, is_last) {
        (DecoderResult::InputEmpty, _) => check_is_text(text),
        _ => Err(not_in(decoder.encoding())),
    }
}

fn check_is_text(text: &str) -> Result<(), TableError> {
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(TableError::unreadable("is not text; give CSV, TSV, a workbook, Parquet, JSON or XTbML"));
    }
    Ok(())
}

fn not_in(encoding: &'static Encoding) -> TableError {
    TableError::unreadable(format_args!("has bytes that are not {}; save it as UTF-8", encoding.name()))
}

fn encoding_named(name: &str) -> Result<&'static Encoding, TableError> {
    Encoding::for_label(name.as_bytes()).ok_or_else(|| {
        let name = shortened(name);
        let complaint = format!("has the unknown `encoding` \"{name}\"; use a name such as windows-1250");
        TableError::new(ErrorCode::UnknownValue, complaint)
    })
}
