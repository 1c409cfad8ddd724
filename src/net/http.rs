//! One exchange with a server, and what its answer means.

use std::io::Read;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use http_cache_semantics::{CacheOptions, CachePolicy};
use ureq::http::{Response, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::download::{Answer, Head, Request, seconds_since_1970};
use super::host::CONNECTIONS;

const USER_AGENT: &str = concat!("terrella/", env!("CARGO_PKG_VERSION"), " (planet renderer)");
const MAX_REDIRECTS: u32 = 5;
/// An answer that says nothing of caching is good for this long.
const USUAL_LIFE: Duration = Duration::from_secs(7 * 86_400);
/// For an absence, which an upload may end.
const USUAL_ABSENCE: Duration = Duration::from_secs(3600);
/// A body may take one time-out, and then as long as it keeps up this rate.
const SLOWEST_BYTES_PER_S: f64 = 4096.0;
const LONGEST_BODY: Duration = Duration::from_secs(3600);

/// Why there is no answer.
pub struct Fault {
    pub cause: String,
    pub kind: FaultKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FaultKind {
    /// Asking again would not help.
    Lasting,
    /// This one request went wrong.
    Passing,
    /// The server cannot be reached or is too busy, and may have said for how long.
    Server(Duration),
}

fn fault(kind: FaultKind, cause: impl Into<String>) -> Fault {
    Fault { cause: cause.into(), kind }
}

/// It takes its proxy from the environment, and trusts the certificates that the system does.
pub fn agent(timeout: Duration) -> Agent {
    #[allow(deprecated, reason = "public maps need no post-quantum key exchange, whose library is slow to build")]
    let ciphers = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).unversioned_rustls_crypto_provider(ciphers);
    Agent::config_builder()
        .user_agent(USER_AGENT)
        .accept_encoding("identity")
        .http_status_as_error(false)
        .max_redirects(MAX_REDIRECTS)
        .max_idle_connections(8 * CONNECTIONS)
        .max_idle_connections_per_host(CONNECTIONS)
        .timeout_resolve(Some(timeout))
        .timeout_connect(Some(timeout))
        .timeout_recv_response(Some(timeout))
        .timeout_per_read(Some(timeout))
        .timeout_recv_body(Some(LONGEST_BODY))
        .timeout_per_write(Some(timeout))
        .tls_config(tls.build())
        .build()
        .into()
}

pub fn get(agent: &Agent, request: &Request, stale: Option<&Answer>) -> Result<Answer, Fault> {
    let mut response = send(agent, request, stale.map(|it| &it.head))?;
    let (status, grace) = (response.status(), agent.config().timeout_per_read().unwrap_or_default());
    let (expires_s, is_storable) = life(&response);
    let [etag, modified, range, retry_after] =
        [header::ETAG, header::LAST_MODIFIED, header::CONTENT_RANGE, header::RETRY_AFTER]
            .map(|name| response.headers().get(name).and_then(|it| it.to_str().ok()).map(str::to_owned));
    let head = Head { etag, modified, expires_s, is_storable, ..Head::default() };
    let said = format!("the server answered {status}");
    if !status.is_success() {
        // Reading it to its end keeps the connection.
        let text = String::from_utf8_lossy(&read(response.body_mut(), 1 << 16, grace).unwrap_or_default()).into_owned();
        // S3 says this of what it lacks, to those who may not list the bucket. With a key it is a refusal.
        let is_unlisted = text.contains("<Code>AccessDenied</Code>") && !request.address.may_have_a_key();
        return match status.as_u16() {
            304 if let Some(stale) = stale => {
                Ok(Answer { head: Head { expires_s, is_storable, ..stale.head.clone() }, body: stale.body.clone() })
            }
            code @ (403 | 404 | 410) if code != 403 || is_unlisted => {
                Ok(Answer { head: Head { is_absent: true, etag: None, modified: None, ..head }, body: Vec::new() })
            }
            401 | 403 => Err(fault(FaultKind::Lasting, said + ". Does it need a key?")),
            429 | 503 => {
                Err(fault(FaultKind::Server(retry_after.as_deref().and_then(pause).unwrap_or_default()), said))
            }
            408 | 500.. => Err(fault(FaultKind::Passing, said)),
            _ => Err(fault(FaultKind::Lasting, said)),
        };
    }
    let body = read(response.body_mut(), request.max_bytes, grace)?;
    let whole = [0, body.len() as u64];
    let [first, total] = if status == 206 { part(range.as_deref(), request, whole[1])? } else { whole };
    Ok(Answer { head: Head { is_absent: status == 204, first, total, ..head }, body })
}

fn send(agent: &Agent, request: &Request, stale: Option<&Head>) -> Result<Response<Body>, Fault> {
    let (url, mut builder) = (request.address.url(), agent.get(request.address.url()));
    if let Some(range) = &request.range {
        builder = builder.header(header::RANGE, format!("bytes={}-{}", range.start, range.end - 1));
    }
    match stale {
        Some(Head { etag: Some(etag), .. }) => builder = builder.header(header::IF_NONE_MATCH, etag),
        Some(Head { modified: Some(date), .. }) => builder = builder.header(header::IF_MODIFIED_SINCE, date),
        _ => {}
    }
    let config = builder.config().https_only(url[..5].eq_ignore_ascii_case("https"));
    let config = if request.address.is_loopback() { config.proxy(None) } else { config };
    config.build().call().map_err(explain)
}

fn explain(error: ureq::Error) -> Fault {
    use ureq::Error::*;
    let unreachable =
        |cause: String| fault(FaultKind::Server(Duration::ZERO), format!("cannot reach the server: {cause}"));
    match error {
        Io(cause) if cause.get_ref().is_some_and(|it| it.is::<rustls::Error>()) => {
            fault(FaultKind::Lasting, format!("the connection is not secure: {cause}"))
        }
        Io(cause) => unreachable(cause.to_string()),
        Timeout(_) => unreachable("it does not answer in time".into()),
        HostNotFound | ConnectionFailed | ConnectProxyFailed(_) => unreachable(error.to_string()),
        Protocol(_) => fault(FaultKind::Passing, format!("its answer is not HTTP: {error}")),
        TooManyRedirects => {
            fault(FaultKind::Lasting, format!("it redirects more than the limit of {MAX_REDIRECTS} times"))
        }
        RequireHttpsOnly(_) => fault(FaultKind::Lasting, "it redirects from HTTPS to HTTP"),
        _ => fault(FaultKind::Lasting, error.to_string()),
    }
}

fn read(body: &mut Body, max_bytes: u64, grace: Duration) -> Result<Vec<u8>, Fault> {
    let (mut bytes, is_too_long) = (Vec::new(), body.content_length().is_some_and(|length| length > max_bytes));
    let (mut reader, mut piece, began) = (body.as_reader().take(max_bytes + 1), [0; 1 << 14], Instant::now());
    while !is_too_long
        && let count @ 1.. = reader
            .read(&mut piece)
            .map_err(|cause| fault(FaultKind::Passing, format!("the answer was cut short: {cause}")))?
    {
        bytes.extend(&piece[..count]);
        if began.elapsed() > grace + Duration::from_secs_f64(bytes.len() as f64 / SLOWEST_BYTES_PER_S) {
            return Err(fault(FaultKind::Server(Duration::ZERO), "the answer comes too slowly"));
        }
    }
    if is_too_long || bytes.len() as u64 > max_bytes {
        return Err(fault(
            FaultKind::Lasting,
            format!("the answer is larger than the limit of {} MiB", max_bytes >> 20),
        ));
    }
    Ok(bytes)
}

/// Where a partial answer begins and the length of the file, if it has all that was asked for.
fn part(content_range: Option<&str>, request: &Request, length: u64) -> Result<[u64; 2], Fault> {
    let checked = || {
        let (span, total) = content_range?.strip_prefix("bytes ")?.split_once('/')?;
        let [first, total] = [span.split_once('-')?.0, total].map(|it| it.trim().parse::<u64>().ok());
        let (first, total, asked) = (first?, total?, request.range.clone().unwrap_or(0..u64::MAX));
        (first <= asked.start && first + length >= asked.end.min(total)).then_some([first, total])
    };
    checked().ok_or_else(|| fault(FaultKind::Passing, "the answer is not the range that was asked for"))
}

/// When it expires, and whether it may be kept at all.
fn life(response: &Response<Body>) -> (u64, bool) {
    let (headers, mut whole) = (response.headers(), Response::new(()));
    // Ranges and absences are cached as if each were a file of its own.
    *whole.headers_mut() = headers.clone();
    let (options, now) = (CacheOptions { shared: false, ..CacheOptions::default() }, SystemTime::now());
    let policy = CachePolicy::new_options(&ureq::http::Request::new(()), &whole, now, options);
    let says = [header::CACHE_CONTROL, header::EXPIRES, header::PRAGMA].iter().any(|name| headers.contains_key(name));
    let usual = if response.status().is_client_error() { USUAL_ABSENCE } else { USUAL_LIFE };
    let life = if says { policy.time_to_live(now) } else { usual };
    (seconds_since_1970().saturating_add(life.as_secs()), policy.is_storable())
}

/// `Retry-After` is a number of seconds or a date.
fn pause(text: &str) -> Option<Duration> {
    let until = || httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok();
    text.trim().parse().ok().map(Duration::from_secs).or_else(until)
}
