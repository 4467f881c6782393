//! How much text an `.xls` workbook has once each cell has its own copy of a shared string, as calamine gives it.
//!
//! The records are those of [MS-XLS]: two bytes of type, two of length, and then the content.

use std::io::{Cursor, Read};

const SHARED_STRINGS: u16 = 0x00fc;
const CONTINUATION: u16 = 0x003c;
const SHARED_STRING_CELL: u16 = 0x00fd;
/// Bits in the flags of a string.
const IS_WIDE: u8 = 1;
const HAS_PHONETICS: u8 = 4;
const HAS_FORMATS: u8 = 8;

/// In characters. A file that cannot be walked counts as far as it goes, and calamine then says what is wrong with it.
pub fn copied_text(bytes: &[u8]) -> usize {
    let stream = workbook_stream(bytes).unwrap_or_default();
    let mut records = records(&stream).peekable();
    let mut lengths = Vec::new();
    let mut total = 0;
    while let Some((kind, content)) = records.next() {
        if kind == SHARED_STRINGS {
            let continuations = std::iter::from_fn(|| records.next_if(|(kind, _)| *kind == CONTINUATION));
            let mut later: Vec<&[u8]> = continuations.map(|(_, content)| content).collect();
            later.reverse();
            let mut strings = Strings { current: content.get(8..).unwrap_or_default(), later };
            lengths = std::iter::from_fn(|| strings.next_length()).collect();
        } else if let (SHARED_STRING_CELL, Some(&[a, b, c, d])) = (kind, content.get(6..10)) {
            total += lengths.get(u32::from_le_bytes([a, b, c, d]) as usize).copied().unwrap_or_default();
        }
    }
    total
}

fn workbook_stream(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name))?;
    let mut stream = Vec::new();
    file.open_stream(name).ok()?.take(bytes.len() as u64).read_to_end(&mut stream).ok()?;
    Some(stream)
}

fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
        let (content, rest) = rest.split_at_checked(u16::from_le_bytes([c, d]).into())?;
        stream = rest;
        Some((u16::from_le_bytes([a, b]), content))
    })
}

/// The list of shared strings, which runs on through several records.
struct Strings<'a> {
    current: &'a [u8],
    /// The last comes first.
    later: Vec<&'a [u8]>,
}

impl Strings<'_> {
    fn next_length(&mut self) -> Option<usize> {
        let length = self.number(2)?;
        let mut flags = self.number(1)? as u8;
        let formats = if flags & HAS_FORMATS == 0 { 0 } else { self.number(2)? };
        let phonetics = if flags & HAS_PHONETICS == 0 { 0 } else { self.number(4)? };
        let mut left = length;
        loop {
            let width = if flags & IS_WIDE == 0 { 1 } else { 2 };
            let here = left.min(self.current.len() / width);
            self.current = &self.current[here * width..];
            left -= here;
            if left == 0 {
                break;
            }
            // Characters that run on into another record start with their flags again.
            self.current = self.later.pop()?;
            flags = self.number(1)? as u8;
        }
        for _ in 0..4 * formats + phonetics {
            self.number(1)?;
        }
        Some(length)
    }

    /// A little-endian number of this many bytes.
    fn number(&mut self, bytes: usize) -> Option<usize> {
        let mut number = 0;
        for place in 0..bytes {
            while self.current.is_empty() {
                self.current = self.later.pop()?;
            }
            number |= usize::from(self.current[0]) << (8 * place);
            self.current = &self.current[1..];
        }
        Some(number)
    }
}
