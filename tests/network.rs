//! The program against servers of its own, on the loopback address.

mod common;

use std::process::Command;
use std::sync::Arc;

use common::server::{Reply, Server};
use common::services::{LAKE, LAKE_M, Services, numbers, terrarium};
use common::{Folder, Ran, assert_fails, finish};
use image::ImageFormat::Png;

/// With a cache of its own.
fn command(folder: &Folder, line: &str) -> Command {
    let mut command = folder.command(line);
    command.env("TERRELLA_CACHE", folder.path("cache"));
    command
}

fn succeed(folder: &Folder, line: &str) -> Ran {
    let ran = finish(&mut command(folder, line), format!("{} {}", LAKE[0], LAKE[1]).as_bytes());
    assert_eq!(ran.status, Some(0), "{line}: {ran:?}");
    ran
}

fn tiles(asked: &common::server::Asked) -> Reply {
    Reply::of(200, terrarium(numbers(&asked.path), 128, Png, |metres, _| metres))
}

fn tile_scene(folder: &Folder, template: &str) {
    let bare = "atmosphere.enabled = false\nshadows.enabled = false\nvegetation.enabled = false\nocean.enabled = false";
    folder.write(
        "a.toml",
        format!(
            "{bare}\n[terrain]\nbase = 'flat'\n[[terrain.layer]]\nfile = '{template}'\nmax_zoom = 8\ncredit = '© Maker'"
        ),
    );
}

#[test]
fn the_real_earth_is_drawn_with_its_credits_and_is_the_same_offline() {
    let (folder, services) = (Folder::new(), Services::new());
    folder.write("earth.toml", services.scene());
    let view = "render earth.toml --camera 42.488,1.5,1.7agl,0,-5 --size 48x27 --stats a.json";
    let online = succeed(&folder, &format!("{view} --validate --out a.png"));
    let stats: serde_json::Value = serde_json::from_slice(&folder.read("a.json")).unwrap();
    assert!(stats["settled"] == true && stats["plants_drawn"].as_u64() > Some(100), "{stats}");
    assert!(
        services.servers.iter().all(|it| !it.asked().is_empty()) && services.asked().iter().all(|it| it.before == 0)
    );
    let picture = png::Decoder::new(std::io::Cursor::new(folder.read("a.png"))).read_info().unwrap();
    let metadata = picture.info().utf8_text[0].get_text().unwrap();
    for credit in ["Mapzen", "© Mapterhorn", "NASA GIBS", "EOX", "ESA WorldCover"] {
        assert!(metadata.contains(credit) && online.err.contains(credit), "{credit}");
    }
    assert_eq!(succeed(&folder, "height earth.toml --water").out.trim().parse(), Ok(LAKE_M));
    let requests = services.asked().len();
    succeed(&folder, &format!("{view} --offline --out b.png"));
    assert!(folder.read("a.png") == folder.read("b.png") && services.asked().len() == requests);
    assert_fails(&finish(&mut command(&folder, "height real-earth --offline"), b"1 2"), 1, "is not in the cache");
}

#[test]
fn a_filled_cache_serves_a_region_or_a_film_offline_and_can_be_cleared() {
    let (folder, server) = (Folder::new(), Server::new(tiles));
    tile_scene(&folder, &format!("{}/{{z}}/{{x}}/{{y}}.png", server.url));
    folder.write(
        "p.toml",
        "[[key]]\ntime = 0\ncamera = '10,100,9000,0,-30'\n[[key]]\ntime = 1\ncamera = '12,101,9000,90,-30'",
    );
    succeed(&folder, "cache fill a.toml --path p.toml --fps 2 --size 32x18");
    succeed(&folder, "render a.toml --path p.toml --fps 2 --size 32x18 --offline --out f/%d.png");
    let view = "render a.toml --camera 42.5,1.5,50agl,70,-5 --size 32x18 --offline --out a.exr";
    assert_fails(&finish(&mut command(&folder, view), b""), 1, &server.url);
    succeed(&folder, "cache fill a.toml --region 1.4,42.4,1.6,42.6 --size 32x18");
    succeed(&folder, view);
    assert!(String::from_utf8_lossy(&folder.read("a.exr")).contains("© Maker"));
    assert!(succeed(&folder, "cache").out.contains(&format!("\n{} downloads", server.asked().len())));
    assert!(succeed(&folder, "cache clear").out.contains("\n0 downloads"));
    let mut small = command(&folder, "cache fill a.toml --region 1,42,2,43 --size 32x18");
    assert_fails(&finish(small.env("TERRELLA_CACHE_MIB", "1"), b""), 1, "does not all fit");
}

#[test]
fn a_key_reaches_its_server_through_a_proxy_and_goes_nowhere_else() {
    let folder = Folder::new();
    let proxy = Server::new(|asked| match &*asked.path {
        // A tunnel's requests follow on the same connection.
        "tiles.invalid:80" => Reply::of(200, ""),
        path if path.ends_with("?key=s3cret") => tiles(asked),
        _ => Reply::of(401, ""),
    });
    tile_scene(&folder, "http://tiles.invalid/{z}/{x}/{y}.png?key=${TERRELLA_KEY}");
    let run = |key: &str, line: &str| {
        let mut command = command(&folder, line);
        finish(
            command.env("TERRELLA_KEY", key).env("ALL_PROXY", &proxy.url).env_remove("NO_PROXY").env_remove("no_proxy"),
            b"1 2",
        )
    };
    let (drawn, refused) = (
        run("s3cret", "render a.toml --camera 0,0,2e7,0,-90 --size 32x18 --out a.png"),
        run("s3cretive", "height a.toml"),
    );
    assert_eq!(drawn.status, Some(0), "{drawn:?}");
    assert_fails(&refused, 1, ".png?key=${TERRELLA_KEY}: the server answered 401");
    let files = glob::glob(&format!("{}/**/*", folder.path("").display())).unwrap().map(Result::unwrap);
    let written =
        files.map(|file| format!("{file:?} {}", String::from_utf8_lossy(&std::fs::read(&file).unwrap_or_default())));
    assert!(written.chain([drawn.err, refused.err]).all(|text| !text.contains("s3cret")));
}

#[test]
fn a_certificate_is_verified() {
    let (folder, made) = (Folder::new(), rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap());
    #[allow(deprecated, reason = "it is the program's own")]
    let config = rustls::ServerConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let key = rustls::pki_types::PrivatePkcs8KeyDer::from(made.signing_key.serialize_der());
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = Arc::new(config.with_single_cert(vec![made.cert.der().clone()], key.into()).unwrap());
    let server = Server::through(
        move |stream| rustls::StreamOwned::new(rustls::ServerConnection::new(config.clone()).unwrap(), stream),
        tiles,
    );
    tile_scene(&folder, &format!("{}/{{z}}/{{x}}/{{y}}.png", server.url.replace("http", "https")));
    let trusting = |certificate: &rcgen::Certificate| {
        folder.write("trusted.pem", certificate.pem());
        finish(command(&folder, "height a.toml").env("SSL_CERT_FILE", folder.path("trusted.pem")), b"1 2")
    };
    let other = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    assert_fails(&trusting(&other.cert), 1, "not secure");
    assert!(server.asked().is_empty());
    // Elsewhere the system keeps its own list.
    if cfg!(target_os = "linux") {
        assert_eq!(trusting(&made.cert).status, Some(0));
    }
}
