//! `summary.json`: how a run ended and what it cost.

use std::collections::BTreeMap;

use serde::Serialize;

use super::aeration::AerationFigures;
use super::disk::replace_json;
use super::folder::{Folder, SUMMARY};
use crate::error::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Finished,
    Stopped,
    Diverged,
}

#[derive(Debug, Clone, Serialize)]
pub struct Summary {
    pub format: u32,
    pub version: &'static str,
    pub title: String,
    pub status: Status,
    /// When, where and why the run stopped or diverged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    pub method: &'static str,
    pub backend: String,
    pub device: String,
    pub ranks: usize,
    pub threads: usize,
    pub steps: u64,
    pub time: f64,
    pub elements: usize,
    pub wall_seconds: f64,
    pub updates_per_second: f64,
    /// The most that one rank's elements exceeded the mean, as a share of it.
    pub load_excess: f64,
    pub warnings: Vec<String>,
    /// By probe name, for the probes whose profile gave figures.
    pub aeration: BTreeMap<String, AerationFigures>,
}

impl Summary {
    pub const FORMAT: u32 = 1;

    /// The end time of the run in the folder, if it has finished.
    pub fn finished_at(folder: &Folder) -> Option<f64> {
        let text = std::fs::read(folder.path().join(SUMMARY)).ok()?;
        let summary: serde_json::Value = serde_json::from_slice(&text).ok()?;
        summary["time"]
            .as_f64()
            .filter(|_| summary["status"] == "finished")
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        replace_json(&folder.path().join(SUMMARY), self)
    }
}
