//! A language server for specs, on standard input and output.
//!
//! This crate is internal to bt, and may change in any release.

mod checking;
mod completion;
mod diagnostics;
mod files;
mod hover;
mod keywords;
mod navigation;
mod positions;
mod rename;
mod requests;
mod server;
mod tuning;
mod view;

use std::error::Error;

use ls_types::{InitializeParams, InitializeResult, ServerInfo};
use lsp_server::Connection;

use crate::server::Server;

/// Serves one client. Gives whether it asked for a shutdown before it left, as it should.
pub fn serve() -> Result<bool, Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    let was_shut_down = talk(&connection)?;
    drop(connection);
    threads.join()?;
    Ok(was_shut_down)
}

fn talk(connection: &Connection) -> Result<bool, Box<dyn Error>> {
    let (id, params) = connection.initialize_start()?;
    let params: InitializeParams = serde_json::from_value(params)?;
    let result = InitializeResult {
        capabilities: requests::capabilities(),
        server_info: Some(ServerInfo {
            name: "bt".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        }),
        ..Default::default()
    };
    connection.initialize_finish(id, serde_json::to_value(result)?)?;
    Ok(Server::new(connection, &params).run())
}
