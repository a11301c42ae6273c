//! The readers other than those of plain rectangles, one a file.

pub mod bin_packing;
pub mod board;
pub mod graph;
pub mod job_shop;
pub mod kenken;
pub mod knapsack;
pub mod lines;
pub mod margins;
pub mod marks;
pub mod nonogram;
mod numbers;
pub mod picture;
pub mod rooms;
mod rows;
mod sized;
pub mod sokoban;
pub mod table;
pub mod tsplib;
pub mod tubes;
pub mod words;
