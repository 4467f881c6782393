//! Segments: the separate triangles of one request, each of which succeeds or fails by itself.

use halley_table::quoted_list;

use super::fault::Fault;
use crate::{Checks, WarningCode};

/// The cells of one segment, before they are arranged.
#[derive(Debug)]
pub(super) struct SegmentCells<'a> {
    pub name: Option<&'a str>,
    /// The index of each of its cells in the request. There is at least one.
    pub indices: Vec<usize>,
}

/// What has been made of one segment so far, or else the fault that stopped it.
#[derive(Debug, Clone)]
pub struct Segment<T> {
    /// The one triangle of a request without segments has no name.
    pub name: Option<String>,
    pub content: Result<T, Fault>,
}

impl<T> Segment<T> {
    /// Takes the `next` step, which is given the segment's name and content. An earlier fault is kept.
    pub fn and_then<U>(self, next: impl FnOnce(Option<&str>, T) -> Result<U, Fault>) -> Segment<U> {
        let content = self.content.and_then(|content| next(self.name.as_deref(), content));
        Segment { name: self.name, content }
    }

    /// Refuses the request if no segment can be used, and otherwise warns of any that cannot.
    pub fn check_any(segments: &[Self], checks: &mut Checks) -> Option<()> {
        let count = segments.len();
        let failed = segments.iter().filter(|segment| segment.content.is_err()).count();
        if failed == count {
            for segment in segments {
                if let Err(fault) = &segment.content {
                    fault.refuse(segment.name.as_deref(), checks);
                }
            }
            return None;
        }
        if failed > 0 {
            let left_out = segments.iter().filter(|segment| segment.content.is_err());
            let names = quoted_list(left_out.filter_map(|segment| segment.name.as_ref()));
            let message = format_args!(
                "{failed} of {count} segments have no figures and are left out of the totals: {names}. Each \
                 gives its reason."
            );
            checks.warn(WarningCode::SegmentsFailed, message);
        }
        Some(())
    }
}
