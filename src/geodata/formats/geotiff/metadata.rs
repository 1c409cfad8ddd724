//! What GDAL says of each band in a tag of its own: `<Item sample="0" role="scale">2</Item>`.

use tiff_reader::Ifd;

use crate::geodata::formats::{Said, xml};

const GDAL_METADATA: u16 = 42_112;

/// The band, the role and the text of each item.
pub struct Metadata(Vec<(u64, String, String)>);

impl Metadata {
    pub fn of(ifd: &Ifd) -> Self {
        let Ok(document) = xml::parse(super::text(ifd, GDAL_METADATA)) else { return Self(Vec::new()) };
        let item = |node: roxmltree::Node| {
            let band = node.attribute("sample").map_or(Some(0), |text| text.parse().ok())?;
            // GDAL's own netCDF reader leaves the unit under this name.
            let role = node.attribute("role").or((node.attribute("name") == Some("units")).then_some("units"))?;
            Some((band, role.to_lowercase(), node.text()?.trim().to_owned()))
        };
        Self(document.descendants().filter_map(item).collect())
    }

    pub fn text(&self, band: u64, role: &str) -> Option<&str> {
        self.0.iter().find(|item| item.0 == band && item.1 == role).map(|item| item.2.as_str())
    }

    pub fn scale_and_unit(&self, band: u64, said: &mut Said) {
        let number = |role| self.text(band, role).and_then(|text| text.parse().ok());
        said.scale_by(number("scale"), number("offset"));
        self.text(band, "unittype").or(self.text(band, "units")).into_iter().for_each(|name| said.name_unit(name));
    }
}
