//! The Earth's wet and dry lands, drawn freehand after the Köppen map: belts of latitude, and ellipses over them.

use glam::{DVec2, DVec3};

use crate::base::math::{latitude_longitude, lerp, smoothstep};

/// The latitude and longitude of its middle, its half height and half width in degrees, and its moisture. Later ones
/// lie over earlier ones.
const REGIONS: [[f64; 5]; 38] = [
    [-4.0, -63.0, 10.0, 17.0, 0.92], // Amazon
    [0.0, 20.0, 6.0, 12.0, 0.88],    // Congo
    [3.0, 122.0, 14.0, 32.0, 0.9],   // Malay Archipelago
    [25.0, 110.0, 12.0, 20.0, 0.74], // South China and Indochina
    [37.0, 136.0, 9.0, 11.0, 0.78],  // Japan and Korea
    [13.0, -84.0, 8.0, 11.0, 0.78],  // Central America
    [37.0, -82.0, 12.0, 13.0, 0.72], // Eastern North America
    [-25.0, -51.0, 8.0, 8.0, 0.72],  // Atlantic Forest
    [-40.0, 163.0, 9.0, 18.0, 0.76], // New Zealand and Tasmania
    [50.0, 8.0, 8.0, 20.0, 0.7],     // Western Europe
    [37.0, 12.0, 4.0, 24.0, 0.42],   // Mediterranean
    [42.0, -103.0, 11.0, 6.0, 0.38], // Great Plains
    [48.0, 65.0, 5.0, 28.0, 0.33],   // Kazakh steppe
    [46.0, 106.0, 5.0, 16.0, 0.33],  // Mongolian steppe
    [14.0, 10.0, 4.0, 32.0, 0.36],   // Sahel
    [-3.0, 36.0, 6.0, 5.0, 0.42],    // East African savanna
    [18.0, 77.0, 7.0, 5.0, 0.43],    // Deccan
    [-8.0, -40.0, 5.0, 5.0, 0.38],   // Caatinga
    [33.0, 86.0, 4.0, 12.0, 0.3],    // Tibet
    [35.0, 48.0, 6.0, 16.0, 0.3],    // Anatolia and Zagros
    [-44.0, -68.0, 9.0, 4.0, 0.27],  // Patagonian steppe
    [-30.0, -67.0, 8.0, 3.0, 0.25],  // Monte
    [38.0, -114.0, 7.0, 7.0, 0.27],  // Great Basin and Colorado Plateau
    [30.0, -109.0, 6.0, 8.0, 0.2],   // Sonora and Chihuahua
    [35.0, -116.0, 3.0, 2.5, 0.12],  // Mojave
    [7.0, 45.0, 6.0, 7.0, 0.22],     // Horn of Africa
    [-26.0, 21.0, 7.0, 6.0, 0.25],   // Kalahari and Karoo
    [-25.0, 131.0, 9.0, 17.0, 0.18], // Australian interior
    [42.0, 60.0, 5.0, 10.0, 0.15],   // Karakum and Kyzylkum
    [30.0, 62.0, 5.0, 13.0, 0.15],   // Lut, Registan and Thar
    [41.0, 95.0, 4.0, 19.0, 0.11],   // Taklamakan and Gobi
    [24.0, 46.0, 10.0, 12.0, 0.07],  // Arabia
    [24.0, 0.0, 8.5, 19.0, 0.05],    // Western Sahara
    [24.0, 22.0, 9.0, 17.0, 0.04],   // Eastern Sahara
    [-23.0, 14.5, 8.0, 2.5, 0.06],   // Namib
    [-22.0, -69.5, 8.0, 3.0, 0.04],  // Atacama
    [-46.0, -74.0, 10.0, 2.0, 0.88], // Valdivian and Magellanic forests
    [52.0, -128.0, 10.0, 7.0, 0.86], // Pacific Northwest
];

/// From 0 for desert to 1 for rain forest.
pub fn moisture(direction: DVec3) -> f64 {
    let (latitude, longitude) = latitude_longitude(direction);
    let belts = 0.78 - 0.28 * smoothstep(4.0, 16.0, latitude.abs()) + 0.2 * smoothstep(36.0, 55.0, latitude.abs());
    REGIONS.iter().fold(belts, |under, &[middle_latitude, middle_longitude, half_height, half_width, own]| {
        let east = (longitude - middle_longitude + 540.0) % 360.0 - 180.0;
        let from_middle = DVec2::new((latitude - middle_latitude) / half_height, east / half_width).length();
        lerp(under, own, smoothstep(1.3, 0.65, from_middle))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::math::direction_at;

    #[test]
    fn deserts_are_dry_and_rain_forests_are_wet() {
        let at = |[latitude, longitude]: [f64; 2]| moisture(direction_at(latitude, longitude));
        // Tamanrasset, Riyadh, Alice Springs, Calama and the Tarim Basin; then Manaus, Kisangani, Kuching, Atlanta and Bergen.
        let dry = [[22.8, 5.5], [24.7, 46.7], [-23.7, 133.9], [-22.5, -68.9], [38.5, 84.0]];
        let wet = [[-3.1, -60.0], [0.5, 25.2], [1.6, 110.3], [33.7, -84.4], [60.4, 5.3]];
        assert!(dry.map(at).iter().all(|it| *it < 0.25) && wet.map(at).iter().all(|it| *it > 0.65));
    }
}
