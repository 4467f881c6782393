//! Holds each id and name once, so that millions of rows can refer to them by number.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::Arc;

/// The number of a text among the [`Labels`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LabelId(u32);

impl LabelId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub struct Labels {
    texts: Vec<Arc<str>>,
    ids: HashMap<Arc<str>, LabelId>,
}

impl Labels {
    /// Gives the text's number, which is new if the text is.
    pub fn add(&mut self, text: &str) -> LabelId {
        if let Some(id) = self.find(text) {
            return id;
        }
        let id = LabelId(self.texts.len() as u32);
        let text: Arc<str> = text.into();
        self.texts.push(text.clone());
        self.ids.insert(text, id);
        id
    }

    pub fn find(&self, text: &str) -> Option<LabelId> {
        self.ids.get(text).copied()
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }

    /// The texts in the order of their numbers, after the first `count`.
    pub fn texts_after(&self, count: usize) -> impl Iterator<Item = &str> {
        self.texts[count..].iter().map(|text| &**text)
    }
}

impl Index<LabelId> for Labels {
    type Output = str;

    fn index(&self, id: LabelId) -> &str {
        &self.texts[id.index()]
    }
}
