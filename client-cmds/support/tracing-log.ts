/** An entry of Rust's `tracing` library, in its default format. */
export const TRACING_ENTRY: RegExp = /^(?<time>\d{4}-\S+) +(?<level>TRACE|DEBUG|INFO|WARN|ERROR) /;

/** rust-libp2p's complaint about a peer that is not up yet. */
export const PEER_NOT_UP: RegExp = /HandshakeTimedOut|Handshake with the remote timed out/;
