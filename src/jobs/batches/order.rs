//! The order in which a batch's steps can run, which follows from the steps that each needs.

use halley_input::{ErrorCode, FieldError, Refusal};

use super::outline::Step;

/// Returns the positions of the steps, each after those that it needs and otherwise as they were listed.
/// Steps that wait for one another, and those that wait for them, are left out.
pub fn running_order(steps: &[Step]) -> Vec<usize> {
    let mut order = Vec::new();
    loop {
        let is_next = |index: &usize| {
            !order.contains(index) && steps[*index].needs.iter().all(|needed| order.contains(needed))
        };
        match (0..steps.len()).find(is_next) {
            Some(next) => order.push(next),
            None => return order,
        }
    }
}

/// Returns the positions of the steps that one step needs, directly or through others, with the nearest
/// first.
pub fn steps_behind(steps: &[Step], index: usize) -> Vec<usize> {
    let mut behind = steps[index].needs.clone();
    let mut visited_count = 0;
    while let Some(&next) = behind.get(visited_count) {
        for &needed in &steps[next].needs {
            if !behind.contains(&needed) {
                behind.push(needed);
            }
        }
        visited_count += 1;
    }
    behind
}

/// Refuses steps that need one another in a circle, and names them.
pub fn check_no_cycle(steps: &[Step]) -> Result<(), Refusal> {
    let order = running_order(steps);
    let is_stuck = |index: &usize| !order.contains(index);
    // Every stuck step needs another that is stuck, so following those needs must come round.
    let mut path = Vec::new();
    let mut next = (0..steps.len()).find(is_stuck);
    while let Some(index) = next {
        if let Some(start) = path.iter().position(|&earlier| earlier == index) {
            let circle = path[start..].iter().chain([&index]);
            let names: Vec<String> = circle.map(|&member| format!("`{}`", steps[member].name)).collect();
            let complaint = format_args!(
                "can never start, because {} needs {}; remove one of those references",
                names[0],
                names[1..].join(", which needs ")
            );
            return Err(FieldError::new(&format!("/steps/{index}"), ErrorCode::Conflict, complaint).into());
        }
        path.push(index);
        next = steps[index].needs.iter().copied().find(is_stuck);
    }
    Ok(())
}
