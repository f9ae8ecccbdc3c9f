//! The file commands, run as a user runs them.

#[cfg(target_os = "linux")]
mod attributes;
mod bases;
mod damage;
#[cfg(target_os = "linux")]
mod filter;
#[cfg(unix)]
mod folders;
mod manners;
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod meddling;
#[cfg(target_os = "linux")]
mod memory;
mod readme;
mod reports;
mod round_trips;
#[cfg(target_os = "linux")]
mod safety;
mod sandbox;
#[cfg(target_os = "linux")]
mod shell;
