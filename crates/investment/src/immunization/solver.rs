//! The two ways of solving a program.

use halley_method::{Cancelled, Context};
use halley_numerics::optimisation::linear_program::{LinearProgram, Solution};

#[derive(Debug, Clone, Default)]
pub enum Solver {
    /// Clarabel, which is the surer, and is as quick on a small program.
    #[default]
    General,
    /// Each bond's holdings over time are a block, and only the rows that add up several blocks tie them.
    ByBlocks {
        /// The block of each bond. The bonds of a small group share one, which then holds their limit too.
        blocks: Vec<usize>,
        /// Whether the program is small enough for the general solver to take over if need be.
        may_fall_back: bool,
    },
}

impl Solver {
    pub fn is_general(&self) -> bool {
        matches!(self, Self::General)
    }

    pub fn block_of(&self, bond: usize) -> usize {
        match self {
            Self::General => bond,
            Self::ByBlocks { blocks, .. } => blocks[bond],
        }
    }

    pub fn solve(&self, program: &LinearProgram, context: &Context) -> Result<Solution, Cancelled> {
        let Self::ByBlocks { may_fall_back, .. } = self else { return program.solve(context) };
        match program.solve_by_blocks(context)? {
            Solution::NotFound if *may_fall_back => program.solve(context),
            solution => Ok(solution),
        }
    }

    /// Does the same for a program whose answer is only an improvement, and so is not worth a second try.
    pub fn try_once(&self, program: &LinearProgram, context: &Context) -> Result<Solution, Cancelled> {
        match self {
            Self::General => program.solve(context),
            Self::ByBlocks { .. } => program.solve_by_blocks(context),
        }
    }
}
