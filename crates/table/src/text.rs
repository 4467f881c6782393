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
    let Decoding { encoding, mark_length, is_only_assumed } = Decoding::stated(bytes, named_encoding)?;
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
struct Decoding {
    encoding: &'static Encoding,
    mark_length: usize,
    /// Whether the encoding is UTF-8 only because nothing names another.
    is_only_assumed: bool,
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
        Ok(Self { encoding, mark_length, is_only_assumed })
    }
}

/// Decodes a file a block at a time, in the encoding that [`decode`] would choose for the whole.
///
/// ASCII is the same in both encodings that may be assumed, so the choice waits for the first other byte.
/// Most large files have none, and are then read only once.
pub struct BlockDecoder {
    file: FileData,
    /// There is none until the encoding has had to be chosen.
    decoder: Option<Decoder>,
    decoded: String,
    /// A remark for the user, if the encoding had to be assumed.
    pub note: Option<String>,
}

impl BlockDecoder {
    pub fn new(file: &FileData, named_encoding: Option<&str>) -> Result<Self, TableError> {
        let stated = Decoding::stated(file.start(), named_encoding)?;
        let decoder = (!stated.is_only_assumed).then(|| stated.encoding.new_decoder_with_bom_removal());
        Ok(Self { file: file.clone(), decoder, decoded: String::new(), note: None })
    }

    /// Gives the text of the file's next block.
    pub fn decode<'a>(&'a mut self, block: &'a [u8], is_last: bool) -> Result<&'a str, TableError> {
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            None if block.is_ascii() => {
                let text = str::from_utf8(block).map_err(TableError::unreadable)?;
                return check_is_text(text).map(|()| text);
            }
            unchosen => {
                let is_utf8 = self.file.is_utf8().map_err(TableError::from_storage)?;
                self.note = (!is_utf8).then(|| WINDOWS_1252_NOTE.to_owned());
                unchosen.insert(if is_utf8 { UTF_8 } else { WINDOWS_1252 }.new_decoder_without_bom_handling())
            }
        };
        let text = &mut self.decoded;
        text.clear();
        text.reserve(decoder.max_utf8_buffer_length_without_replacement(block.len()).unwrap_or_default());
        match decoder.decode_to_string_without_replacement(block, text, is_last) {
            (DecoderResult::InputEmpty, _) => check_is_text(text).map(|()| text.as_str()),
            _ => Err(not_in(decoder.encoding())),
        }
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
