use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};

use super::download::{Answer, Head, Key};
use super::host::CONNECTIONS;
use super::*;
use crate::Result;
use crate::testing::Network;
use crate::testing::server::{Asked, Reply, Server};

fn get(client: &Client, url: &str) -> Result<Option<String>> {
    client.get(&Address::new(url)?, |bytes| {
        Some(String::from_utf8_lossy(bytes).into_owned()).filter(|it| it.starts_with("tile")).ok_or("no tile".into())
    })
}

fn tile() -> Reply {
    Reply::of(200, "tile")
}

#[test]
fn many_threads_ask_once_for_each_address_over_a_few_connections() {
    let (server, network) =
        (Server::new(|asked| if asked.path == "/0" { Reply::of(404, "") } else { tile() }), Network::new());
    let (client, start) = (network.client(), Barrier::new(8));
    let all = || {
        Vec::from_iter((0..40).map(|index| get(&client, &format!("{}/{index}", server.url))))
            .into_iter()
            .collect::<Result<Vec<_>>>()
    };
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert_eq!((start.wait(), patiently(all).unwrap()).1.iter().flatten().count(), 39));
        }
    });
    assert!(server.asked().len() == 40 && server.log.connections.load(Ordering::Relaxed) <= CONNECTIONS);
    assert!(server.asked().iter().all(|it| it.headers["user-agent"].starts_with("terrella/")));
    // An absence is cached too.
    assert_eq!(get(&network.offline(), &format!("{}/0", server.url)).unwrap(), None);
}

#[test]
fn a_passing_fault_is_retried_and_a_lasting_one_names_its_address() {
    let server = Server::new(|Asked { path, before, .. }| match (&path[1..], before) {
        ("busy", 0) => Reply::of(429, "").with("Retry-After", 1),
        ("error", 0..2) | ("broken", _) => Reply::of(500, ""),
        ("cut", 0) => Reply { is_cut: true, ..tile() },
        ("portal", 0) | ("page", _) => Reply::of(200, "<html>"),
        ("empty", _) => Reply::of(200, ""),
        ("moved", _) => Reply::of(302, "").with("Location", "/here"),
        ("loop", _) => Reply::of(302, "").with("Location", "/loop"),
        ("locked", _) => Reply::of(403, "<Code>InvalidAccessKeyId</Code>"),
        ("huge", _) => Reply::of(200, vec![b't'; 17 << 20]),
        _ => tile(),
    });
    let (network, began) = (Network::new(), Instant::now());
    let patient = Client::new(&Options { patience: Duration::from_secs(15), ..network.options() });
    for path in ["busy", "error", "cut", "portal", "moved"] {
        assert_eq!(get(&patient, &format!("{}/{path}", server.url)).unwrap().unwrap(), "tile");
        assert!(began.elapsed() >= Duration::from_secs(1), "it waits for as long as it is asked to");
    }
    let lasting = [
        ("broken", "500"),
        ("page", "a web page"),
        ("loop", "redirects more"),
        ("locked", "need a key"),
        ("huge", "16 MiB"),
        ("empty", "is empty"),
    ];
    for (path, words) in lasting {
        let url = format!("{}/{path}", server.url);
        let fault =
            get(&if path == "broken" { network.client() } else { patient.clone() }, &url).unwrap_err().to_string();
        assert!(fault.starts_with(&url) && fault.contains(words), "{fault}");
        assert!(get(&network.offline(), &url).unwrap_err().to_string().contains("not in the cache"));
    }
}

#[test]
fn a_silent_server_is_given_up_with_all_that_waits_for_it_and_then_tried_again() {
    let (hangs, network) = (Arc::new(AtomicU32::new(1)), Network::new());
    let server = Server::new({
        let hangs = hangs.clone();
        move |_| {
            std::thread::sleep(Duration::from_secs(30) * hangs.load(Ordering::Relaxed));
            tile()
        }
    });
    let client = network.client();
    let all = || {
        Vec::from_iter((0..50).map(|index| get(&client, &format!("{}/{index}", server.url))))
            .into_iter()
            .collect::<Result<Vec<_>>>()
    };
    assert!(patiently(all).unwrap_err().to_string().contains("does not answer in time"));
    assert!(server.asked().len() <= 2 * CONNECTIONS, "only one request at a time probes a server that has failed");
    hangs.store(0, Ordering::Relaxed);
    assert!((0..300).any(|_| patiently(all).inspect_err(|_| std::thread::sleep(Duration::from_millis(100))).is_ok()));
}

#[test]
fn one_address_that_keeps_failing_does_not_fail_the_rest() {
    let (server, network) =
        (Server::new(|asked| if asked.path == "/bad" { Reply::of(503, "") } else { tile() }), Network::new());
    let client = Client::new(&Options { patience: Duration::from_secs(6), ..network.options() });
    let bad = attempt(0, || get(&client, &format!("{}/bad", server.url))).err().unwrap();
    for index in (0..).take_while(|_| bad.fault().is_none()).chain([-1]) {
        get(&client, &format!("{}/{index}", server.url)).unwrap();
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn an_attempt_does_not_wait_and_what_is_left_behind_is_dropped() {
    let gate = Arc::new(std::sync::RwLock::new(()));
    let (closed, own) = (gate.write().unwrap(), gate.clone());
    let (server, network) = (Server::new(move |_| own.read().map(|_| tile()).unwrap()), Network::new());
    let client = Client::new(&Options { patience: Duration::from_secs(60), ..network.options() });
    let ask = |index: u32| attempt(1000 - index, || get(&client, &format!("{}/{index}", server.url))).err().unwrap();
    assert!(without_waiting(|| get(&client, &server.url)).is_err() && client.downloads().pending == 0);
    drop(Vec::from_iter((0..100).map(ask)));
    let kept = ask(100);
    assert!(!kept.is_over() && client.downloads().pending <= CONNECTIONS + 1);
    drop(closed);
    get(&client, &format!("{}/100", server.url)).unwrap();
    assert!(kept.is_over() && server.asked().len() <= CONNECTIONS + 1);
}

#[test]
fn caching_headers_are_honoured() {
    let server = Server::new(|Asked { path, headers, .. }| match &path[1..] {
        _ if headers.get("if-none-match").is_some_and(|it| it == "\"7\"") => {
            Reply::of(304, "").with("Cache-Control", "max-age=99")
        }
        "plain" => tile(),
        "expired" => tile().with("Expires", "Thu, 01 Jan 2015 00:00:00 GMT"),
        "tagged" => tile().with("Cache-Control", "no-cache").with("ETag", "\"7\""),
        control => tile().with("Cache-Control", control),
    });
    let network = Network::new();
    for (path, requests, is_kept) in
        [("plain", 1, true), ("max-age=99", 1, true), ("expired", 3, true), ("tagged", 2, true), ("no-store", 3, false)]
    {
        let url = format!("{}/{path}", server.url);
        (0..3).for_each(|_| assert_eq!(get(&network.client(), &url).unwrap().unwrap(), "tile"));
        assert_eq!(server.asked().iter().filter(|it| it.path[1..] == *path).count(), requests, "{path}");
        assert_eq!(get(&network.offline(), &url).is_ok(), is_kept, "{path}");
    }
}

#[test]
fn a_cache_that_is_damaged_or_cannot_be_written_only_costs_requests() {
    let (server, network) = (Server::new(|_| tile()), Network::new());
    get(&network.client(), &server.url).unwrap();
    let file = glob::glob(&format!("{}/??/*", network.cache().folder.display())).unwrap().next().unwrap().unwrap();
    let whole = std::fs::read(&file).unwrap();
    for (index, damaged) in
        [vec![], whole[..whole.len() - 6].into(), [&whole[..whole.len() - 5], b"E", &whole[whole.len() - 4..]].concat()]
            .iter()
            .enumerate()
    {
        std::fs::write(&file, damaged).unwrap();
        assert!(get(&network.client(), &server.url).unwrap().unwrap() == "tile" && server.asked().len() == index + 2);
    }
    let client = Client::new(&Options {
        cache: Some(DiskCache { folder: file.join("under a file"), ..network.cache() }),
        ..network.options()
    });
    assert!(get(&client, &server.url).is_ok() && client.downloads().not_cached.unwrap().contains("cannot write"));
}

#[test]
fn writers_at_once_keep_to_the_limit_and_no_reader_sees_a_part_of_an_answer() {
    let network = Network::new();
    let cache = DiskCache { limit_bytes: 400 << 10, ..network.cache() };
    std::fs::create_dir_all(cache.folder.join("00")).unwrap();
    let [left, other] = ["partial-x", "notes.txt"].map(|name| cache.folder.join("00").join(name));
    [&left, &other]
        .iter()
        .for_each(|it| std::fs::File::create(it).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap());
    let body = |key: u128| vec![key as u8; 3000 + 50 * key as usize];
    let work = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        for key in (0..300).map(|_| random.u128(..150)) {
            match cache.read(Key(key)) {
                Some(answer) => assert_eq!(answer.body, body(key)),
                None => cache.write(Key(key), &Answer { head: Head::default(), body: body(key) }).unwrap(),
            }
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|seed| drop(scope.spawn(move || work(seed)))));
    // Each writer may have added one file while another was trimming.
    assert!(
        (cache.limit_bytes / 2..cache.limit_bytes + 4 * (12 << 10)).contains(&cache.usage().bytes) && !left.exists()
    );
    cache.clear().unwrap();
    assert!(cache.usage() == CacheUsage::default() && other.exists());
}

#[test]
fn any_range_of_a_file_is_right_whether_or_not_the_server_obeys_ranges() {
    let mut random = fastrand::Rng::with_seed(1);
    let file: Arc<[u8]> = (0..700_000).map(|_| random.u8(..)).collect();
    for obeys in [true, false] {
        let (own, version, network) = (file.clone(), Arc::new(AtomicU32::new(0)), Network::new());
        let tag = version.clone();
        let server = Server::new(move |asked| {
            (if obeys { Reply::part(&own, asked) } else { Reply::of(200, &own) })
                .with("ETag", tag.load(Ordering::Relaxed))
        });
        let open =
            || RemoteFile::open(&network.client(), &Address::new(&server.url).unwrap(), |_| Ok(())).unwrap().unwrap();
        let remote = open();
        for (offset, length) in (0..60).map(|_| (random.usize(..710_000), random.usize(..100_000))) {
            assert_eq!(
                remote.read(offset as u64, length as u64).unwrap(),
                file[offset.min(700_000)..(offset + length).min(700_000)]
            );
        }
        version.store(1, Ordering::Relaxed);
        match obeys {
            true => assert!(
                remote.read(100_000, 200_000).unwrap_err().to_string().contains("has changed")
                    && open().read(100_000, 200_000).is_ok()
            ),
            false => assert_eq!(server.asked().len(), 1),
        }
    }
}

#[test]
fn keys_come_from_the_environment_and_are_never_shown() {
    let with = |url| Address::with(url, |name| name.ends_with("KEY").then(|| "s3cret".into()));
    let address = with("https://me:pw@a.org/${TERRELLA_KEY}/t.json?key=${TERRELLA_KEY}&token=literal&z={z}").unwrap();
    assert_eq!(address.url(), "https://me:pw@a.org/s3cret/t.json?key=s3cret&token=literal&z={z}");
    assert_eq!(address.to_string(), "https://a.org/${TERRELLA_KEY}/t.json?key=${TERRELLA_KEY}&token=***&z={z}");
    let joined =
        ["{z}.png", "/x/{z}", "//b.org/s3cret", "http://c.org/${TERRELLA_KEY}"].map(|it| address.join(it).unwrap());
    assert_eq!(joined.each_ref().map(|it| it.url().contains("s3cret")), [true, false, true, false]);
    assert!(joined.iter().all(|it| !it.to_string().contains("s3cret")) && address.join("file:///etc/passwd").is_err());
    let refused = [
        ("http://a.org/${AWS_KEY}", "only variables"),
        ("http://a.org/${TERRELLA_X}", "is not set"),
        ("http:///a", "not an HTTP"),
    ];
    refused.iter().for_each(|(url, words)| assert!(with(url).err().unwrap().to_string().contains(words), "{url}"));
}
