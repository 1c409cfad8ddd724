//! A planet inside an application's own Vulkan frame, with the application's tower standing behind a hill:
//! `cargo run --release --example embed [DEVICE NAME]`. `docs/embedding.md` explains it.

mod application;

use terrella::glam::{DMat4, DQuat, DVec3};
use terrella::{HostDevice, HostFrame, Planet, Renderer, RendererOptions, Scene};

use self::application::{Application, COLOUR, SIZE};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let application = Application::new(&std::env::args().nth(1).unwrap_or_default())?;
    let Application { entry, instance, physical_device, device, queue_family, queue, .. } = &application;
    let planet = Planet::new(&Scene::default())?;
    let mut options = RendererOptions::default();
    options.size = SIZE;
    // Safety: the device has the features that are needed, and outlives the renderer. Only this thread has its queue.
    let host = unsafe { HostDevice::new(entry, instance, *physical_device, device, *queue_family, *queue) };
    let mut renderer = Renderer::embedded(&planet, &options, &host)?;

    // The tower stands 60 m beyond a rise, which hides its foot.
    let shot = planet.viewpoint("ridge")?;
    let foot = planet.ground_below(shot.camera.position + shot.camera.orientation * DVec3::NEG_Z * 60.0)?.position;
    let upright = DQuat::from_rotation_arc(DVec3::Y, foot.normalize());
    let world_from_tower = DMat4::from_scale_rotation_translation(DVec3::new(6.0, 30.0, 6.0), upright, foot);

    // A game would let the ground stream in over its first frames instead.
    renderer.settle(&shot)?;
    for _ in 0..3 {
        let commands = application.begin()?;
        let (colour, depth) = (&application.colour, &application.depth);
        // Safety: the commands are submitted below, and the images are as described.
        let frame = unsafe {
            HostFrame::new(commands, colour.image, colour.view, COLOUR, SIZE).with_depth(depth.image, depth.view)
        };
        let recorded = renderer.record(&shot, frame)?;
        application.draw_box((recorded.clip_from_world * world_from_tower).as_mat4());
        application.submit()?;
    }

    image::save_buffer("embedded.png", &application.pixels()?, SIZE[0], SIZE[1], image::ColorType::Rgba8)?;
    println!("Wrote embedded.png.");
    Ok(())
}
