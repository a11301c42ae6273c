//! The loop over the client's messages and the checks' progress.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use crossbeam_channel::{Receiver, after, never, select};
use ls_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, LogMessage, Notification as _, PublishDiagnostics,
};
use ls_types::request::{HoverRequest, Initialize, Rename, Request as _, Shutdown};
use ls_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, DidSaveTextDocumentParams, LogMessageParams, MessageType,
    PublishDiagnosticsParams, Uri,
};
use serde_json::{Value as Json, from_value, json};

use crate::checking::{Checks, Progress};
use crate::diagnostics::diagnostics;
use crate::files::{Files, Open, name_of, path_of};
use crate::framing::{self, Frame};
use crate::messages::{Answer, ErrorCode, Incoming, notification, response};
use crate::positions::Lines;
use crate::requests;
use crate::tuning::TUNING;
use crate::uris::{Spellings, mended};
use crate::view::View;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialized,
    Serving,
    ShutDown,
}

pub struct Server {
    phase: Phase,
    spellings: Spellings,
    files: Files,
    /// The editor's number for the text of each open file.
    versions: HashMap<String, i32>,
    checks: Checks,
    progress: Receiver<Progress>,
}

/// A message that cannot be sent is dropped: the client has gone, which ends the loop too.
fn send(spellings: &Spellings, mut message: Json) {
    spellings.restore(&mut message);
    let _ = framing::write(&message, &mut io::stdout().lock());
}

fn document_of(params: &Json) -> Option<Uri> {
    params["textDocument"]["uri"].as_str()?.parse().ok()
}

/// The editor's folders. Nothing else of `initialize` is used, so nothing else can make it fail.
fn roots_of(params: &Json) -> Vec<PathBuf> {
    let uris = match params["workspaceFolders"].as_array() {
        Some(folders) => folders.iter().map(|folder| &folder["uri"]).collect(),
        None => vec![&params["rootUri"]],
    };
    uris.into_iter()
        .filter_map(|uri| path_of(&mended(uri.as_str()?)))
        .collect()
}

impl Server {
    pub fn new() -> Self {
        let (sender, progress) = crossbeam_channel::unbounded();
        Self {
            phase: Phase::Uninitialized,
            spellings: Spellings::default(),
            files: Files::default(),
            versions: HashMap::new(),
            checks: Checks::new(sender),
            progress,
        }
    }

    /// Goes on until the client leaves, and gives whether it asked for a shutdown first.
    pub fn run(mut self, frames: &Receiver<Frame>) -> Result<bool, String> {
        loop {
            let tick = if self.checks.are_running() {
                after(TUNING.tick)
            } else {
                never()
            };
            select! {
                recv(frames) -> frame => match frame.map(Incoming::of) {
                    Ok(Incoming::Request { id, method, mut params }) => {
                        self.spellings.mend(&mut params);
                        let answer = self.answer(&method, params);
                        send(&self.spellings, response(id, answer));
                    }
                    Ok(Incoming::Notification { method, .. }) if method == Exit::METHOD => break,
                    Ok(Incoming::Notification { method, params }) => self.take_note(&method, params),
                    Ok(Incoming::Response) => {}
                    Ok(Incoming::Malformed { id, refusal }) => {
                        send(&self.spellings, response(id, Err(refusal)));
                    }
                    Err(_) if self.phase == Phase::Uninitialized => {
                        return Err("the input ended before `initialize`".into());
                    }
                    Err(_) => break,
                },
                recv(self.progress) -> progress => {
                    let progress = progress.expect("the checks keep a sender");
                    self.checks.note_progress(progress, &self.files);
                }
                recv(tick) -> _ => {}
            }
            self.publish_news();
        }
        Ok(self.phase == Phase::ShutDown)
    }

    fn publish_news(&mut self) {
        for (name, check) in self.checks.take_news() {
            if let (Some(open), Some(analysis)) = (self.files.open.get(name), &check.analysis) {
                let all = diagnostics(&View::new(&self.files, analysis), check);
                let version = self.versions.get(name).copied();
                let params = PublishDiagnosticsParams::new(open.uri.clone(), all, version);
                send(&self.spellings, notification::<PublishDiagnostics>(params));
            }
        }
    }

    fn take_note(&mut self, method: &str, mut params: Json) {
        if self.phase != Phase::Serving {
            return;
        }
        self.spellings.mend(&mut params);
        let document = document_of(&params);
        match self.change_files(method, params) {
            Ok(changed) => {
                for uri in changed {
                    self.checks.note_change(&name_of(&uri), &self.files);
                }
            }
            Err(error) => {
                let params = LogMessageParams {
                    typ: MessageType::ERROR,
                    message: format!("bt cannot read `{method}`: {error}"),
                };
                send(&self.spellings, notification::<LogMessage>(params));
                // An edit is lost, and formatting the text that is left here would undo it.
                if let (DidChangeTextDocument::METHOD, Some(uri)) = (method, document) {
                    self.close(&uri);
                    self.checks.note_change(&name_of(&uri), &self.files);
                }
            }
        }
    }

    fn set_text(&mut self, uri: &Uri, version: i32, text: String) {
        let open = Open {
            uri: uri.clone(),
            text: text.into(),
        };
        self.versions.insert(name_of(uri), version);
        self.files.open.insert(name_of(uri), open);
    }

    fn close(&mut self, uri: &Uri) {
        self.files.open.remove(&name_of(uri));
        self.versions.remove(&name_of(uri));
        let params = PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None);
        send(&self.spellings, notification::<PublishDiagnostics>(params));
    }

    /// A change to part of a file that is not open is dropped, since the rest is not known.
    fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let document = params.text_document;
        let old = self.files.open.get(&name_of(&document.uri));
        let mut text = old.map(|open| open.text.to_string());
        for change in params.content_changes {
            match (change.range, &mut text) {
                (None, _) => text = Some(change.text),
                (Some(range), Some(text)) => {
                    let lines = Lines::of(text);
                    let [start, end] = [range.start, range.end].map(|at| lines.offset(at) as usize);
                    text.replace_range(start.min(end)..start.max(end), &change.text);
                }
                (Some(_), None) => {}
            }
        }
        if let Some(text) = text {
            self.set_text(&document.uri, document.version, text);
        }
    }

    /// Gives the files that a notification says have changed.
    fn change_files(&mut self, method: &str, params: Json) -> serde_json::Result<Vec<Uri>> {
        Ok(match method {
            DidOpenTextDocument::METHOD => {
                let document = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
                self.set_text(&document.uri, document.version, document.text);
                vec![document.uri]
            }
            DidChangeTextDocument::METHOD => {
                let params: DidChangeTextDocumentParams = from_value(params)?;
                let uri = params.text_document.uri.clone();
                self.edit(params);
                vec![uri]
            }
            DidCloseTextDocument::METHOD => {
                let document = from_value::<DidCloseTextDocumentParams>(params)?.text_document;
                self.close(&document.uri);
                vec![document.uri]
            }
            DidSaveTextDocument::METHOD => {
                let document = from_value::<DidSaveTextDocumentParams>(params)?.text_document;
                vec![document.uri]
            }
            DidChangeWatchedFiles::METHOD => {
                let changes = from_value::<DidChangeWatchedFilesParams>(params)?.changes;
                changes.into_iter().map(|change| change.uri).collect()
            }
            _ => Vec::new(),
        })
    }

    fn answer(&mut self, method: &str, params: Json) -> Answer {
        let refuse = |code, reason: &str| Err((code, reason.into()));
        match (self.phase, method) {
            (Phase::Uninitialized, Initialize::METHOD) if !params.is_object() => {
                refuse(ErrorCode::InvalidParams, "`params` must be an object")
            }
            (Phase::Uninitialized, Initialize::METHOD) => {
                self.files.roots = roots_of(&params);
                self.phase = Phase::Serving;
                Ok(json!({
                    "capabilities": requests::capabilities(),
                    "serverInfo": {"name": "bt", "version": env!("CARGO_PKG_VERSION")},
                }))
            }
            (Phase::Uninitialized, _) => refuse(
                ErrorCode::ServerNotInitialized,
                "`initialize` must come first",
            ),
            (Phase::Serving, Initialize::METHOD) => refuse(
                ErrorCode::InvalidRequest,
                "the server is already initialized",
            ),
            (Phase::Serving, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Json::Null)
            }
            (Phase::Serving, _) => self.answer_about_document(method, params),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server is shut down"),
        }
    }

    fn answer_about_document(&mut self, method: &str, params: Json) -> Answer {
        if !requests::METHODS.contains(&method) {
            return Err(requests::unknown(method));
        }
        let Some(uri) = document_of(&params) else {
            let reason = "`textDocument.uri` must be a string";
            return Err((ErrorCode::InvalidParams, reason.into()));
        };
        let name = name_of(&uri);
        let Some(text) = self.files.open.get(&name).map(|open| open.text.clone()) else {
            return Err((ErrorCode::InvalidParams, format!("{name} is not open")));
        };
        if method == HoverRequest::METHOD {
            self.await_sizes(&name);
        }
        let check = self.checks.get(&name);
        // A rename edits included files as they are now, which may have changed on disk.
        let known = check
            .and_then(|check| check.analysis.clone())
            .filter(|_| method != Rename::METHOD);
        let expanded = check.and_then(|check| check.expanded.as_ref());
        let analysis = known.unwrap_or_else(|| {
            Arc::new(
                self.files
                    .analyse(&name, &self.files.text(&name).unwrap_or_default()),
            )
        });
        requests::answer(
            method,
            params,
            &View::new(&self.files, &analysis),
            &text,
            expanded,
        )
    }

    /// Gives a check that has only just begun a moment to finish.
    fn await_sizes(&mut self, name: &str) {
        while let Some(started) = self.checks.running_since(name)
            && let Ok(progress) = self.progress.recv_deadline(started + TUNING.hover_wait)
        {
            self.checks.note_progress(progress, &self.files);
        }
    }
}
