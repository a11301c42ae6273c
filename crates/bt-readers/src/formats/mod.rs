//! The readers other than those of plain rectangles, one a file.

pub mod board;
pub mod kenken;
pub mod lines;
pub mod nonogram;
pub mod picture;
pub mod sokoban;
pub mod table;
pub mod words;
