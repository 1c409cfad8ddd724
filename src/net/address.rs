//! URLs, and the keys in them that must not be shown.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use ureq::http::Uri;

use crate::{Error, Result};

/// A scene may be a stranger's, and must not be able to send away whatever is in the environment.
const VARIABLE_PREFIX: &str = "TERRELLA_";

/// It displays without its keys.
#[derive(Clone)]
pub struct Address {
    url: String,
    /// Each `${NAME}` that was filled in, and its value.
    secrets: Arc<[(String, String)]>,
}

/// Whether a name is that of something on an HTTP or HTTPS server.
pub fn is_url(name: &Path) -> bool {
    let starts = |scheme: &str| {
        name.to_str().and_then(|it| it.get(..scheme.len())).is_some_and(|it| it.eq_ignore_ascii_case(scheme))
    };
    starts("http://") || starts("https://")
}

/// Text in which each URL lacks its password and the values in its query, but for those that are placeholders.
pub fn shown(text: &str) -> String {
    let Some((scheme, rest)) = text.split_once("://") else { return text.to_owned() };
    let (url, after) = rest.split_at(rest.find([' ', '"', '\'', '`']).unwrap_or(rest.len()));
    let (place, query) = url.split_once('?').map_or((url, None), |(place, query)| (place, Some(query)));
    let host_at = place.split('/').next().and_then(|authority| authority.rfind('@')).map_or(0, |at| at + 1);
    let hide = |pair: &str| match pair.split_once('=') {
        Some((_, value)) if value.starts_with(['$', '{']) && value.ends_with('}') => pair.to_owned(),
        Some((name, _)) => format!("{name}=***"),
        None => "***".into(),
    };
    let query = query.map_or(String::new(), |it| format!("?{}", Vec::from_iter(it.split('&').map(hide)).join("&")));
    format!("{scheme}://{}{query}{}", &place[host_at..], shown(after))
}

impl Address {
    /// Fills in each `${NAME}` from the environment.
    pub fn new(written: &str) -> Result<Self> {
        Self::with(written, |name| std::env::var(name).ok())
    }

    pub(super) fn with(written: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let blame = |cause: String| Error::input(shown(written), cause);
        let (mut url, mut secrets, mut rest) = (String::new(), Vec::new(), written.trim());
        while let Some((before, after)) = rest.split_once("${") {
            let (name, after) = after.split_once('}').ok_or_else(|| blame("a `${` has no `}`".into()))?;
            if !name.starts_with(VARIABLE_PREFIX) {
                return Err(blame(format!(
                    "only variables that begin with {VARIABLE_PREFIX} are read, as in ${{{VARIABLE_PREFIX}{name}}}"
                )));
            }
            let value =
                variable(name).map(|it| it.trim().replace(' ', "%20").replace('#', "%23")).filter(|it| !it.is_empty());
            let value = value.ok_or_else(|| blame(format!("the environment variable {name} is not set")))?;
            url.extend([before, &value]);
            secrets.push((format!("${{{name}}}"), value));
            rest = after;
        }
        Self { url: url + rest, secrets: secrets.into() }.checked()
    }

    /// One that a document at this address names. Nothing in it is filled in.
    pub fn join(&self, other: &str) -> Result<Self> {
        let place = self.url.split('?').next().unwrap_or_default();
        let authority_at = place.find("://").map_or(0, |at| at + 3);
        let path_at = place[authority_at..].find('/').map_or(place.len(), |at| authority_at + at);
        let url = match other {
            _ if other.contains("://") => other.to_owned(),
            _ if other.starts_with("//") => format!("{}{other}", &place[..authority_at - 2]),
            _ if other.starts_with('/') => format!("{}{other}", &place[..path_at]),
            _ => format!("{}/{other}", &place[..place.rfind('/').unwrap_or(0).max(path_at)]),
        };
        Self { url, secrets: self.secrets.clone() }.checked()
    }

    /// A URL as it is, with nothing filled in.
    pub fn literal(url: &str) -> Result<Self> {
        Self { url: url.to_owned(), secrets: Arc::new([]) }.checked()
    }

    pub fn changed(&self, change: impl FnOnce(&str) -> String) -> Self {
        Self { url: change(&self.url), secrets: self.secrets.clone() }
    }

    /// With its keys.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Whether it may have a key, so that a refusal may be of that.
    pub(super) fn may_have_a_key(&self) -> bool {
        !self.secrets.is_empty() || self.url.contains(['?', '@'])
    }

    /// Its scheme, host and port.
    pub(super) fn server(&self) -> String {
        let uri = self.url.parse::<Uri>().unwrap_or_default();
        format!("{}://{}", uri.scheme_str().unwrap_or_default(), uri.authority().map_or("", |it| it.as_str()))
    }

    pub(super) fn is_loopback(&self) -> bool {
        let uri = self.url.parse::<Uri>().unwrap_or_default();
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        host == "localhost" || host.parse::<std::net::IpAddr>().is_ok_and(|it| it.is_loopback())
    }

    /// Any text, without this address's keys.
    pub fn hidden_in(&self, text: &str) -> String {
        shown(&self.secrets.iter().fold(text.to_owned(), |text, (name, value)| text.replace(value, name)))
    }

    fn checked(mut self) -> Result<Self> {
        self.url = self.url.split('#').next().unwrap_or_default().replace(' ', "%20");
        let has_host = self
            .url
            .replace(['{', '}'], "")
            .parse::<Uri>()
            .is_ok_and(|uri| uri.host().is_some_and(|it| !it.is_empty()));
        if has_host && is_url(self.url.as_ref()) {
            Ok(self)
        } else {
            Err(Error::input(self, "it is not an HTTP or HTTPS address"))
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.hidden_in(&self.url))
    }
}
