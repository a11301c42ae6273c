//! The loop over the client's messages and the checks' progress.

use std::collections::HashMap;
use std::sync::Arc;

use crossbeam_channel::{Receiver, after, never, select};
use ls_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, Notification as _, PublishDiagnostics,
};
use ls_types::request::{HoverRequest, Rename, Request as _, Shutdown};
use ls_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, DidSaveTextDocumentParams, InitializeParams,
    PublishDiagnosticsParams, Uri,
};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value as Json, from_value};

use crate::checking::{Checks, Progress};
use crate::diagnostics::diagnostics;
use crate::files::{Files, Open, name_of, path_of};
use crate::positions::Lines;
use crate::requests::{self, Answer};
use crate::tuning::TUNING;
use crate::view::View;

pub struct Server<'a> {
    connection: &'a Connection,
    files: Files,
    /// The editor's number for the text of each open file.
    versions: HashMap<String, i32>,
    checks: Checks,
    progress: Receiver<Progress>,
    is_shut_down: bool,
}

/// A message that cannot be sent is dropped: the client has gone, which ends the loop too.
fn send(connection: &Connection, message: impl Into<Message>) {
    let _ = connection.sender.send(message.into());
}

fn publish(connection: &Connection, params: PublishDiagnosticsParams) {
    send(
        connection,
        Notification::new(PublishDiagnostics::METHOD.into(), params),
    );
}

impl<'a> Server<'a> {
    pub fn new(connection: &'a Connection, params: &InitializeParams) -> Self {
        let folders = params
            .workspace_folders
            .iter()
            .flatten()
            .map(|folder| &folder.uri);
        #[expect(deprecated, reason = "some clients send nothing else")]
        let root = params
            .root_uri
            .iter()
            .filter(|_| params.workspace_folders.is_none());
        let mut files = Files::default();
        files.roots = folders.chain(root).filter_map(path_of).collect();
        let (sender, progress) = crossbeam_channel::unbounded();
        Self {
            connection,
            files,
            versions: HashMap::new(),
            checks: Checks::new(sender),
            progress,
            is_shut_down: false,
        }
    }

    /// Goes on until the client leaves, and gives whether it asked for a shutdown first.
    pub fn run(mut self) -> bool {
        loop {
            let tick = if self.checks.are_running() {
                after(TUNING.tick)
            } else {
                never()
            };
            select! {
                recv(self.connection.receiver) -> message => match message {
                    Ok(Message::Request(request)) => self.respond(request),
                    Ok(Message::Notification(own)) if own.method != Exit::METHOD => self.take_note(own),
                    Ok(Message::Response(_)) => {}
                    Ok(Message::Notification(_)) | Err(_) => return self.is_shut_down,
                },
                recv(self.progress) -> progress => {
                    let progress = progress.expect("the checks keep a sender");
                    self.checks.note_progress(progress, &self.files);
                }
                recv(tick) -> _ => {}
            }
            self.publish_news();
        }
    }

    fn publish_news(&mut self) {
        for (name, check) in self.checks.take_news() {
            if let (Some(open), Some(analysis)) = (self.files.open.get(name), &check.analysis) {
                let all = diagnostics(&View::new(&self.files, analysis), check);
                let version = self.versions.get(name).copied();
                publish(
                    self.connection,
                    PublishDiagnosticsParams::new(open.uri.clone(), all, version),
                );
            }
        }
    }

    fn take_note(&mut self, Notification { method, params }: Notification) {
        match self.change_files(&method, params) {
            Ok(changed) => {
                for uri in changed {
                    self.checks.note_change(&name_of(&uri), &self.files);
                }
            }
            Err(error) => eprintln!("bt lsp: cannot read `{method}`: {error}"),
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

    /// Gives the files that a notification says have changed.
    fn change_files(&mut self, method: &str, params: Json) -> serde_json::Result<Vec<Uri>> {
        Ok(match method {
            DidOpenTextDocument::METHOD => {
                let own = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
                self.set_text(&own.uri, own.version, own.text);
                vec![own.uri]
            }
            DidChangeTextDocument::METHOD => {
                let own: DidChangeTextDocumentParams = from_value(params)?;
                let uri = own.text_document.uri;
                let old = self.files.open.get(&name_of(&uri));
                let mut text = old.map_or(String::new(), |open| open.text.to_string());
                for change in own.content_changes {
                    let lines = Lines::of(&text);
                    let offset = |position| lines.offset(position) as usize;
                    let bytes = change.range.map_or(0..text.len(), |own| {
                        offset(own.start)..offset(own.end.max(own.start))
                    });
                    text.replace_range(bytes, &change.text);
                }
                self.set_text(&uri, own.text_document.version, text);
                vec![uri]
            }
            DidCloseTextDocument::METHOD => {
                let uri = from_value::<DidCloseTextDocumentParams>(params)?
                    .text_document
                    .uri;
                self.files.open.remove(&name_of(&uri));
                self.versions.remove(&name_of(&uri));
                publish(
                    self.connection,
                    PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None),
                );
                vec![uri]
            }
            DidSaveTextDocument::METHOD => {
                vec![
                    from_value::<DidSaveTextDocumentParams>(params)?
                        .text_document
                        .uri,
                ]
            }
            DidChangeWatchedFiles::METHOD => {
                let changes = from_value::<DidChangeWatchedFilesParams>(params)?.changes;
                changes.into_iter().map(|change| change.uri).collect()
            }
            _ => Vec::new(),
        })
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        let response = match self.answer(&method, params) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        };
        send(self.connection, response);
    }

    fn answer(&mut self, method: &str, params: Json) -> Answer {
        if self.is_shut_down {
            return Err((ErrorCode::InvalidRequest, "the server is shut down".into()));
        }
        if method == Shutdown::METHOD {
            self.is_shut_down = true;
            return Ok(Json::Null);
        }
        let uri = params["textDocument"]["uri"]
            .as_str()
            .and_then(|uri| uri.parse().ok());
        let name = name_of(&uri.ok_or_else(|| requests::unknown(method))?);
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
