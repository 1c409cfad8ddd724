//! From the codes in a file to what they stand for.

use super::Cover::*;
use super::{Cover, LandCover};
use crate::base::shader_types::MAX_MATERIALS;
use crate::geodata::{Class, Code, Legend};
use crate::world::scene::{LegendSettings, NamedLegend};

/// Each class's number and its colour in the product's own palette.
type Classes = &'static [(u32, u32, Cover)];

/// ESA WorldCover's product user manual, version 2.
const WORLDCOVER: Classes = &[
    (10, 0x00_6400, Trees),
    (20, 0xFF_BB22, Shrubs),
    (30, 0xFF_FF4C, Grass),
    (40, 0xF0_96FF, Crops),
    (50, 0xFA_0000, Built),
    (60, 0xB4_B4B4, Bare),
    (70, 0xF0_F0F0, Snow),
    (80, 0x00_64C8, Water),
    (90, 0x00_96A0, Wetland),
    (95, 0x00_CF75, Trees),
    (100, 0xFA_E6A0, Tundra),
];

/// The National Land Cover Database of the USGS.
const NLCD: Classes = &[
    (11, 0x47_6BA0, Water),
    (12, 0xD1_DDF9, Snow),
    (21, 0xDD_C9C9, Grass),
    (22, 0xD8_9382, Built),
    (23, 0xED_0000, Built),
    (24, 0xAA_0000, Built),
    (31, 0xB2_ADA3, Bare),
    (41, 0x68_AA63, Trees),
    (42, 0x1C_6330, Trees),
    (43, 0xB5_C98E, Trees),
    (51, 0xA5_8C30, Tundra),
    (52, 0xCC_BA7C, Shrubs),
    (71, 0xE2_E2C1, Grass),
    (72, 0xC9_C977, Tundra),
    (73, 0x99_C147, Tundra),
    (74, 0x77_AD93, Tundra),
    (81, 0xDB_D83D, Crops),
    (82, 0xAA_7028, Crops),
    (90, 0xBA_D8EA, Trees),
    (95, 0x70_A3BA, Wetland),
];

pub fn is_built_in(legend: &LegendSettings) -> bool {
    matches!(legend, LegendSettings::Named(_))
}

impl LandCover {
    /// Takes in the covers and materials that are new. An error is the cause alone.
    pub(super) fn legend(&mut self, settings: &LegendSettings, key: &str) -> Result<Legend, String> {
        let entries = match settings {
            LegendSettings::Named(name) => {
                let classes = if *name == NamedLegend::Worldcover { WORLDCOVER } else { NLCD };
                classes
                    .iter()
                    .flat_map(|&(number, colour, cover)| [(Code::Number(number), cover), (Code::Colour(colour), cover)])
                    .collect()
            }
            LegendSettings::Own(table) => {
                let entry = |(code, name): (&String, &String)| Ok((code_of(code)?, self.named(name, key)?));
                table.iter().map(entry).collect::<Result<Vec<_>, String>>()?
            }
        };
        Ok(entries
            .into_iter()
            .map(|(code, cover)| (code, Class(place_in(&mut self.covers, cover, PartialEq::eq))))
            .collect())
    }

    fn named(&mut self, name: &str, key: &str) -> Result<Cover, String> {
        match name {
            "water" => Ok(Water),
            _ => Some(place_in(&mut self.materials, (name.into(), key.into()), |p, q| p.0 == q.0))
                .filter(|&place| u32::from(place) < MAX_MATERIALS)
                .map(Material)
                .ok_or(format!("the legends name more than the limit of {MAX_MATERIALS} materials")),
        }
    }
}

/// It is added if it is not there.
fn place_in<T>(list: &mut Vec<T>, item: T, is_same: impl Fn(&T, &T) -> bool) -> u8 {
    let place = list.iter().position(|other| is_same(other, &item)).unwrap_or(list.len());
    list.extend((place == list.len()).then_some(item));
    place as u8
}

fn code_of(text: &str) -> Result<Code, String> {
    let code = match text.strip_prefix('#') {
        Some(digits) => u32::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 6).map(Code::Colour),
        None => text.parse().ok().map(Code::Number),
    };
    code.ok_or(format!("`{text}` is not a class: a whole number, or a colour as in \"#006400\""))
}
