//! Visits the plain values inside anything that can be serialised, without building its JSON.

use serde::Serialize;
use serde::ser::{
    SerializeMap, SerializeSeq, SerializeStruct, SerializeStructVariant, SerializeTuple,
    SerializeTupleStruct, SerializeTupleVariant, Serializer,
};

#[derive(Debug, Clone, Copy)]
pub enum Leaf<'a> {
    Null,
    Bool(bool),
    Integer(i64),
    Number(f64),
    Text(&'a str),
}

pub trait Visitor {
    fn leaf(&mut self, leaf: Leaf);
    fn enters_lists(&self) -> bool;
    /// Around the value of each field.
    fn enter(&mut self, _field: &str) {}
    fn leave(&mut self) {}
}

pub fn visit(value: &impl Serialize, visitor: &mut dyn Visitor) {
    // Only a value's own serialiser can fail, and ours are derived.
    let _ = value.serialize(&mut Walk { visitor, is_key: false });
}

/// JSON would write NaN and infinity as null.
pub fn is_finite(value: &impl Serialize) -> bool {
    struct AllFinite(bool);
    impl Visitor for AllFinite {
        fn leaf(&mut self, leaf: Leaf) {
            self.0 &= !matches!(leaf, Leaf::Number(number) if !number.is_finite());
        }
        fn enters_lists(&self) -> bool {
            true
        }
    }
    let mut verdict = AllFinite(true);
    visit(value, &mut verdict);
    verdict.0
}

type Error = std::fmt::Error;
type Done = Result<(), Error>;

struct Walk<'a> {
    visitor: &'a mut dyn Visitor,
    /// The next leaf is the key of a map's entry.
    is_key: bool,
}

impl Walk<'_> {
    fn leaf(&mut self, leaf: Leaf) -> Done {
        match (std::mem::take(&mut self.is_key), leaf) {
            (false, _) => self.visitor.leaf(leaf),
            (true, Leaf::Text(key)) => self.visitor.enter(key),
            (true, Leaf::Integer(key)) => self.visitor.enter(&key.to_string()),
            (true, _) => return Err(Error::default()),
        }
        Ok(())
    }

    fn field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Done {
        self.visitor.enter(name);
        value.serialize(&mut *self).map(|()| self.visitor.leave())
    }

    fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Done {
        if self.visitor.enters_lists() { value.serialize(self) } else { Ok(()) }
    }
}

macro_rules! leaves {
    ($($method:ident($($argument:tt: $kind:ty),*) => $leaf:expr;)*) => {
        $(fn $method(self, $($argument: $kind),*) -> Done { self.leaf($leaf) })*
    };
}

macro_rules! openings {
    ($($method:ident($($kind:ty),*);)*) => {
        $(fn $method(self, $(_: $kind),*) -> Result<Self, Error> { Ok(self) })*
    };
}

impl Serializer for &mut Walk<'_> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    leaves! {
        serialize_bool(value: bool) => Leaf::Bool(value);
        serialize_i8(value: i8) => Leaf::Integer(value.into());
        serialize_i16(value: i16) => Leaf::Integer(value.into());
        serialize_i32(value: i32) => Leaf::Integer(value.into());
        serialize_i64(value: i64) => Leaf::Integer(value);
        serialize_u8(value: u8) => Leaf::Integer(value.into());
        serialize_u16(value: u16) => Leaf::Integer(value.into());
        serialize_u32(value: u32) => Leaf::Integer(value.into());
        serialize_u64(value: u64) => value.try_into().map_or(Leaf::Number(value as f64), Leaf::Integer);
        serialize_f32(value: f32) => Leaf::Number(value.into());
        serialize_f64(value: f64) => Leaf::Number(value);
        serialize_char(value: char) => Leaf::Text(value.encode_utf8(&mut [0; 4]));
        serialize_str(value: &str) => Leaf::Text(value);
        serialize_bytes(_: &[u8]) => Leaf::Null;
        serialize_none() => Leaf::Null;
        serialize_unit() => Leaf::Null;
        serialize_unit_struct(_: &'static str) => Leaf::Null;
        serialize_unit_variant(_: &'static str, _: u32, variant: &'static str) => Leaf::Text(variant);
    }

    openings! {
        serialize_seq(Option<usize>);
        serialize_tuple(usize);
        serialize_tuple_struct(&'static str, usize);
        serialize_tuple_variant(&'static str, u32, &'static str, usize);
        serialize_map(Option<usize>);
        serialize_struct(&'static str, usize);
        serialize_struct_variant(&'static str, u32, &'static str, usize);
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Done {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Done {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Done {
        self.field(variant, value)
    }
}

macro_rules! compounds {
    ($($kind:ident::$method:ident($($name:ident)?) => $step:ident;)*) => {
        $(impl $kind for &mut Walk<'_> {
            type Ok = ();
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Done {
                self.$step($($name,)? value)
            }

            fn end(self) -> Done {
                Ok(())
            }
        })*
    };
}

compounds! {
    SerializeSeq::serialize_element() => item;
    SerializeTuple::serialize_element() => item;
    SerializeTupleStruct::serialize_field() => item;
    SerializeTupleVariant::serialize_field() => item;
    SerializeStruct::serialize_field(name) => field;
    SerializeStructVariant::serialize_field(name) => field;
}

impl SerializeMap for &mut Walk<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Done {
        self.is_key = true;
        key.serialize(&mut **self)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Done {
        value.serialize(&mut **self).map(|()| self.visitor.leave())
    }

    fn end(self) -> Done {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::is_finite;

    #[test]
    fn nan_and_infinity_are_caught_even_where_null_is_allowed() {
        assert!(is_finite(&vec![Some(0.1 + 0.2), None, Some(5e-324)]));
        assert!(!is_finite(&vec![Some(f64::NAN)]));
        assert!(!is_finite(&BTreeMap::from([("key", (1, Some(f64::INFINITY)))])));
        assert!(!is_finite(&[f64::NEG_INFINITY, 1.0]));
    }
}
