//! An HTTP server on the loopback address, which answers as a closure says and keeps a log.
// Each test uses its own part of this.
#![allow(dead_code)]

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug)]
pub struct Asked {
    pub path: String,
    /// By their names in lower case.
    pub headers: HashMap<String, String>,
    /// How often it has had this path and range before.
    pub before: usize,
}

#[derive(Clone, Default)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: Arc<[u8]>,
    /// Half of the body is sent, and the connection is closed.
    pub is_cut: bool,
}

impl Reply {
    pub fn of(status: u16, body: impl AsRef<[u8]>) -> Self {
        Self { status, body: body.as_ref().into(), ..Self::default() }
    }

    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.headers.push((name, value.to_string()));
        self
    }

    /// The range of a file that was asked for.
    pub fn part(file: &[u8], asked: &Asked) -> Self {
        let Some((first, last)) = asked.headers.get("range").and_then(|it| it[6..].split_once('-')) else {
            return Self::of(200, file);
        };
        let (first, last): (usize, usize) =
            (first.parse().unwrap(), last.parse::<usize>().unwrap().min(file.len() - 1));
        Self::of(206, &file[first..=last]).with("Content-Range", format!("bytes {first}-{last}/{}", file.len()))
    }
}

#[derive(Default)]
pub struct Log {
    pub asked: Mutex<Vec<Asked>>,
    pub sent_bytes: AtomicUsize,
    pub connections: AtomicUsize,
    /// While it is set, every connection is closed with no answer.
    pub is_down: AtomicBool,
    counts: Mutex<HashMap<(String, Option<String>), usize>>,
    is_closed: AtomicBool,
}

pub struct Server {
    pub url: String,
    pub log: Arc<Log>,
}

impl Server {
    pub fn new(answer: impl Fn(&Asked) -> Reply + Send + Sync + 'static) -> Self {
        Self::through(|stream| stream, answer)
    }

    /// With each connection wrapped, as in TLS.
    pub fn through<S: Read + Write + Send + 'static>(
        wrap: impl Fn(TcpStream) -> S + Send + 'static,
        answer: impl Fn(&Asked) -> Reply + Send + Sync + 'static,
    ) -> Self {
        let (listener, log, answer) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Log>::default(), Arc::new(answer));
        let server = Self { url: format!("http://{}", listener.local_addr().unwrap()), log: log.clone() };
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !log.is_closed.load(Ordering::Relaxed)) {
                log.connections.fetch_add(1, Ordering::Relaxed);
                let (_, stream, log, answer) = (stream.set_nodelay(true), wrap(stream), log.clone(), answer.clone());
                std::thread::spawn(move || converse(BufReader::new(stream), &log, &*answer));
            }
        });
        server
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.log.asked.lock().unwrap().clone()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.log.is_closed.store(true, Ordering::Relaxed);
        let _ = TcpStream::connect(&self.url["http://".len()..]);
    }
}

fn converse(mut stream: BufReader<impl Read + Write>, log: &Log, answer: &dyn Fn(&Asked) -> Reply) -> Option<()> {
    loop {
        let lines = Vec::from_iter((&mut stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()));
        let path = lines.first()?.split(' ').nth(1)?.to_owned();
        if log.is_down.load(Ordering::Relaxed) || log.is_closed.load(Ordering::Relaxed) {
            return None;
        }
        let header = |line: &String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()));
        let headers = HashMap::from_iter(lines.iter().filter_map(header));
        let before = *log
            .counts
            .lock()
            .unwrap()
            .entry((path.clone(), headers.get("range").cloned()))
            .and_modify(|it| *it += 1)
            .or_default();
        let asked = Asked { path, headers, before };
        log.asked.lock().unwrap().push(asked.clone());
        let Reply { status, headers, body, is_cut } = answer(&asked);
        let headers = String::from_iter(headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        let head = format!("HTTP/1.1 {status} Whatever\r\nContent-Length: {}\r\n{headers}\r\n", body.len());
        log.sent_bytes.fetch_add(body.len(), Ordering::Relaxed);
        stream.get_mut().write_all(&[head.as_bytes(), &body[..body.len() >> u8::from(is_cut)]].concat()).ok()?;
        stream.get_mut().flush().ok().filter(|()| !is_cut)?;
    }
}
