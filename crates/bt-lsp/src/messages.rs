//! The messages of JSON-RPC.

use ls_types::notification::Notification;
use serde_json::{Value as Json, json};

use crate::framing::Frame;

#[derive(Clone, Copy, Debug)]
pub enum ErrorCode {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    ServerNotInitialized = -32002,
    RequestFailed = -32803,
}

pub type Refusal = (ErrorCode, String);
pub type Answer = Result<Json, Refusal>;

pub enum Incoming {
    Request {
        id: Json,
        method: String,
        params: Json,
    },
    Notification {
        method: String,
        params: Json,
    },
    Response,
    /// The `id` is null if there is none to be read.
    Malformed {
        id: Json,
        refusal: Refusal,
    },
}

impl Incoming {
    pub fn of(frame: Frame) -> Self {
        let malformed = |id, code, reason: &str| Self::Malformed {
            id,
            refusal: (code, reason.into()),
        };
        let invalid = |id, reason| malformed(id, ErrorCode::InvalidRequest, reason);
        let mut members = match frame {
            Ok(Json::Object(members)) => members,
            Ok(_) => return invalid(Json::Null, "a message must be one JSON object"),
            Err(reason) => return malformed(Json::Null, ErrorCode::ParseError, &reason),
        };
        let params = members.remove("params").unwrap_or_default();
        match (members.remove("method"), members.remove("id")) {
            (None, _) if members.contains_key("result") || members.contains_key("error") => {
                Self::Response
            }
            (_, Some(id)) if !id.is_number() && !id.is_string() => {
                invalid(Json::Null, "an `id` must be a number or a string")
            }
            (Some(Json::String(method)), Some(id)) => Self::Request { id, method, params },
            (Some(Json::String(method)), None) => Self::Notification { method, params },
            (_, id) => invalid(id.unwrap_or_default(), "a `method` must be a string"),
        }
    }
}

pub fn response(id: Json, answer: Answer) -> Json {
    match answer {
        Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}),
        Err((code, message)) => {
            json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}})
        }
    }
}

pub fn notification<N: Notification>(params: N::Params) -> Json {
    json!({"jsonrpc": "2.0", "method": N::METHOD, "params": params})
}
