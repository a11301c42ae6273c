//! Constraint models, move puzzles and the searches that solve them.
