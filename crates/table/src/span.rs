//! A text that lies in a longer buffer, and a map that finds such texts quickly.

use std::collections::HashMap;

use foldhash::fast::RandomState;

/// A text of up to this many bytes fits, with its length, into one `u128`.
const LONGEST_SHORT_TEXT: usize = 15;
/// For each length, the mask that keeps that many high bytes.
static HIGH_BYTES: [u128; LONGEST_SHORT_TEXT + 1] = {
    let mut masks = [0; LONGEST_SHORT_TEXT + 1];
    let mut length = 0;
    while length <= LONGEST_SHORT_TEXT {
        masks[length] = !(u128::MAX >> (8 * length));
        length += 1;
    }
    masks
};
/// A map has 2 to this power of shortcuts.
const SHORTCUT_BITS: u32 = 10;

/// One text within a buffer of many. Since it can see the bytes before it, it can be loaded in one piece
/// whatever its length.
#[derive(Debug, Clone, Copy)]
pub struct Span<'a> {
    buffer: &'a str,
    start: usize,
    end: usize,
}

impl<'a> From<&'a str> for Span<'a> {
    fn from(text: &'a str) -> Self {
        Self::new(text, 0, text.len())
    }
}

impl<'a> Span<'a> {
    #[inline]
    pub(crate) fn new(buffer: &'a str, start: usize, end: usize) -> Self {
        Self { buffer, start, end }
    }

    #[inline]
    pub fn text(self) -> &'a str {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        &self.buffer.as_bytes()[self.start..self.end]
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// The `N` bytes of the buffer that end where this text ends, if there are that many.
    #[inline]
    pub(crate) fn window<const N: usize>(self) -> Option<[u8; N]> {
        self.buffer.as_bytes().get(..self.end)?.last_chunk().copied()
    }

    /// A number that no other text has, unless this one is too long for that.
    #[inline(always)]
    pub fn short_key(self) -> Option<u128> {
        let length = self.end - self.start;
        if length > LONGEST_SHORT_TEXT {
            return None;
        }
        // The text takes the high bytes, and its length the lowest.
        let window = match self.window() {
            Some(window) => u128::from_le_bytes(window),
            None => self.padded(),
        };
        Some(window & HIGH_BYTES[length] | length as u128)
    }

    #[cold]
    fn padded(self) -> u128 {
        let mut window = [0; 16];
        window[16 - self.bytes().len()..].copy_from_slice(self.bytes());
        u128::from_le_bytes(window)
    }
}

/// A map from texts, for a column that repeats the same few millions of times.
#[derive(Debug, Clone)]
pub struct TextMap<Value> {
    /// Each short text has one place here, which it holds unless an earlier text does. Looking there first is
    /// quicker than asking the map.
    shortcuts: Vec<Option<(u128, Value)>>,
    short: HashMap<u128, Value, RandomState>,
    long: HashMap<Box<str>, Value, RandomState>,
}

impl<Value> Default for TextMap<Value> {
    fn default() -> Self {
        Self { shortcuts: Vec::new(), short: HashMap::default(), long: HashMap::default() }
    }
}

impl<Value: Copy> TextMap<Value> {
    #[inline(always)]
    pub fn get(&self, text: Span) -> Option<Value> {
        if let Some(key) = text.short_key()
            && let Some(&Some((own_key, value))) = self.shortcuts.get(shortcut_of(key))
            && own_key == key
        {
            return Some(value);
        }
        self.get_from_maps(text)
    }

    #[inline(never)]
    fn get_from_maps(&self, text: Span) -> Option<Value> {
        match text.short_key() {
            Some(key) => self.short.get(&key).copied(),
            None => self.long.get(text.text()).copied(),
        }
    }

    pub fn insert(&mut self, text: Span, value: Value) {
        let Some(key) = text.short_key() else {
            self.long.insert(text.text().into(), value);
            return;
        };
        self.short.insert(key, value);
        self.shortcuts.resize(1 << SHORTCUT_BITS, None);
        let shortcut = &mut self.shortcuts[shortcut_of(key)];
        if shortcut.is_none_or(|(own_key, _)| own_key == key) {
            *shortcut = Some((key, value));
        }
    }

    pub fn count(&self) -> usize {
        self.short.len() + self.long.len()
    }
}

/// Multiplying by 2^64 over the golden ratio spreads any difference into the top bits.
#[inline(always)]
fn shortcut_of(key: u128) -> usize {
    let high = (key >> 64) as u64;
    let folded = high ^ (high >> 32) ^ (key as u64).rotate_left(20);
    (folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SHORTCUT_BITS)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_found_wherever_it_lies_and_no_other_is() {
        let buffer = "\0\0a\0aab é a label of more than fifteen bytes a\0aab\0\0";
        let bounds: Vec<usize> = (0..=buffer.len()).filter(|&at| buffer.is_char_boundary(at)).collect();
        let mut map = TextMap::default();
        let mut spans = Vec::new();
        for (index, &start) in bounds.iter().enumerate() {
            for &end in &bounds[index..] {
                map.insert(buffer[start..end].into(), &buffer[start..end]);
                spans.push(Span::new(buffer, start, end));
            }
        }
        for span in spans {
            assert_eq!(map.get(span), Some(span.text()));
        }
        assert_eq!(map.get("b\0a".into()), None);
    }
}
