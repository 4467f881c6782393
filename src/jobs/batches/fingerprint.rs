//! A hash of a JSON document that does not depend on its layout or on the order of its fields.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use sha2::{Digest, Sha256};

/// Text that is not JSON is hashed as it stands.
pub fn fingerprint(document: &str) -> [u8; 32] {
    serde_json::from_str(document)
        .map_or_else(|_| tagged(b"other", document.as_bytes()).0, |Fingerprint(hash)| hash)
}

struct Fingerprint([u8; 32]);

fn tagged(kind: &[u8], content: &[u8]) -> Fingerprint {
    Fingerprint(Sha256::new().chain_update(kind).chain_update(content).finalize().into())
}

impl<'de> Deserialize<'de> for Fingerprint {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Hashing)
    }
}

struct Hashing;

impl<'de> Visitor<'de> for Hashing {
    type Value = Fingerprint;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any JSON value")
    }

    fn visit_unit<E>(self) -> Result<Fingerprint, E> {
        Ok(tagged(b"null", b""))
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Fingerprint, E> {
        Ok(tagged(b"bool", &[truth.into()]))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Fingerprint, E> {
        Ok(tagged(b"int-", &number.to_le_bytes()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Fingerprint, E> {
        Ok(tagged(b"int+", &number.to_le_bytes()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Fingerprint, E> {
        Ok(tagged(b"real", &number.to_le_bytes()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Fingerprint, E> {
        Ok(tagged(b"text", text.as_bytes()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Fingerprint, A::Error> {
        let mut hash = Sha256::new().chain_update(b"list");
        while let Some(Fingerprint(item)) = items.next_element()? {
            hash.update(item);
        }
        Ok(Fingerprint(hash.finalize().into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Fingerprint, A::Error> {
        let mut pairs = Vec::new();
        while let Some((Fingerprint(name), Fingerprint(value))) = fields.next_entry()? {
            pairs.push([name, value]);
        }
        pairs.sort_unstable();
        Ok(tagged(b"dict", pairs.as_flattened().as_flattened()))
    }
}
