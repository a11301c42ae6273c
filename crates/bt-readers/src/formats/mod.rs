//! The readers other than those of plain rectangles, one a file.

pub mod bin_packing;
pub mod board;
pub mod job_shop;
pub mod kenken;
pub mod lines;
pub mod marks;
pub mod nonogram;
mod numbers;
pub mod picture;
pub mod sized;
pub mod sokoban;
pub mod table;
pub mod tsplib;
pub mod words;
